//! What the names of CHICKEN mean.

use crate::builtins::{Habits, Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    // The `matchable` egg has the same `match` as Guile. So has the portable library that it comes from.
    names: concat!(
        include_str!("names.txt"),
        "[matchable]\nsyntax match match-lambda match-lambda* match-let match-let* match-letrec\n",
        // Only the compiler has these, so the interpreter cannot list them.
        "[chicken foreign]\nsyntax define-external define-foreign-type define-foreign-variable define-location \
        foreign-code foreign-declare foreign-lambda foreign-lambda* foreign-primitive foreign-safe-lambda \
        foreign-safe-lambda* foreign-type-size foreign-value let-location location\n",
        "[chibi match]\nsyntax match match-lambda match-lambda* match-let match-let* match-letrec\n"
    ),
    shares: "add1 sub1 call/cc current-error-port error exact-integer? exit emergency-exit gensym get-output-string \
        identity make-parameter open-input-string open-output-string symbol-append void with-output-to-string \
        call-with-output-string assert",
    evaluators: "load-relative load-noisily load-library",
    purposes: &[(Purpose::Formats, "format printf fprintf sprintf")],
    inspectors: &[
        Inspectors::giving(Kinds::BOOLEAN, "fx= fx< fx> fx<= fx>= fp= fp< fp> fp<= fp>="),
        Inspectors::giving(
            Kinds::NUMBER,
            "bitwise-and bitwise-ior bitwise-xor bitwise-not arithmetic-shift 1+ current-seconds \
            current-milliseconds fx+ fx- fx* fx/ fxmod fxneg fp+ fp- fp* fp/ fpabs fpmax fpmin fpsqrt fpneg",
        ),
        Inspectors::giving(Kinds::STRING, "sprintf conc ->string string-intersperse"),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "printf pretty-print pp print print* write-line write-string flush-output",
        ),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format fprintf"),
    ],
    habits: Habits::COMPARES_FIELDS.union(Habits::STRINGS_OF_BYTES).union(Habits::READS_FORM_BY_FORM),
    primitives: &[],
    scheme: &[include_str!("definitions.scm"), COMMON],
};
