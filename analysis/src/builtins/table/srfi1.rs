//! SRFI 1, beyond what it shares with R7RS.

use super::shorthand::*;

const SRFI_1: LibraryList = &["srfi 1", "scheme list"];

const ELEMENT: Effect = Returns(Elements(&A0));
const TAIL: Effect = Returns(Tails(&A0));
const COUNTS: Effect = Returns(ListOf(&Either(&[Any(INT), Provided(&Any(NUM), &Only(Kinds::OTHER_NUMBER, &From(0)))])));
const REVERSES_ONTO: Effect =
    Returns(Either(&[Chain { elements: &Elements(&A0), tail: &A1 }, Provided(&A1, &Only(NULL, &A0))]));
const ALL_TAILS: ValueSource = Tails(&Elements(&A0));

rows! {
    SRFI_1 "(xcons d a)" [ANY ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new pair, with the arguments the other way round.";
    SRFI_1 "(cons* value ... tail)" [ANY ..ANY] total [Nothing, NO_CALLS, Fixed, Constant] CONS_STAR, "The values put in front of the tail.";
    SRFI_1 "(list-tabulate k procedure)" [NUM PROC] partial [Nothing, calls(1, Exactly(1), Unstated), BeyondIntegers, Constant, Collects] Prelude, "A list of the procedure's results for each index below k.";
    SRFI_1 "(circular-list value ...)" [..ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A list that repeats the values for ever.";
    SRFI_1 "(iota count [start step])" [NUM; NUM NUM] partial [Nothing, NO_CALLS, BeyondIntegers, Series] COUNTS, "A list of count numbers, from 0 in steps of 1 unless told.";
    SRFI_1 "(proper-list? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Lengths] Tests { true_for: LIST, false_for: NULL.complement() }, "Whether the value is a finite list that ends in ().";
    SRFI_1 "(circular-list? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Lengths] is_some(PAIR), "Whether following cdrs never ends.";
    SRFI_1 "(dotted-list? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Lengths] Tests { true_for: NULL.complement(), false_for: LIST }, "Whether following cdrs ends in something other than ().";
    SRFI_1 "(not-pair? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(PAIR.complement()), "Whether the value is anything but a pair.";
    SRFI_1 "(null-list? list)" [ANY] partial [Nothing, NO_CALLS, Fixed, Constant] is(NULL), "Whether the list is empty.";
    SRFI_1 "(list= same? list ...)" [PROC ..LIST] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Whether the lists have matching elements in the same order.";

    SRFI_1 "(first list)" [PAIR] total [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&A0)), "The first element.";
    SRFI_1 "(second list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&A0))), "The second element.";
    SRFI_1 "(third list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&cdr(&A0)))), "The third element.";
    SRFI_1 "(fourth list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&cdr(&cdr(&A0))))), "The fourth element.";
    SRFI_1 "(fifth list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] ELEMENT, "The fifth element.";
    SRFI_1 "(sixth list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] ELEMENT, "The sixth element.";
    SRFI_1 "(seventh list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] ELEMENT, "The seventh element.";
    SRFI_1 "(eighth list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] ELEMENT, "The eighth element.";
    SRFI_1 "(ninth list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] ELEMENT, "The ninth element.";
    SRFI_1 "(tenth list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] ELEMENT, "The tenth element.";
    SRFI_1 "(car+cdr pair)" [PAIR] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: the car and the cdr.";
    SRFI_1 "(take list k)" [ANY NUM] tolerant [Nothing, NO_CALLS, Fixed, Items(1)] SOME_ELEMENTS, "A new list of the first k elements.";
    SRFI_1 "(drop list k)" [ANY NUM] tolerant [Nothing, NO_CALLS, Fixed, Count(1)] TAIL, "The list without its first k elements.";
    SRFI_1 "(take-right list k)" [ANY INT] partial [Nothing, NO_CALLS, Fixed, Lengths] TAIL, "The last k elements.";
    SRFI_1 "(drop-right list k)" [ANY INT] partial [Nothing, NO_CALLS, Fixed, Lengths] SOME_ELEMENTS, "A new list without the last k elements.";
    SRFI_1 "(take! list k)" [ANY NUM] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Cuts the list after k elements.";
    SRFI_1 "(drop-right! list k)" [ANY INT] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Cuts the last k elements off the list.";
    SRFI_1 "(split-at list k)" [ANY NUM] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: the first k elements, and the rest.";
    SRFI_1 "(split-at! list k)" [ANY NUM] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Like split-at, and may reuse the list's pairs.";
    SRFI_1 "(last list)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Lengths] ELEMENT, "The last element.";
    SRFI_1 "(last-pair list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(Either(&[Only(PAIR, &Tails(&A0)), Only(NULL, &A0)])), "The last pair of the list.";

    SRFI_1 "(length+ list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(INT.union(FALSE)), "How many elements the list has, or #f if it is circular.";
    SRFI_1 "(append! list ...)" [..ANY] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Joins the lists by changing the last cdr of each.";
    SRFI_1 "(concatenate lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The lists in a list, joined.";
    SRFI_1 "(concatenate! lists)" [LIST] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Like concatenate, and may reuse the lists' pairs.";
    SRFI_1 "(reverse! list)" [LIST; ANY] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Like reverse, and may reuse the list's pairs.";
    SRFI_1 "(append-reverse list tail)" [LIST ANY] partial [Nothing, NO_CALLS, Fixed, LeadingLengths] REVERSES_ONTO, "The list reversed, in front of the tail.";
    SRFI_1 "(append-reverse! list tail)" [LIST ANY] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Like append-reverse, and may reuse the list's pairs.";
    SRFI_1 "(zip list ...)" [LIST ..LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A list of the first elements, a list of the second elements, and so on.";
    SRFI_1 "(unzip1 lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The first element of each list.";
    SRFI_1 "(unzip2 lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: the lists' first elements, and their second elements.";
    SRFI_1 "(unzip3 lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Three values: the lists' first, second and third elements.";
    SRFI_1 "(unzip4 lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Four values: the lists' first to fourth elements.";
    SRFI_1 "(unzip5 lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Five values: the lists' first to fifth elements.";
    SRFI_1 "(count test list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant] Prelude, "How many elements pass the test.";

    SRFI_1 "(fold combine initial list ...)" [PROC ANY LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Combines each element with the result so far, from the left: (combine element result).";
    SRFI_1 "(fold-right combine initial list ...)" [PROC ANY LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Combines each element with the result so far, from the right: (combine element result).";
    SRFI_1 "(pair-fold combine initial list ...)" [PROC ANY LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Like fold, over the list's tails.";
    SRFI_1 "(pair-fold-right combine initial list ...)" [PROC ANY LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Like fold-right, over the list's tails.";
    SRFI_1 "(reduce combine default list)" [PROC ANY LIST] partial [Nothing, calls(0, Exactly(2), Stated), Fixed, Constant] Prelude, "Like fold, starting from the first element. The default is for an empty list.";
    SRFI_1 "(reduce-right combine default list)" [PROC ANY LIST] partial [Nothing, calls(0, Exactly(2), Stated), Fixed, Constant] Prelude, "Like fold-right, starting from the last element. The default is for an empty list.";
    SRFI_1 "(unfold stop? element next seed [tail])" [PROC PROC PROC ANY; PROC] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "A list of the element for each seed, until one passes stop?.";
    SRFI_1 "(unfold-right stop? element next seed [tail])" [PROC PROC PROC ANY; ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "Like unfold, building the list from its end.";
    SRFI_1 "(append-map procedure list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "The lists that the procedure returns for each element, joined.";
    SRFI_1 "(append-map! procedure list ...)" [PROC LIST ..LIST] partial [Within(PAIR), calls(0, OneForEach, Unstated), Fixed, Constant] Prelude, "Like append-map, and may reuse the pairs of the procedure's results.";
    SRFI_1 "(map! procedure list ...)" [PROC LIST ..LIST] partial [Within(PAIR), calls(0, OneForEach, Unstated), Fixed, Constant] Prelude, "Like map, storing the results in the first list.";
    SRFI_1 "(map-in-order procedure list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant, Collects] Prelude, "Like map, calling the procedure from left to right.";
    SRFI_1 "(pair-for-each procedure list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Like for-each, over the list's tails.";
    SRFI_1 "(filter-map procedure list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "Like map, leaving out the results that are #f.";

    SRFI_1 "(filter test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "The elements that pass the test.";
    SRFI_1 "(remove test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "The elements that fail the test.";
    SRFI_1 "(partition test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant] Prelude, "Two values: the elements that pass the test, and those that fail it.";
    SRFI_1 "(filter! test list)" [PROC LIST] partial [Within(PAIR), calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "Like filter, and may reuse the list's pairs.";
    SRFI_1 "(remove! test list)" [PROC LIST] partial [Within(PAIR), calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "Like remove, and may reuse the list's pairs.";
    SRFI_1 "(partition! test list)" [PROC LIST] partial [Within(PAIR), calls(0, OneForEach, Unstated), Fixed, Constant] Prelude, "Like partition, and may reuse the list's pairs.";
    SRFI_1 "(find test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant, Finds] Prelude, "The first element that passes the test, or #f.";
    SRFI_1 "(find-tail test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant, Finds] Prelude, "The first tail whose car passes the test, or #f.";
    SRFI_1 "(take-while test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant, Collects] Prelude, "The elements before the first that fails the test.";
    SRFI_1 "(take-while! test list)" [PROC LIST] partial [Within(PAIR), calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Like take-while, and may reuse the list's pairs.";
    SRFI_1 "(drop-while test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant, Collects] Prelude, "The list from the first element that fails the test.";
    SRFI_1 "(span test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Two values: the elements before the first that fails the test, and the rest.";
    SRFI_1 "(span! test list)" [PROC LIST] partial [Within(PAIR), calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Like span, and may reuse the list's pairs.";
    SRFI_1 "(break test list)" [PROC LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Two values: the elements before the first that passes the test, and the rest.";
    SRFI_1 "(break! test list)" [PROC LIST] partial [Within(PAIR), calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Like break, and may reuse the list's pairs.";
    SRFI_1 "(any test list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "The test's first true result, or #f.";
    SRFI_1 "(every test list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "#f if an element fails the test, else the test's last result.";
    SRFI_1 "(list-index test list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant, Finds] Prelude, "The index of the first element that passes the test, or #f.";
    SRFI_1 "(delete value list [same?])" [ANY LIST; PROC] partial [Nothing, calls(2, Exactly(2), Unstated), Fixed, Constant, Collects] Prelude, "The list without the elements that are equal? to the value.";
    SRFI_1 "(delete! value list [same?])" [ANY LIST; PROC] partial [Within(PAIR), calls(2, Exactly(2), Unstated), Fixed, Constant, Collects] Prelude, "Like delete, and may reuse the list's pairs.";
    SRFI_1 "(delete-duplicates list [same?])" [LIST; PROC] partial [Nothing, IN_ANY_ORDER, Fixed, Constant, Collects] Prelude, "The list with only the first of each set of equal elements.";
    SRFI_1 "(delete-duplicates! list [same?])" [LIST; PROC] partial [Within(PAIR), IN_ANY_ORDER, Fixed, Constant] Prelude, "Like delete-duplicates, and may reuse the list's pairs.";
    SRFI_1 "(alist-cons key value alist)" [ANY ANY ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The association list with a new entry in front.";
    SRFI_1 "(alist-copy alist)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new association list with new entries.";
    SRFI_1 "(alist-delete key alist [same?])" [ANY LIST; PROC] partial [Nothing, calls(2, Exactly(2), Unstated), Fixed, Constant, Collects] Prelude, "The association list without the entries for the key.";
    SRFI_1 "(alist-delete! key alist [same?])" [ANY LIST; PROC] partial [Within(PAIR), calls(2, Exactly(2), Unstated), Fixed, Constant] Prelude, "Like alist-delete, and may reuse the list's pairs.";

    SRFI_1 "(lset<= same? list ...)" [PROC ..LIST] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Whether each list's elements are all in the next.";
    SRFI_1 "(lset= same? list ...)" [PROC ..LIST] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Whether the lists have the same elements, in any order.";
    SRFI_1 "(lset-adjoin same? list value ...)" [PROC LIST ..ANY] partial [Nothing, IN_ANY_ORDER, Open, Constant] Prelude, "The list with those of the values that it lacks.";
    SRFI_1 "(lset-union same? list ...)" [PROC ..LIST] partial [Nothing, IN_ANY_ORDER, Open, Constant] Prelude, "The elements that are in any of the lists.";
    SRFI_1 "(lset-intersection same? list ...)" [PROC LIST ..LIST] partial [Nothing, IN_ANY_ORDER, Open, Constant] Prelude, "The first list's elements that are in all the others.";
    SRFI_1 "(lset-difference same? list ...)" [PROC LIST ..LIST] partial [Nothing, IN_ANY_ORDER, Open, Constant] Prelude, "The first list's elements that are in none of the others.";
    SRFI_1 "(lset-xor same? list ...)" [PROC ..LIST] partial [Nothing, IN_ANY_ORDER, Open, Constant] Prelude, "The elements that are in an odd number of the lists.";
    SRFI_1 "(lset-diff+intersection same? list ...)" [PROC LIST ..LIST] partial [Nothing, IN_ANY_ORDER, Open, Constant] Prelude, "Two values: the first list's elements that are in none of the others, and the rest.";
    SRFI_1 "(lset-union! same? list ...)" [PROC ..LIST] partial [Within(PAIR), IN_ANY_ORDER, Fixed, Constant] Prelude, "Like lset-union, and may reuse the lists' pairs.";
    SRFI_1 "(lset-intersection! same? list ...)" [PROC LIST ..LIST] partial [Within(PAIR), IN_ANY_ORDER, Fixed, Constant] Prelude, "Like lset-intersection, and may reuse the first list's pairs.";
    SRFI_1 "(lset-difference! same? list ...)" [PROC LIST ..LIST] partial [Within(PAIR), IN_ANY_ORDER, Fixed, Constant] Prelude, "Like lset-difference, and may reuse the first list's pairs.";
    SRFI_1 "(lset-xor! same? list ...)" [PROC ..LIST] partial [Within(PAIR), IN_ANY_ORDER, Fixed, Constant] Prelude, "Like lset-xor, and may reuse the lists' pairs.";
    SRFI_1 "(lset-diff+intersection! same? list ...)" [PROC LIST ..LIST] partial [Within(PAIR), IN_ANY_ORDER, Fixed, Constant] Prelude, "Like lset-diff+intersection, and may reuse the first list's pairs.";

    HIDDEN "(%reusing lists result)" [LIST ANY] total [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "The result, which another implementation may have built from the lists' pairs.";
    HIDDEN "(%relink! lists)" [LIST] total [Within(PAIR), NO_CALLS, Fixed, Constant] Stores { into: Only(PAIR, &ALL_TAILS), part: CDR, value: ALL_TAILS }, "Tells the analysis that the lists' pairs may be joined in any order.";
    HIDDEN "(%sharing lists result)" [LIST ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "The result, which elsewhere may share a tail with the lists.";
    HIDDEN "(%any-tail lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(Either(&[ALL_TAILS, Any(NULL)])), "Some tail of one of the lists.";
}
