//! The pairs and lists of R7RS.

use super::shorthand::*;

const R5RS_LISTS: LibraryList = &["scheme base", "scheme r5rs", "srfi 1", "scheme list"];
const BASE_LISTS: LibraryList = &["scheme base", "srfi 1", "scheme list"];
const CXR: LibraryList = &["scheme cxr", "scheme r5rs", "srfi 1", "scheme list"];

const APPENDS: Effect = Returns(Either(&[
    Chain { elements: &Elements(&ValueSource::Leading), tail: &ValueSource::Last },
    Provided(&ValueSource::Last, &Either(&[Only(NULL, &A0), ONE_ARGUMENT])),
]));
const COPIES: Effect = Returns(Either(&[
    Chain { elements: &Elements(&A0), tail: &Only(PAIR.complement(), &Tails(&A0)) },
    Only(PAIR.complement(), &A0),
]));
const FINDS_TAIL: Effect = Returns(Either(&[ValueSource::Keyed(0, &Tails(&A1)), Any(FALSE)]));
const FINDS_ENTRY: Effect = Returns(Either(&[ValueSource::Keyed(0, &Elements(&A1)), Any(FALSE)]));

rows! {
    R5RS_LISTS "(pair? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(PAIR), "Whether the value is a pair.";
    R5RS_LISTS "(null? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(NULL), "Whether the value is the empty list.";
    R5RS "(list? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Lengths] Tests { true_for: LIST, false_for: NULL.complement() }, "Whether the value is a finite list that ends in ().";
    R5RS_LISTS "(cons a b)" [ANY ANY] total [Nothing, NO_CALLS, Fixed, Constant] Makes(PAIR), "A new pair.";
    R5RS_LISTS "(car pair)" [PAIR] total [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&A0)), "The first part of a pair.";
    R5RS_LISTS "(cdr pair)" [PAIR] total [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&A0)), "The second part of a pair: the rest of a list.";
    R5RS_LISTS "(set-car! pair value)" [PAIR ANY] total [First, NO_CALLS, Fixed, Constant] Stores { into: A0, part: CAR, value: A1 }, "Changes the first part of a pair.";
    R5RS_LISTS "(set-cdr! pair value)" [PAIR ANY] total [First, NO_CALLS, Fixed, Constant] Stores { into: A0, part: CDR, value: A1 }, "Changes the second part of a pair.";
    R5RS_LISTS "(caar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&A0))), "The car of the car.";
    R5RS_LISTS "(cadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&A0))), "The car of the cdr.";
    R5RS_LISTS "(cdar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&A0))), "The cdr of the car.";
    R5RS_LISTS "(cddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&A0))), "The cdr of the cdr.";
    CXR "(caaar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&car(&A0)))), "The car of the car of the car.";
    CXR "(caadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&cdr(&A0)))), "The car of the car of the cdr.";
    CXR "(cadar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&car(&A0)))), "The car of the cdr of the car.";
    CXR "(caddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&cdr(&A0)))), "The car of the cdr of the cdr.";
    CXR "(cdaar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&car(&A0)))), "The cdr of the car of the car.";
    CXR "(cdadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&cdr(&A0)))), "The cdr of the car of the cdr.";
    CXR "(cddar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&car(&A0)))), "The cdr of the cdr of the car.";
    CXR "(cdddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&cdr(&A0)))), "The cdr of the cdr of the cdr.";
    CXR "(caaaar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&car(&car(&A0))))), "The car of the car of the car of the car.";
    CXR "(caaadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&car(&cdr(&A0))))), "The car of the car of the car of the cdr.";
    CXR "(caadar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&cdr(&car(&A0))))), "The car of the car of the cdr of the car.";
    CXR "(caaddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&car(&cdr(&cdr(&A0))))), "The car of the car of the cdr of the cdr.";
    CXR "(cadaar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&car(&car(&A0))))), "The car of the cdr of the car of the car.";
    CXR "(cadadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&car(&cdr(&A0))))), "The car of the cdr of the car of the cdr.";
    CXR "(caddar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&cdr(&car(&A0))))), "The car of the cdr of the cdr of the car.";
    CXR "(cadddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(car(&cdr(&cdr(&cdr(&A0))))), "The car of the cdr of the cdr of the cdr.";
    CXR "(cdaaar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&car(&car(&A0))))), "The cdr of the car of the car of the car.";
    CXR "(cdaadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&car(&cdr(&A0))))), "The cdr of the car of the car of the cdr.";
    CXR "(cdadar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&cdr(&car(&A0))))), "The cdr of the car of the cdr of the car.";
    CXR "(cdaddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&car(&cdr(&cdr(&A0))))), "The cdr of the car of the cdr of the cdr.";
    CXR "(cddaar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&car(&car(&A0))))), "The cdr of the cdr of the car of the car.";
    CXR "(cddadr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&car(&cdr(&A0))))), "The cdr of the cdr of the car of the cdr.";
    CXR "(cdddar pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&cdr(&car(&A0))))), "The cdr of the cdr of the cdr of the car.";
    CXR "(cddddr pair)" [PAIR] partial [Nothing, NO_CALLS, Fixed, Constant] Returns(cdr(&cdr(&cdr(&cdr(&A0))))), "The cdr of the cdr of the cdr of the cdr.";
    R5RS_LISTS "(list value ...)" [..ANY] total [Nothing, NO_CALLS, Fixed, Constant] Effect::List, "A new list of the arguments.";
    BASE_LISTS "(make-list k [fill])" [INT; ANY] partial [Nothing, NO_CALLS, Without(1), Items(0)] Returns(ListOf(&ArgumentOr(1, &Any(UNSPECIFIED.union(INT).union(NULL))))), "A new list of k copies of the fill.";
    R5RS_LISTS "(length list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(ValueSource::Count(&A0)), "How many elements the list has.";
    R5RS_LISTS "(append list ...)" [..ANY] partial [Nothing, NO_CALLS, Fixed, LeadingLengths, Collects] APPENDS, "The lists joined. The last is shared, and the others are copied.";
    R5RS_LISTS "(reverse list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] SAME_ELEMENTS, "A new list in the opposite order.";
    R5RS "(list-tail list k)" [ANY INT] partial [Nothing, NO_CALLS, Fixed, Count(1)] Returns(ValueSource::Dropped(&A0)), "The list without its first k elements.";
    R5RS_LISTS "(list-ref list k)" [PAIR INT] partial [Nothing, NO_CALLS, Fixed, Count(1)] Returns(car(&ValueSource::Dropped(&A0))), "The element at index k, counting from 0.";
    BASE "(list-set! list k value)" [PAIR INT ANY] partial [Within(PAIR), NO_CALLS, Fixed, Constant] Prelude, "Changes the element at index k.";
    HIDDEN "(%list-set! list k value)" [PAIR INT ANY] partial [Within(PAIR), NO_CALLS, Fixed, Count(1)] Stores { into: Only(PAIR, &Tails(&A0)), part: CAR, value: A2 }, "list-set!, with no result.";
    BASE_LISTS "(list-copy list)" [ANY] partial [Nothing, NO_CALLS, Fixed, Lengths] COPIES, "A new list of the same elements.";
    R5RS_LISTS "(memq value list)" [ANY LIST] partial [Nothing, NO_CALLS, Compares(Eq), Scan, Finds] FINDS_TAIL, "The first tail whose car is eq? to the value, or #f.";
    R5RS_LISTS "(memv value list)" [ANY LIST] partial [Nothing, NO_CALLS, Compares(Eqv), Scan, Finds] FINDS_TAIL, "The first tail whose car is eqv? to the value, or #f.";
    R5RS_LISTS "(member value list [same?])" [ANY LIST; PROC] partial [Nothing, calls(2, Exactly(2), Stated), Fixed, Constant, Finds] Prelude, "The first tail whose car is equal? to the value, or #f.";
    HIDDEN "(%member value list)" [ANY LIST] partial [Nothing, NO_CALLS, Compares(Equal), Parts] FINDS_TAIL, "member, by equal?.";
    R5RS_LISTS "(assq key alist)" [ANY LIST] partial [Nothing, NO_CALLS, Compares(Eq), Scan, Finds] FINDS_ENTRY, "The first entry whose car is eq? to the key, or #f.";
    R5RS_LISTS "(assv key alist)" [ANY LIST] partial [Nothing, NO_CALLS, Compares(Eqv), Scan, Finds] FINDS_ENTRY, "The first entry whose car is eqv? to the key, or #f.";
    R5RS_LISTS "(assoc key alist [same?])" [ANY LIST; PROC] partial [Nothing, calls(2, Exactly(2), Stated), Fixed, Constant, Finds] Prelude, "The first entry whose car is equal? to the key, or #f.";
    HIDDEN "(%assoc key alist)" [ANY LIST] partial [Nothing, NO_CALLS, Compares(Equal), Parts] FINDS_ENTRY, "assoc, by equal?.";
    R5RS_LISTS "(map procedure list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Unstated), Fixed, Constant, Collects] Prelude, "The procedure's results for each element, up to the end of the shortest list.";
    R5RS_LISTS "(for-each procedure list ...)" [PROC LIST ..LIST] partial [Nothing, calls(0, OneForEach, Stated), Fixed, Constant] Prelude, "Calls the procedure on each element in order, for its effects.";
    HIDDEN "(%all-pairs? lists)" [LIST] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether no list has ended.";
    HIDDEN "(%cars lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(Chain { elements: &car(&Elements(&A0)), tail: &Any(NULL) }), "The car of each of one or more lists.";
    HIDDEN "(%cdrs lists)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(Chain { elements: &cdr(&Elements(&A0)), tail: &Any(NULL) }), "The cdr of each of one or more lists.";
}
