//! What the names of R6RS and the SRFIs mean, and those of an implementation that we cannot tell.

use super::inspectors;
use super::primitives::PRIMITIVES;
use crate::builtins::{Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};

pub(in crate::implementations) const COMMON: &str = include_str!("common.scm");
pub(in crate::implementations) const STRINGS: &str = include_str!("strings.scm");
pub(in crate::implementations) const CONDITIONS: &str = include_str!("conditions.scm");
pub(in crate::implementations) const R6RS_DEFINITIONS: &str = include_str!("r6rs.scm");

pub(in crate::implementations) const R6RS_SHARES: &str = "assert boolean=? bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector? \
    call-with-port call/cc char-foldcase close-port cons* current-error-port eof-object error exact exact-integer-sqrt \
    exit filter find finite? fold-left fold-right inexact infinite? list-sort nan? partition port? raise \
    raise-continuable string-copy string-downcase string-foldcase string-for-each string-upcase symbol=? \
    vector-for-each vector-map with-exception-handler equal-hash string-hash symbol-hash hashtable? hashtable-size \
    hashtable-ref hashtable-set! hashtable-delete! hashtable-contains? hashtable-update! hashtable-copy hashtable-clear! \
    hashtable-keys hashtable-entries make-eq-hashtable make-eqv-hashtable make-hashtable";

pub(in crate::implementations) static R6RS: Exports = Exports {
    names: include_str!("r6rs.txt"),
    shares: R6RS_SHARES,
    inspectors: &[
        Inspectors::giving(
            Kinds::BOOLEAN,
            "fx=? fx<? fx>? fx<=? fx>=? fl=? fl<? fl>? fl<=? fl>=? bitwise-bit-set? fxbit-set? bytevector=?",
        ),
        Inspectors::giving(
            Kinds::NUMBER,
            "bitwise-and bitwise-ior bitwise-xor bitwise-not bitwise-arithmetic-shift \
            bitwise-arithmetic-shift-left bitwise-arithmetic-shift-right div mod div0 mod0 1+ fixnum->flonum fx+ \
            fx- fx* fxmax fxmin fxand fxior fxxor fxnot fxdiv fxmod fl+ fl- fl* fl/ flabs flmax flmin fldiv \
            flmod flsqrt bitwise-bit-count bitwise-length bitwise-first-bit-set bitwise-bit-field bitwise-copy-bit \
            bitwise-if fxarithmetic-shift fxarithmetic-shift-left fxarithmetic-shift-right fxbit-count fxlength \
            fxbit-field fxcopy-bit fxif fixnum-width greatest-fixnum least-fixnum real->flonum flfloor flceiling \
            flround fltruncate flexp fllog flexpt flsin flcos fltan flatan bytevector-s8-ref bytevector-u16-ref \
            bytevector-s16-ref bytevector-u32-ref bytevector-s32-ref bytevector-u64-ref bytevector-s64-ref \
            bytevector-uint-ref bytevector-sint-ref bytevector-u16-native-ref bytevector-u32-native-ref \
            bytevector-ieee-single-ref bytevector-ieee-double-ref bytevector-s16-native-ref bytevector-s32-native-ref \
            bytevector-s64-native-ref bytevector-u64-native-ref bytevector-ieee-single-native-ref \
            bytevector-ieee-double-native-ref bitwise-copy-bit-field bitwise-reverse-bit-field \
            bitwise-rotate-bit-field",
        ),
        Inspectors::giving(Kinds::STRING, "string-titlecase utf16->string utf32->string bytevector->string"),
        Inspectors::giving(
            Kinds::BYTEVECTOR,
            "u8-list->bytevector sint-list->bytevector uint-list->bytevector string->utf16 string->utf32 \
            string->bytevector make-bytevector",
        ),
        inspectors::NUMERIC_VECTOR_LISTS,
        inspectors::NUMERIC_VECTOR_CHANGES,
        Inspectors::giving(Kinds::ANY, "condition-message condition-who"),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "put-string put-char put-datum put-u8 put-bytevector flush-output-port",
        ),
        inspectors::TEXT_READERS,
        inspectors::CHAR_READERS,
        inspectors::BYTE_READERS,
        inspectors::BYTEVECTOR_READERS,
    ],
    primitives: &[PRIMITIVES],
    scheme: &[R6RS_DEFINITIONS, CONDITIONS, COMMON],
    ..Exports::NONE
};

pub(in crate::implementations) static SRFIS: Exports = Exports {
    names: include_str!("srfi.txt"),
    shares: "make-parameter string-null? string-prefix? string-suffix? string-join string-upcase string-downcase \
        open-input-string open-output-string get-output-string",
    purposes: &[(Purpose::Formats, "format")],
    inspectors: &[
        Inspectors::giving(
            Kinds::NUMBER,
            "bitwise-and bitwise-ior bitwise-xor bitwise-not logand logior logxor ash arithmetic-shift 1+ bit-count \
            bit-field copy-bit copy-bit-field integer-length logcount",
        ),
        Inspectors::giving(Kinds::BOOLEAN, "condition-has-type? vector-empty?"),
        inspectors::CHAR_SETS,
        inspectors::CHAR_SET_CHANGES,
        inspectors::STRING_COMPARISONS,
        inspectors::STRING_COPIES,
        inspectors::STRING_LISTS,
        inspectors::TEXT_MEASURES,
        inspectors::TEXT_TESTS,
        inspectors::NUMERIC_VECTORS,
        inspectors::NUMERIC_VECTOR_ITEMS,
        inspectors::NUMERIC_VECTOR_LISTS,
        inspectors::NUMERIC_VECTOR_CHANGES,
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format"),
    ],
    primitives: &[PRIMITIVES],
    scheme: &[include_str!("srfi.scm"), CONDITIONS, STRINGS, COMMON],
    ..Exports::NONE
};

/// Names that are procedures wherever they exist. Knowing that they are not macros lets their operands be analysed.
pub(in crate::implementations) static UNKNOWN: Exports = Exports {
    names: "[any]
0+ assert format simple-format printf fprintf sprintf pretty-print displayln void catch throw scm-error with-throw-handler
0+ raise-exception assertion-violation slib:error slib:warn warn provided? hash-ref hash-set! hash-remove! hash-fold
0+ hash-for-each hash-map->list hashq-ref hashq-set! hashq-remove! hashv-ref hashv-set! make-hash make-hashtable
0+ make-eq-hashtable make-eqv-hashtable hashtable-ref hashtable-set! assq-ref assv-ref assoc-ref assq-set! assoc-set! acons
0+ string-join string-split string-index string-prefix? string-suffix? string-contains string-null? string-concatenate
0+ logand logior logxor lognot ash bitwise-and bitwise-ior bitwise-xor make-fluid fluid-ref fluid-set! force-output
0+ call-with-output-string with-output-to-string call-with-input-string call-with-prompt abort-to-prompt identity const
0+ compose negate add1 sub1 foldl foldr fold-left exists for-all andmap ormap gensym datum->syntax syntax->datum keyword?
0+ primitive-eval eval-string local-eval primitive-load primitive-load-path load-from-path load-extension load-relative
0+ load-compiled include-from-path include/resolve current-module slib:eval slib:load slib:load-source slib:eval-load
0+ defmacro:eval defmacro:load macro:eval macro:load
",
    purposes: &[(Purpose::Formats, "format simple-format")],
    inspectors: &[
        Inspectors::giving(Kinds::NUMBER, "bitwise-and bitwise-ior bitwise-xor logand logior logxor lognot ash add1 sub1"),
        Inspectors::giving(Kinds::STRING, "sprintf string-concatenate string-join"),
        Inspectors::writing(Kinds::UNSPECIFIED, "printf fprintf pretty-print displayln force-output"),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format simple-format"),
    ],
    evaluators: "primitive-eval eval-string local-eval primitive-load primitive-load-path load-from-path load-extension \
        load-relative load-compiled include-from-path include/resolve current-module slib:eval slib:load slib:load-source \
        slib:eval-load defmacro:eval defmacro:load macro:eval macro:load",
    ..Exports::NONE
};
