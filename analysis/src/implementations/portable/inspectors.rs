//! The procedures of R6RS and the SRFIs that keep no argument and call none, and that Guile has elsewhere too.

use crate::builtins::{Kinds, Mutates, ValueSource};
use crate::implementations::catalogue::Inspectors;

pub(in crate::implementations) const STRING_COPIES: Inspectors = Inspectors::giving(
    Kinds::STRING,
    "string-concatenate string-concatenate/shared string-concatenate-reverse string-concatenate-reverse/shared \
    string-append/shared substring/shared string-pad string-pad-right string-take string-drop string-take-right \
    string-drop-right string-titlecase string-reverse string-replace reverse-list->string xsubstring char-set->string",
);

/// They give an index for true in some implementations.
pub(in crate::implementations) const STRING_COMPARISONS: Inspectors = Inspectors::giving(
    Kinds::BOOLEAN.union(Kinds::INTEGER),
    "string= string<> string< string> string<= string>= string-ci= string-ci<> string-ci< string-ci> string-ci<= \
    string-ci>= string-contains string-contains-ci",
);

pub(in crate::implementations) const STRING_LISTS: Inspectors =
    Inspectors::making(ValueSource::ListOf(&ValueSource::Any(Kinds::STRING)), "string-tokenize");

pub(in crate::implementations) const TEXT_MEASURES: Inspectors = Inspectors::giving(
    Kinds::INTEGER,
    "string-hash string-hash-ci string-prefix-length string-prefix-length-ci string-suffix-length \
    string-suffix-length-ci char-set-size char-set-hash",
);

pub(in crate::implementations) const TEXT_TESTS: Inspectors =
    Inspectors::giving(Kinds::BOOLEAN, "string-prefix-ci? string-suffix-ci? char-set-contains? char-set= char-set<=");

/// Some implementations make them of records.
const CHAR_SET: Kinds = Kinds::OTHER.union(Kinds::RECORD);

pub(in crate::implementations) const CHAR_SETS: Inspectors = Inspectors::giving(
    CHAR_SET,
    "char-set char-set-copy char-set-adjoin char-set-delete char-set-complement char-set-union char-set-intersection \
    char-set-difference char-set-xor list->char-set string->char-set ucs-range->char-set",
);

pub(in crate::implementations) const CHAR_SET_CHANGES: Inspectors = Inspectors::giving(
    CHAR_SET,
    "char-set-adjoin! char-set-delete! char-set-complement! char-set-union! char-set-intersection! \
    char-set-difference! char-set-xor! list->char-set! string->char-set! ucs-range->char-set!",
)
.changing(Mutates::Within(Kinds::OTHER));

pub(in crate::implementations) const NUMERIC_VECTOR_ITEMS: Inspectors = Inspectors::giving(
    Kinds::NUMBER,
    "u8vector-ref s8vector-ref u16vector-ref s16vector-ref u32vector-ref s32vector-ref u64vector-ref s64vector-ref \
    f32vector-ref f64vector-ref u8vector-length s8vector-length u16vector-length s16vector-length u32vector-length \
    s32vector-length u64vector-length s64vector-length f32vector-length f64vector-length",
);

/// Some implementations make them of bytevectors.
const NUMERIC_VECTOR: Kinds = Kinds::OTHER.union(Kinds::RECORD).union(Kinds::BYTEVECTOR);

pub(in crate::implementations) const NUMERIC_VECTORS: Inspectors = Inspectors::giving(
    NUMERIC_VECTOR,
    "s8vector u8vector s16vector u16vector s32vector u32vector s64vector u64vector f32vector f64vector make-s8vector \
    make-u8vector make-s16vector make-u16vector make-s32vector make-u32vector make-s64vector make-u64vector \
    make-f32vector make-f64vector list->s8vector list->u8vector list->s16vector list->u16vector list->s32vector \
    list->u32vector list->s64vector list->u64vector list->f32vector list->f64vector",
);

pub(in crate::implementations) const NUMERIC_VECTOR_LISTS: Inspectors = Inspectors::making(
    ValueSource::ListOf(&ValueSource::Any(Kinds::NUMBER)),
    "s8vector->list u8vector->list s16vector->list u16vector->list s32vector->list u32vector->list s64vector->list \
    u64vector->list f32vector->list f64vector->list bytevector->u8-list bytevector->sint-list bytevector->uint-list",
);

pub(in crate::implementations) const NUMERIC_VECTOR_CHANGES: Inspectors = Inspectors::giving(
    Kinds::UNSPECIFIED,
    "s8vector-set! u8vector-set! s16vector-set! u16vector-set! s32vector-set! u32vector-set! s64vector-set! \
    u64vector-set! f32vector-set! f64vector-set! bytevector-fill! bytevector-s8-set! bytevector-sint-set! \
    bytevector-uint-set! bytevector-s16-set! bytevector-s16-native-set! bytevector-u16-set! \
    bytevector-u16-native-set! bytevector-s32-set! bytevector-s32-native-set! bytevector-u32-set! \
    bytevector-u32-native-set! bytevector-s64-set! bytevector-s64-native-set! bytevector-u64-set! \
    bytevector-u64-native-set! bytevector-ieee-single-set! bytevector-ieee-single-native-set! \
    bytevector-ieee-double-set! bytevector-ieee-double-native-set!",
)
.changing(Mutates::Within(NUMERIC_VECTOR));

const fn reading(kinds: Kinds, names: &'static str) -> Inspectors {
    Inspectors::writing(kinds.union(Kinds::EOF), names)
}

pub(in crate::implementations) const TEXT_READERS: Inspectors =
    reading(Kinds::STRING, "get-line get-string-all get-string-n");
pub(in crate::implementations) const CHAR_READERS: Inspectors = reading(Kinds::CHAR, "get-char lookahead-char");
pub(in crate::implementations) const BYTE_READERS: Inspectors = reading(Kinds::INTEGER, "get-u8 lookahead-u8");
pub(in crate::implementations) const BYTEVECTOR_READERS: Inspectors =
    reading(Kinds::BYTEVECTOR, "get-bytevector-all get-bytevector-n get-bytevector-some");
