//! What belongs to no one implementation: R6RS, the SRFIs, and what a file has whose implementation we cannot tell.

pub(super) mod exports;
pub(super) mod inspectors;
pub(super) mod primitives;

use super::{Description, Home, Implementation, NOTHING, Quirks};

/// What `(features)` lists in a run.
pub(crate) const FEATURES: &str =
    "r7rs schemeflow exact-closed ratios ieee-float full-unicode srfi-0 srfi-1 srfi-8 srfi-9";

/// Features that more than one implementation has.
pub(super) const SHARED_FEATURES: &str = "r5rs r6rs r7rs exact-closed ratios ieee-float full-unicode";

/// The features that name implementations of which we have no description.
pub(super) const RIVALS: &str = "bigloo chibi chicken-4 cyclone foment gerbil guile-1 ikarus ironscheme kawa larceny \
    loko mes mosh picrin plt sagittarius sisc stklos ypsilon";

/// The first words of libraries that hold an implementation's standard forms.
pub(crate) const BASE_LIBRARIES: &str = "rnrs chezscheme ikarus guile gambit chibi scheme r5rs r7rs";

/// The SRFIs whose loading does nothing but give names. Some others change the reader or a builtin.
pub(crate) const INERT_SRFIS: &str = "1 2 8 9 11 13 14 16 26 43 69";

/// The libraries of one word that are never read from a file.
pub(crate) const BUILT_IN_LIBRARIES: &str = "rnrs chezscheme";

/// Forms that show a file to be another implementation's.
pub(crate) const FOREIGN_MARKERS: &str = "require require-extension require-library require-if use use-modules define-module module provide provided? import export eval-when";

/// So does a name that starts with one of these, and that the file does not define.
pub(crate) const FOREIGN_PREFIXES: &[&str] = &["slib:", "##", "#%", "#2%", "#3%", "#{"];

/// What follows a library's name in that of its file, where the implementation has no order of its own.
pub(crate) const LIBRARY_EXTENSIONS: &[&str] = &["sld", "sls", "scm", "ss"];

/// The second words of the `(scheme …)` libraries beyond R7RS-small.
pub(crate) const LARGE_LIBRARIES: &str = "bitwise box bytevector charset comparator division ephemeron fixnum flonum \
    generator hash-table ideque ilist list list-queue lseq mapping regex rlist set show small sort stream text vector";

/// Procedures that print a value, and with it the name of a procedure or of a record's type and fields.
pub(crate) const PRINTERS: &str = "display write write-shared write-simple write-line print pp pretty-print displayln format \
    simple-format printf fprintf sprintf object->string";

/// The evaluators that reach only the globals that their arguments name. They read no file and list no module.
pub(crate) const EVALUATORS_OF_DATA: &str =
    "eval primitive-eval module-set! module-define! module-variable module-local-variable";

/// Those that give a module, or the value of one of its variables.
pub(crate) const MODULE_LOOKUPS: &str =
    "resolve-interface resolve-module module-ref module-symbol-binding nested-ref local-ref";

/// Procedures that find a variable or a field by a name given as data.
pub(crate) const FINDERS_BY_NAME: &str = "defined? module-ref module-set! module-variable module-define! module-defined? \
    module-bound? environment-bound? environment-lookup environment-assign! top-level-bound? top-level-value \
    set-top-level-value! global-variable-ref namespace-variable-value record-accessor record-modifier record-updater \
    record-constructor record-type-fields record-type-field-names rtd-accessor rtd-mutator slot-ref slot-set!";

/// The words that start a declaration. No scope binds them.
pub(crate) const DECLARATIONS: &str = "import export export! export-syntax re-export re-export-syntax module-export-all! reexport define-library \
    library define-module use-modules module require require-extension use provide";

/// Implementations' forms that we do not expand, and that define no name but those that they mention.
pub(crate) const PLAIN_DEFINERS: &str = "add-to-load-path define*-public define-accessor define-class \
    define-compiler-syntax define-condition-type define-constant define-enumeration define-exception-type \
    define-external define-for-syntax define-foreign-type define-foreign-variable define-ftype define-generic \
    define-inline define-location define-method define-once define-option-interface define-property define-public \
    define-record-printer define-specialization define-stream define-syntax-parameter define-syntaxes \
    define-wrapped-pointer-type define/match defmacro defmacro* defmacro*-public defmacro-public match-define \
    match-define-values struct-copy trace-define trace-define-syntax";

pub(super) static AKKU: Home = Home {
    below_root: &[".akku/lib"],
    serves: &[None, Some(Implementation::R6rs), Some(Implementation::Chez), Some(Implementation::Guile)],
    ..Home::NOWHERE
};

/// Where Snow installs for Chibi Scheme. For another implementation it uses that one's folders.
pub(super) static SNOW: Home = Home {
    variables: &["CHIBI_MODULE_PATH"],
    below_prefix: &["share/snow", "share/chibi"],
    commands: &["chibi-scheme", "snow-chibi"],
    serves: &[None],
    ..Home::NOWHERE
};

pub(super) static SCHEMEFLOW: Description = Description {
    title: "schemeflow",
    features: FEATURES,
    quirks: Quirks::CLAUSES_ARE_BODIES.union(Quirks::LOOPS_ARE_BODIES).union(Quirks::CHANGES_IMPORTS),
    ..NOTHING
};

pub(super) static R6RS: Description = Description {
    title: "R6RS",
    libraries: "rnrs",
    manifests: "Akku.manifest",
    features: "r6rs",
    exports: &exports::R6RS,
    is_listed: true,
    openers: "eval load",
    quirks: Quirks::DEFINITIONS_FIRST.union(Quirks::BODIES_END_IN_EXPRESSIONS).union(Quirks::ENFORCES_R6RS),
    ..NOTHING
};
