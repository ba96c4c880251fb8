//! What the names of Guile mean.

use super::classes::SPECIALISERS;
use crate::builtins::ValueSource::{self, Any, Chain, Either, ListOf, VectorOf};
use crate::builtins::{Habits, Kinds, Mutates, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::{COMMON, CONDITIONS, STRINGS};
use crate::implementations::portable::inspectors as portable;
use crate::implementations::portable::primitives::PRIMITIVES;

const STRING_OR_FALSE: Kinds = Kinds::STRING.union(Kinds::FALSE);
const TEXT_READ: ValueSource = Any(Kinds::STRING.union(Kinds::EOF));
/// With its delimiter, if that is asked for.
const DELIMITED: ValueSource =
    Either(&[TEXT_READ, Chain { elements: &TEXT_READ, tail: &Any(Kinds::CHAR.union(Kinds::EOF)) }]);
const SPAN: ValueSource = Chain { elements: &Any(Kinds::INTEGER), tail: &Any(Kinds::INTEGER) };
const MATCH: ValueSource = VectorOf(&Either(&[Any(Kinds::STRING), SPAN]));

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: "1+ 1- call/cc call-with-input-string call-with-output-string call-with-port close-port cons* \
        current-error-port error exact-integer-sqrt exact-integer? exit filter filter! gensym get-output-string \
        identity iota last-pair list-copy list-head list-set! make-list make-parameter open-input-string \
        open-output-string append! reverse! sort sort! string-join string-null? string-prefix? string-suffix? \
        string-upcase string-downcase symbol-append vector-copy vector-copy! with-output-to-string delete delete! \
        delq raise-continuable",
    evaluators: "primitive-eval eval-string primitive-load primitive-load-path load-from-path load-extension \
        load-compiled load-in-vicinity include-from-path module-ref module-set! module-variable module-local-variable \
        module-for-each module-map module-obarray module-symbol-binding module-define! nested-ref local-ref \
        resolve-interface resolve-module",
    purposes: &[
        (Purpose::Formats, "format simple-format"),
        (Purpose::Finds, "assq-ref assv-ref assoc-ref"),
        (Purpose::Handles, "with-exception-handler"),
        (Purpose::Initialises, "initialize"),
        (
            Purpose::Reflects,
            "class-direct-methods class-methods class-direct-subclasses class-subclasses slot-definition-getter \
            slot-definition-setter slot-definition-accessor",
        ),
        (
            Purpose::Governs,
            "make make-instance allocate-instance slot-missing slot-unbound no-applicable-method no-method \
            no-next-method compute-cpl compute-get-n-set compute-getter-method compute-setter-method compute-slots",
        ),
    ],
    inspectors: &[
        portable::CHAR_SETS,
        portable::CHAR_SET_CHANGES,
        portable::STRING_COMPARISONS,
        portable::STRING_COPIES,
        portable::STRING_LISTS,
        portable::TEXT_MEASURES,
        portable::TEXT_TESTS,
        portable::NUMERIC_VECTORS,
        portable::NUMERIC_VECTOR_ITEMS,
        portable::NUMERIC_VECTOR_LISTS,
        portable::NUMERIC_VECTOR_CHANGES,
        Inspectors::giving(
            Kinds::BOOLEAN,
            "->bool logbit? logtest is-a? slot-bound? slot-exists? port-closed? regexp-match? array-equal? \
            array-in-bounds? typed-array? hook-empty? variable-bound? fluid-bound? symbol-interned?",
        ),
        Inspectors::giving(
            Kinds::NUMBER,
            "logand logior logxor lognot ash logcount integer-length bit-extract round-ash modulo-expt integer-expt \
            sinh cosh tanh asinh acosh atanh log10 inf nan ceiling-quotient ceiling-remainder centered-quotient \
            centered-remainder euclidean-quotient euclidean-remainder floor-quotient floor-remainder round-quotient \
            round-remainder truncate-quotient truncate-remainder hash hashq hashv symbol-hash string-utf8-length \
            object-address array-rank array-length port-line port-column match:count current-time \
            get-internal-real-time get-internal-run-time getpid",
        ),
        Inspectors::giving(Kinds::INTEGER.union(Kinds::FALSE), "list-index match:start match:end"),
        Inspectors::giving(
            Kinds::STRING,
            "string-capitalize string-normalize-nfc string-normalize-nfd string-normalize-nfkc string-normalize-nfkd \
            substring/copy substring/read-only regexp-quote match:prefix match:suffix \
            basename dirname getcwd in-vicinity strftime strerror version effective-version gettext ngettext \
            bytevector->string",
        ),
        Inspectors::giving(STRING_OR_FALSE, "getenv match:substring"),
        Inspectors::giving(Kinds::SYMBOL, "symbol make-symbol keyword->symbol string-ci->symbol list->symbol"),
        Inspectors::giving(Kinds::OTHER, "symbol->keyword make-regexp"),
        Inspectors::giving(Kinds::BYTEVECTOR, "string->bytevector"),
        Inspectors::making(Either(&[MATCH, Any(Kinds::FALSE)]), "string-match regexp-exec"),
        Inspectors::making(ListOf(&MATCH), "list-matches"),
        // Whatever these give, unknown code was given first.
        Inspectors::giving(
            Kinds::ANY,
            "procedure-name procedure-documentation procedure-minimum-arity procedure-property procedure-properties \
            procedure-source object-property source-properties source-property port-filename array-dimensions \
            array-shape array-type class-name exception-kind exception-message exception-origin",
        ),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "pretty-print write-line put-string put-char put-u8 put-bytevector force-output truncated-print \
            set-port-encoding! setvbuf flush-all-ports",
        ),
        Inspectors::writing(Kinds::CHAR, "unread-char unget-char"),
        Inspectors::writing(Kinds::STRING, "unread-string unget-string"),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format simple-format"),
        Inspectors::making(ValueSource::Last, "peek pk warn").changing(Mutates::Within(Kinds::PORT)),
        Inspectors::making(DELIMITED, "read-line read-delimited").changing(Mutates::Within(Kinds::PORT)),
        Inspectors::writing(Kinds::STRING.union(Kinds::EOF), "read-string"),
        portable::TEXT_READERS,
        portable::CHAR_READERS,
        portable::BYTE_READERS,
        portable::BYTEVECTOR_READERS,
        Inspectors::giving(
            Kinds::ANY,
            "access? canonicalize-path chdir chmod copy-file display-error gmtime localtime lstat mkdir mktime \
            opendir open-file print-exception putenv readlink rename-file rmdir search-path setenv stat \
            strptime symlink system system* system-error-errno unsetenv",
        )
        .changing(Mutates::World),
        Inspectors::giving(Kinds::NUMBER, "random random:uniform random:normal random:exp").changing(Mutates::World),
    ],
    habits: Habits::COMPARES_FIELDS.union(Habits::MODIFIERS_GIVE_VALUE).union(Habits::READS_FORM_BY_FORM),
    primitives: &[PRIMITIVES, SPECIALISERS],
    scheme: &[
        include_str!("definitions.scm"),
        include_str!("collections.scm"),
        include_str!("control.scm"),
        include_str!("classes.scm"),
        CONDITIONS,
        STRINGS,
        COMMON,
    ],
};
