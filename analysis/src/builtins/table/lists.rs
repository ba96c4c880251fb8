//! The pairs and lists of R7RS.

use super::shorthand::*;

const R5RS_LISTS: Libraries = &["scheme base", "scheme r5rs", "srfi 1", "scheme list"];
const BASE_LISTS: Libraries = &["scheme base", "srfi 1", "scheme list"];
const CXR: Libraries = &["scheme cxr", "scheme r5rs", "srfi 1", "scheme list"];

const APPENDS: Effect = Returns(Either(&[
    Chain { elements: &Elements(&Flow::Leading), tail: &Flow::Last },
    Provided(&Flow::Last, &Either(&[Only(NULL, &A0), ONE_ARGUMENT])),
]));
const COPIES: Effect = Returns(Either(&[
    Chain { elements: &Elements(&A0), tail: &Only(PAIR.complement(), &Tails(&A0)) },
    Only(PAIR.complement(), &A0),
]));
const FINDS_TAIL: Effect = Returns(Either(&[Flow::Keyed(0, &Tails(&A1)), Any(FALSE)]));
const FINDS_ENTRY: Effect = Returns(Either(&[Flow::Keyed(0, &Elements(&A1)), Any(FALSE)]));

rows! {
    R5RS_LISTS "(pair? value)" [ANY] total is(PAIR), "Whether the value is a pair.";
    R5RS_LISTS "(null? value)" [ANY] total is(NULL), "Whether the value is the empty list.";
    R5RS "(list? value)" [ANY] total Tests { true_for: LIST, false_for: NULL.complement() }, "Whether the value is a finite list that ends in ().";
    R5RS_LISTS "(cons a b)" [ANY ANY] total Makes(PAIR), "A new pair.";
    R5RS_LISTS "(car pair)" [PAIR] total Returns(car(&A0)), "The first part of a pair.";
    R5RS_LISTS "(cdr pair)" [PAIR] total Returns(cdr(&A0)), "The second part of a pair: the rest of a list.";
    R5RS_LISTS "(set-car! pair value)" [PAIR ANY] total Stores { into: A0, part: CAR, value: A1 }, "Changes the first part of a pair.";
    R5RS_LISTS "(set-cdr! pair value)" [PAIR ANY] total Stores { into: A0, part: CDR, value: A1 }, "Changes the second part of a pair.";
    R5RS_LISTS "(caar pair)" [PAIR] partial Returns(car(&car(&A0))), "The car of the car.";
    R5RS_LISTS "(cadr pair)" [PAIR] partial Returns(car(&cdr(&A0))), "The car of the cdr.";
    R5RS_LISTS "(cdar pair)" [PAIR] partial Returns(cdr(&car(&A0))), "The cdr of the car.";
    R5RS_LISTS "(cddr pair)" [PAIR] partial Returns(cdr(&cdr(&A0))), "The cdr of the cdr.";
    CXR "(caaar pair)" [PAIR] partial Returns(car(&car(&car(&A0)))), "The car of the car of the car.";
    CXR "(caadr pair)" [PAIR] partial Returns(car(&car(&cdr(&A0)))), "The car of the car of the cdr.";
    CXR "(cadar pair)" [PAIR] partial Returns(car(&cdr(&car(&A0)))), "The car of the cdr of the car.";
    CXR "(caddr pair)" [PAIR] partial Returns(car(&cdr(&cdr(&A0)))), "The car of the cdr of the cdr.";
    CXR "(cdaar pair)" [PAIR] partial Returns(cdr(&car(&car(&A0)))), "The cdr of the car of the car.";
    CXR "(cdadr pair)" [PAIR] partial Returns(cdr(&car(&cdr(&A0)))), "The cdr of the car of the cdr.";
    CXR "(cddar pair)" [PAIR] partial Returns(cdr(&cdr(&car(&A0)))), "The cdr of the cdr of the car.";
    CXR "(cdddr pair)" [PAIR] partial Returns(cdr(&cdr(&cdr(&A0)))), "The cdr of the cdr of the cdr.";
    CXR "(caaaar pair)" [PAIR] partial Returns(car(&car(&car(&car(&A0))))), "The car of the car of the car of the car.";
    CXR "(caaadr pair)" [PAIR] partial Returns(car(&car(&car(&cdr(&A0))))), "The car of the car of the car of the cdr.";
    CXR "(caadar pair)" [PAIR] partial Returns(car(&car(&cdr(&car(&A0))))), "The car of the car of the cdr of the car.";
    CXR "(caaddr pair)" [PAIR] partial Returns(car(&car(&cdr(&cdr(&A0))))), "The car of the car of the cdr of the cdr.";
    CXR "(cadaar pair)" [PAIR] partial Returns(car(&cdr(&car(&car(&A0))))), "The car of the cdr of the car of the car.";
    CXR "(cadadr pair)" [PAIR] partial Returns(car(&cdr(&car(&cdr(&A0))))), "The car of the cdr of the car of the cdr.";
    CXR "(caddar pair)" [PAIR] partial Returns(car(&cdr(&cdr(&car(&A0))))), "The car of the cdr of the cdr of the car.";
    CXR "(cadddr pair)" [PAIR] partial Returns(car(&cdr(&cdr(&cdr(&A0))))), "The car of the cdr of the cdr of the cdr.";
    CXR "(cdaaar pair)" [PAIR] partial Returns(cdr(&car(&car(&car(&A0))))), "The cdr of the car of the car of the car.";
    CXR "(cdaadr pair)" [PAIR] partial Returns(cdr(&car(&car(&cdr(&A0))))), "The cdr of the car of the car of the cdr.";
    CXR "(cdadar pair)" [PAIR] partial Returns(cdr(&car(&cdr(&car(&A0))))), "The cdr of the car of the cdr of the car.";
    CXR "(cdaddr pair)" [PAIR] partial Returns(cdr(&car(&cdr(&cdr(&A0))))), "The cdr of the car of the cdr of the cdr.";
    CXR "(cddaar pair)" [PAIR] partial Returns(cdr(&cdr(&car(&car(&A0))))), "The cdr of the cdr of the car of the car.";
    CXR "(cddadr pair)" [PAIR] partial Returns(cdr(&cdr(&car(&cdr(&A0))))), "The cdr of the cdr of the car of the cdr.";
    CXR "(cdddar pair)" [PAIR] partial Returns(cdr(&cdr(&cdr(&car(&A0))))), "The cdr of the cdr of the cdr of the car.";
    CXR "(cddddr pair)" [PAIR] partial Returns(cdr(&cdr(&cdr(&cdr(&A0))))), "The cdr of the cdr of the cdr of the cdr.";
    R5RS_LISTS "(list value ...)" [..ANY] total Effect::List, "A new list of the arguments.";
    BASE_LISTS "(make-list k [fill])" [INT; ANY] partial Returns(ListOf(&ArgumentOr(1, &Any(Kinds::UNSPECIFIED)))), "A new list of k copies of the fill.";
    R5RS_LISTS "(length list)" [LIST] partial Returns(Flow::Count(&A0)), "How many elements the list has.";
    R5RS_LISTS "(append list ...)" [..ANY] partial APPENDS, "The lists joined. The last is shared, and the others are copied.";
    R5RS_LISTS "(reverse list)" [LIST] partial SAME_ELEMENTS, "A new list in the opposite order.";
    R5RS "(list-tail list k)" [ANY INT] partial Returns(Flow::Dropped(&A0)), "The list without its first k elements.";
    R5RS_LISTS "(list-ref list k)" [PAIR INT] partial Returns(car(&Flow::Dropped(&A0))), "The element at index k, counting from 0.";
    BASE "(list-set! list k value)" [PAIR INT ANY] partial Stores { into: Only(PAIR, &Tails(&A0)), part: CAR, value: A2 }, "Changes the element at index k.";
    BASE_LISTS "(list-copy list)" [ANY] partial COPIES, "A new list of the same elements.";
    R5RS_LISTS "(memq value list)" [ANY LIST] partial FINDS_TAIL, "The first tail whose car is eq? to the value, or #f.";
    R5RS_LISTS "(memv value list)" [ANY LIST] partial FINDS_TAIL, "The first tail whose car is eqv? to the value, or #f.";
    R5RS_LISTS "(member value list [same?])" [ANY LIST; PROC] partial Prelude, "The first tail whose car is equal? to the value, or #f.";
    HIDDEN "(%member value list)" [ANY LIST] partial FINDS_TAIL, "member, by equal?.";
    R5RS_LISTS "(assq key alist)" [ANY LIST] partial FINDS_ENTRY, "The first entry whose car is eq? to the key, or #f.";
    R5RS_LISTS "(assv key alist)" [ANY LIST] partial FINDS_ENTRY, "The first entry whose car is eqv? to the key, or #f.";
    R5RS_LISTS "(assoc key alist [same?])" [ANY LIST; PROC] partial Prelude, "The first entry whose car is equal? to the key, or #f.";
    HIDDEN "(%assoc key alist)" [ANY LIST] partial FINDS_ENTRY, "assoc, by equal?.";
    R5RS_LISTS "(map procedure list ...)" [PROC LIST ..LIST] partial Prelude, "The procedure's results for each element, up to the end of the shortest list.";
    R5RS_LISTS "(for-each procedure list ...)" [PROC LIST ..LIST] partial Prelude, "Calls the procedure on each element in order, for its effects.";
    HIDDEN "(%all-pairs? lists)" [LIST] total DECIDES, "Whether no list has ended.";
    HIDDEN "(%cars lists)" [LIST] partial Returns(Chain { elements: &car(&Elements(&A0)), tail: &Any(NULL) }), "The car of each of one or more lists.";
    HIDDEN "(%cdrs lists)" [LIST] partial Returns(Chain { elements: &cdr(&Elements(&A0)), tail: &Any(NULL) }), "The cdr of each of one or more lists.";
}
