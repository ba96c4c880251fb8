//! Vectors and bytevectors.

use super::shorthand::*;

const COPIES: Effect = Returns(VectorOf(&items(&A0)));
const UNSET: ValueSource = Either(&[Any(UNSPECIFIED), ValueSource::With(Habits::FILLS_WITH_ZERO, &Any(INT))]);

rows! {
    R5RS "(vector? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(VECTOR), "Whether the value is a vector.";
    R5RS "(make-vector k [fill])" [INT; ANY] partial [Nothing, NO_CALLS, Filler(1), Items(0)] Returns(ValueSource::Filled(&ArgumentOr(1, &UNSET))), "A new vector of k copies of the fill.";
    R5RS "(vector value ...)" [..ANY] total [Nothing, NO_CALLS, Fixed, Constant] Makes(VECTOR), "A new vector of the arguments.";
    R5RS "(vector-length vector)" [VECTOR] total [Nothing, NO_CALLS, Fixed, Constant] Returns(ValueSource::Count(&A0)), "How many items the vector has.";
    R5RS "(vector-ref vector k)" [VECTOR INT] partial [Nothing, NO_CALLS, Fixed, Constant] Effect::VectorRef, "The item at index k, counting from 0.";
    R5RS "(vector-set! vector k value)" [VECTOR INT ANY] partial [First, NO_CALLS, Fixed, Constant] Effect::VectorSet, "Changes the item at index k.";
    R5RS "(vector->list vector [start end])" [VECTOR; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(ListOf(&items(&A0))), "A list of the vector's items.";
    R5RS "(list->vector list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(VectorOf(&Elements(&A0))), "A new vector of the list's elements.";
    BASE "(vector->string vector [start end])" [VECTOR; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the vector's characters.";
    BASE "(string->vector string [start end])" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(VectorOf(&Any(CHAR))), "A new vector of the string's characters.";
    BASE "(vector-copy vector [start end])" [VECTOR; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] COPIES, "A new vector of the same items.";
    BASE "(vector-copy! to at from [start end])" [VECTOR INT VECTOR; INT INT] partial [First, NO_CALLS, Fixed, Lengths] Stores { into: A0, part: ContainerPart::Items, value: items(&A2) }, "Copies items of one vector into another.";
    BASE "(vector-append vector ...)" [..VECTOR] total [Nothing, NO_CALLS, Fixed, Lengths] Returns(VectorOf(&items(&From(0)))), "A new vector of the vectors joined.";
    R5RS "(vector-fill! vector value [start end])" [VECTOR ANY; INT INT] partial [First, NO_CALLS, Fixed, Lengths] Stores { into: A0, part: ContainerPart::Items, value: A1 }, "Sets each item of the vector.";
    BASE "(vector-map procedure vector ...)" [PROC VECTOR ..VECTOR] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "A new vector of the procedure's results for each item.";
    BASE "(vector-for-each procedure vector ...)" [PROC VECTOR ..VECTOR] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Calls the procedure on each item in order, for its effects.";
    SICP "(subvector vector start end)" [VECTOR INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] COPIES, "A new vector of the items from start up to end.";
    SICP "(vector-head vector end)" [VECTOR INT] partial [Nothing, NO_CALLS, Fixed, Lengths] COPIES, "A new vector of the items before end.";
    SICP "(vector-tail vector start)" [VECTOR INT] partial [Nothing, NO_CALLS, Fixed, Lengths] COPIES, "A new vector of the items from start on.";
    SICP "(vector-grow vector k)" [VECTOR INT] partial [Nothing, NO_CALLS, Filler(2), Items(1)] Returns(VectorOf(&Either(&[items(&A0), UNSET]))), "A new vector of k items that starts with the old ones.";
    SICP "(make-initialized-vector k procedure)" [INT PROC] partial [Nothing, calls(1, Exactly(1), Unstated), Fixed, Constant] Prelude, "A new vector of the procedure's results for each index.";

    BASE "(bytevector? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(BYTES), "Whether the value is a bytevector.";
    BASE "(make-bytevector k [byte])" [INT; INT] lenient [Nothing, NO_CALLS, Without(1), Items(0)] gives(BYTES), "A new bytevector of k copies of the byte.";
    BASE "(bytevector byte ...)" [..INT] partial [Nothing, NO_CALLS, Fixed, Constant] gives(BYTES), "A new bytevector of the arguments.";
    BASE "(bytevector-length bytevector)" [BYTES] total [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "How many bytes the bytevector has.";
    BASE "(bytevector-u8-ref bytevector k)" [BYTES INT] partial [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "The byte at index k, counting from 0.";
    BASE "(bytevector-u8-set! bytevector k byte)" [BYTES INT INT] partial [First, NO_CALLS, Fixed, Constant] ACTS, "Changes the byte at index k.";
    BASE "(bytevector-copy bytevector [start end])" [BYTES; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(BYTES), "A new bytevector of the same bytes.";
    BASE "(bytevector-copy! to at from [start end])" [BYTES INT BYTES; INT INT] lenient [First, NO_CALLS, Unspecified(INT), Lengths] gives(UNSPECIFIED.union(INT)), "Copies bytes of one bytevector into another.";
    BASE "(bytevector-append bytevector ...)" [..BYTES] total [Nothing, NO_CALLS, Fixed, Lengths] gives(BYTES), "A new bytevector of the bytevectors joined.";
    BASE "(utf8->string bytevector [start end])" [BYTES; INT INT] partial [Nothing, NO_CALLS, Open, Lengths] gives(STRING), "The text that the bytes encode in UTF-8.";
    BASE "(string->utf8 string [start end])" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(BYTES), "The text encoded in UTF-8.";
}
