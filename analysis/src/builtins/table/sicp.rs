//! What readers of SICP and users of MIT Scheme expect to find.

use super::shorthand::*;
use crate::builtins::Arithmetic;

const SORTING: LibraryList = &["srfi 132", "rnrs sorting", "sicp"];
const R6RS_LISTS: LibraryList = &["rnrs lists", "sicp"];

const KEEPS_INTEGERS: Effect = Effect::Arithmetic(Arithmetic::Other);
const INDEX_OR_FALSE: Effect = gives(INT.union(FALSE));
const ERROR: Kinds = Kinds::CONDITION.union(Kinds::OTHER);
const SEQUENCE: Kinds = LIST.union(VECTOR);
/// Implementations disagree about the order of `sort`'s arguments.
const SORTABLE: Kinds = SEQUENCE.union(PROC);

rows! {
    SICP "(1+ z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number plus one.";
    SICP "(-1+ z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number minus one.";
    SICP "(1- z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number minus one.";
    SICP "(inc z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number plus one.";
    SICP "(dec z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number minus one.";
    SICP "(add1 z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number plus one.";
    SICP "(sub1 z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number minus one.";
    SICP "(cube z)" [NUM] total [Nothing, NO_CALLS, Fixed, Multiple] KEEPS_INTEGERS, "The number to the third power.";
    SICP "(floor->exact x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Gcd] gives(INT), "The nearest exact integer that is not above x.";
    SICP "(ceiling->exact x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Gcd] gives(INT), "The nearest exact integer that is not below x.";
    SICP "(round->exact x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Gcd] gives(INT), "The nearest exact integer.";
    SICP "(truncate->exact x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Gcd] gives(INT), "The number without its fraction, as an exact integer.";
    SICP "(exact-rational? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Sum] Tests { true_for: NUM, false_for: INT.complement() }, "Whether the value is an exact integer or fraction.";
    SICP "(exact-nonnegative-integer? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Sum] is_some(INT), "Whether the value is an exact integer, zero or above.";
    SICP "(random limit)" [; NUM ANY] partial [Nothing, NO_CALLS, Varying, Multiple] Returns(Either(&[Any(INT), Provided(&Any(NUM), &Only(Kinds::OTHER_NUMBER, &ArgumentOr(0, &Any(NUM))))])), "A random number from zero up to the limit, exact if the limit is.";
    SICP "(runtime)" [] total [Nothing, NO_CALLS, Varying, Constant] gives(NUM), "Seconds since the program started.";
    SICP "(real-time)" [] total [Nothing, NO_CALLS, Varying, Constant] gives(NUM), "Milliseconds since the program started.";
    SICP "(current-time)" [] total [Nothing, NO_CALLS, Varying, Constant] gives(INT), "Whole seconds since the start of 1970.";

    SICP "(identity value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] Returns(A0), "The value itself.";
    SICP "(void)" [..ANY] total [Nothing, NO_CALLS, Fixed, Constant] ACTS, "An unspecified value.";
    SICP "(false? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(FALSE), "True for #f alone.";
    SICP "(assert condition message ...)" [ANY ..ANY] partial [Nothing, SIGNALS, Fixed, Constant] Prelude, "Raises an error if the condition is #f.";
    SICP "(error? value)" [ANY] total [Nothing, NO_CALLS, Open, Constant] DECIDES, "Whether the value is an error object.";
    SICP "(condition? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(ERROR), "Whether the value is an error object.";
    SICP "(condition/report-string error)" [ANY] partial [Nothing, NO_CALLS, Open, Parts] gives(STRING), "The error's message and irritants as text.";
    SICP "(with-values producer consumer)" [PROC PROC] partial [Nothing, calls(0, Exactly(0), Stated), Fixed, Constant] Prelude, "Calls the consumer on the values that the producer returns." via 1;
    SICP "(call-with-escape-continuation receiver)" [PROC] partial [Nothing, calls(0, Exactly(1), Stated), Fixed, Constant] Effect::Control(crate::builtins::ControlBuiltin::CallCc), "Calls the receiver on a procedure that returns from this call." via 0;

    SICP "(list* value ... tail)" [ANY ..ANY] total [Nothing, NO_CALLS, Fixed, Constant] CONS_STAR, "The values put in front of the tail.";
    SICP "(list-head list k)" [ANY INT] partial [Nothing, NO_CALLS, Fixed, Items(1)] SOME_ELEMENTS, "A new list of the first k elements.";
    SICP "(sublist list start end)" [LIST INT INT] lenient [Nothing, NO_CALLS, Fixed, Lengths] SOME_ELEMENTS, "A new list of the elements from start up to end.";
    SICP "(except-last-pair list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Lengths] SOME_ELEMENTS, "A new list without the last element.";
    SICP "(make-initialized-list k procedure)" [INT PROC] partial [Nothing, calls(1, Exactly(1), Unstated), Fixed, Constant] Prelude, "A list of the procedure's results for each index below k.";
    R6RS_LISTS "(fold-left combine initial list ...)" [PROC ANY LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Combines the result so far with each element, from the left: (combine result element).";
    SICP "(reduce-left combine default list)" [PROC ANY LIST] partial [Nothing, calls(0, Exactly(2), Stated), Fixed, Constant] Prelude, "Like fold-left, starting from the first element. The default is for an empty list.";
    SICP "(delq value list)" [ANY LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The list without the elements that are eq? to the value.";
    SICP "(del-assq key alist)" [ANY LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The association list without the entries whose key is eq? to this one.";
    SICP "(del-assv key alist)" [ANY LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The association list without the entries whose key is eqv? to this one.";
    SICP "(del-assoc key alist)" [ANY LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The association list without the entries whose key is equal? to this one.";
    SICP "(sort sequence less?)" [SORTABLE SORTABLE] partial [Nothing, IN_ANY_ORDER, Fixed, Constant, Collects] Prelude, "A new list or vector in order. Equal elements keep their places.";
    SICP "(sort! sequence less?)" [SORTABLE SORTABLE] partial [Within(PAIR.union(VECTOR)), IN_ANY_ORDER, Fixed, Constant] Prelude, "Puts the list or vector in order, and returns it.";
    SICP "(merge-sort sequence less?)" [SORTABLE PROC] partial [Nothing, calls(1, Exactly(2), Unstated), Fixed, Constant] Prelude, "A new list or vector in order. Equal elements keep their places.";
    SICP "(list-search-positive list test)" [LIST PROC] partial [Nothing, calls(1, Exactly(1), Stated), Fixed, Constant, Finds] Prelude, "The first element that passes the test, or #f.";
    SORTING "(list-sort less? list)" [PROC SEQUENCE] partial [Nothing, calls(0, Exactly(2), Unstated), Fixed, Constant, Collects] Prelude, "A new list in order. Equal elements keep their places.";

    SICP "(symbol<? symbol ...)" [SYMBOL ..SYMBOL] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the symbols' names are in rising order.";
    SICP "(symbol-append symbol ...)" [..SYMBOL] total [Nothing, NO_CALLS, Fixed, Lengths] gives(SYMBOL), "The symbol whose name is these names joined.";
    SICP "(generate-uninterned-symbol)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] gives(SYMBOL), "A symbol unlike any other.";
    SICP "(gensym)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] gives(SYMBOL), "A symbol unlike any other.";
    SICP "(char-ascii? char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the character's code is below 128.";
    SICP "(char->digit char [radix])" [CHAR; INT] partial [Nothing, NO_CALLS, Fixed, Constant, Finds] INDEX_OR_FALSE, "The value of a digit, or #f.";
    SICP "(digit->char digit [radix])" [INT; INT] partial [Nothing, NO_CALLS, Fixed, Constant, Finds] gives(CHAR.union(FALSE)), "The character for a digit, or #f.";
    SICP "(string-null? string)" [STRING] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the string is empty.";
    SICP "(string-head string end)" [STRING INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the characters before end.";
    SICP "(string-tail string start)" [STRING INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the characters from start on.";
    SICP "(string-reverse string)" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string in the opposite order.";
    SICP "(string-prefix? prefix string)" [STRING STRING ..INT] partial [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the string starts with the prefix.";
    SICP "(string-suffix? suffix string)" [STRING STRING ..INT] partial [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the string ends with the suffix.";
    SICP "(string-search-forward pattern string [start])" [STRING STRING; INT] lenient [Nothing, NO_CALLS, Fixed, Product, Finds] INDEX_OR_FALSE, "The index where the pattern first occurs, or #f.";
    SICP "(string-search-all pattern string)" [STRING STRING] total [Nothing, NO_CALLS, Fixed, Product] Returns(ListOf(&Any(INT))), "Every index where the pattern occurs.";
    SICP "(string-search-backward pattern string [end])" [STRING STRING; INT] partial [Nothing, NO_CALLS, Open, Product, Finds] INDEX_OR_FALSE, "The index where the pattern's last occurrence ends, or #f.";
    SICP "(string-contains string pattern)" [STRING STRING ..INT] partial [Nothing, NO_CALLS, Fixed, Product, Finds] INDEX_OR_FALSE, "The index where the pattern first occurs, or #f.";
    SICP "(string-index string char-or-test [start end])" [STRING ANY; INT INT] partial [Nothing, IN_ANY_ORDER, Fixed, Constant, Finds] Prelude, "The index of the first character that matches, or #f.";
    SICP "(string-pad-left string k [char])" [STRING INT; CHAR] partial [Nothing, NO_CALLS, Fixed, Items(1)] gives(STRING), "The string's last k characters, padded on the left.";
    SICP "(string-pad-right string k [char])" [STRING INT; CHAR] partial [Nothing, NO_CALLS, Fixed, Items(1)] gives(STRING), "The string's first k characters, padded on the right.";
    SICP "(string-join strings [separator])" [LIST; STRING ANY] partial [Nothing, NO_CALLS, Fixed, Product] gives(STRING), "The strings joined, with a space or the separator between them.";

    SICP "(stream-car stream)" [PAIR] total [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&A0)), "The stream's first element.";
    SICP "(stream-first stream)" [PAIR] total [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&A0)), "The stream's first element.";
    SICP "(stream-cdr stream)" [PAIR] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The rest of the stream, computed on first use.";
    SICP "(stream-rest stream)" [PAIR] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The rest of the stream, computed on first use.";
    SICP "(stream-null? stream)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(NULL), "Whether the stream is empty.";
    SICP "(empty-stream? stream)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(NULL), "Whether the stream is empty.";
    SICP "(stream-pair? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(PAIR), "Whether the value is a stream with an element.";
    SICP "(stream value ...)" [..ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A stream of the arguments.";
    SICP "(list->stream list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A stream of the list's elements.";
    SICP "(stream->list stream [k])" [LIST; INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "A list of the stream's elements, or of its first k.";
    SICP "(stream-head stream k)" [LIST INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "A stream of the first k elements.";
    SICP "(stream-tail stream k)" [LIST INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The stream without its first k elements.";
    SICP "(stream-ref stream k)" [PAIR INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The element at index k, counting from 0.";
    SICP "(stream-length stream)" [LIST] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "How many elements a finite stream has.";
    SICP "(stream-map procedure stream ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "A stream of the procedure's results for each element.";
    SICP "(stream-filter test stream)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "A stream of the elements that pass the test.";
    SICP "(stream-for-each procedure stream ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Calls the procedure on each element in order, for its effects.";
    SICP "(stream-append stream ...)" [..LIST] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "A stream of the streams' elements, one stream after another.";
}
