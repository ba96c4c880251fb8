//! What belongs to no one implementation: R6RS, the SRFIs, and what a file has whose implementation we cannot tell.

use super::{Description, NOTHING};

pub(super) const COMMON: &str = include_str!("scheme/common.scm");
pub(super) const R6RS_DEFINITIONS: &str = include_str!("scheme/r6rs.scm");

/// What `(features)` lists in a run.
pub(crate) const FEATURES: &str =
    "r7rs schemeflow exact-closed ratios ieee-float full-unicode srfi-0 srfi-1 srfi-8 srfi-9";

/// Features that more than one implementation has.
pub(super) const SHARED_FEATURES: &str = "r5rs r6rs r7rs exact-closed ratios ieee-float full-unicode";

/// The features that name implementations of which we have no description.
pub(super) const RIVALS: &str = "bigloo chibi chicken-4 cyclone foment gambit gerbil guile-1 ikarus ironscheme kawa larceny \
    loko mosh picrin plt sagittarius sisc stklos ypsilon";

/// The first words of libraries that hold an implementation's standard forms.
pub(crate) const BASE_LIBRARIES: &str = "rnrs chezscheme ikarus guile gambit chibi scheme r5rs r7rs";

/// Forms that show a file to be another implementation's.
pub(crate) const FOREIGN_MARKERS: &str = "require require-extension require-library require-if use use-modules define-module module provide provided? import export eval-when";

/// So does an unbound name that starts with one of these.
pub(crate) const FOREIGN_PREFIXES: &[&str] = &["slib:"];

/// Procedures that print a value, and with it the name of a procedure or of a record's type and fields.
pub(crate) const PRINTERS: &str = "display write write-shared write-simple write-line print pp pretty-print displayln format \
    simple-format printf fprintf sprintf object->string";

/// Procedures that find a variable or a field by a name given as data.
pub(crate) const FINDERS_BY_NAME: &str = "defined? module-ref module-set! module-variable module-define! module-defined? \
    module-bound? environment-bound? environment-lookup environment-assign! top-level-bound? top-level-value \
    set-top-level-value! global-variable-ref namespace-variable-value record-accessor record-modifier record-updater \
    record-constructor record-type-fields record-type-field-names rtd-accessor rtd-mutator slot-ref slot-set!";

/// The words that start a declaration. No scope binds them.
pub(crate) const DECLARATIONS: &str = "import export export! export-syntax re-export re-export-syntax module-export-all! reexport define-library \
    library define-module use-modules module require require-extension use provide";

pub(super) static SCHEMEFLOW: Description = Description { features: FEATURES, ..NOTHING };

pub(super) const R6RS_SHARES: &str = "assert boolean=? bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector? \
    call-with-port call/cc char-foldcase close-port cons* current-error-port eof-object error exact exact-integer-sqrt \
    exit filter find finite? fold-left fold-right inexact infinite? list-sort nan? partition port? raise \
    raise-continuable string-copy string-downcase string-foldcase string-for-each string-upcase symbol=? \
    vector-for-each vector-map with-exception-handler equal-hash string-hash symbol-hash hashtable? hashtable-size \
    hashtable-ref hashtable-set! hashtable-delete! hashtable-contains? hashtable-update! hashtable-copy hashtable-clear! \
    hashtable-keys hashtable-entries make-eq-hashtable make-eqv-hashtable make-hashtable";

pub(super) static R6RS: Description = Description {
    libraries: "rnrs",
    features: "r6rs",
    names: include_str!("names/r6rs.txt"),
    shares: R6RS_SHARES,
    scheme: &[R6RS_DEFINITIONS, COMMON],
    ..NOTHING
};

pub(super) static SRFIS: Description = Description {
    names: include_str!("names/srfi.txt"),
    shares: "make-parameter string-null? string-prefix? string-suffix? string-join string-upcase string-downcase \
        open-input-string open-output-string get-output-string",
    scheme: &[include_str!("scheme/srfi.scm"), COMMON],
    ..NOTHING
};

/// Names that are procedures wherever they exist. Knowing that they are not macros lets their operands be analysed.
pub(super) static UNKNOWN: Description = Description {
    core: &["any"],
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
    evaluators: "primitive-eval eval-string local-eval primitive-load primitive-load-path load-from-path load-extension \
        load-relative load-compiled include-from-path include/resolve current-module slib:eval slib:load slib:load-source \
        slib:eval-load defmacro:eval defmacro:load macro:eval macro:load",
    ..NOTHING
};
