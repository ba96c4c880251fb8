//! Host procedures that only look at their arguments. They keep none, change none and call none.

use super::has_word;
use crate::builtins::Kinds;

const PRINTERS: &str = "printf fprintf eprintf eopl:printf eopl:pretty-print pretty-print pretty-write pretty-display pp \
    print print* println displayln writeln write-line put-string put-char put-datum put-u8 put-bytevector write-string \
    force-output flush-output flush-output-port fresh-line truncated-print";

const FORMATTERS: &str = "format simple-format";

const STRINGS: &str = "sprintf conc ->string ~a ~s ~v object->string string-concatenate string-concatenate-reverse \
    string-intersperse string-join string-pad string-pad-right string-take \
    string-drop string-take-right string-drop-right string-titlecase string-reverse";

const NUMBERS: &str = "bitwise-and bitwise-ior bitwise-xor bitwise-not logand logior logxor lognot ash arithmetic-shift \
    bitwise-arithmetic-shift bitwise-arithmetic-shift-left bitwise-arithmetic-shift-right div mod div0 mod0 add1 sub1 \
    1+ 1- -1+ bytevector-length real-time-clock current-seconds current-milliseconds fixnum->flonum";

/// What follows `fx`, `fl`, `fp`, `fix:` or `flo:`.
const OPERATIONS: &str = "+ - * / abs max min and ior xor not div mod modulo quotient remainder sqrt neg 1+ 1-";
const COMPARISONS: &str = "= < > <= >= =? <? >? <=? >=?";

/// The kinds of the result, given how many arguments the procedure takes at most.
pub(super) fn of_inspector(name: &str, most: Option<usize>) -> Option<Kinds> {
    let operation = ["fx", "fl", "fp", "fix:", "flo:"].into_iter().find_map(|prefix| name.strip_prefix(prefix));
    let is_operation = |words| operation.is_some_and(|operation| has_word(words, operation));
    Some(match name {
        _ if name.ends_with('?') && most == Some(1) || is_operation(COMPARISONS) => Kinds::BOOLEAN,
        _ if has_word(NUMBERS, name) || is_operation(OPERATIONS) => Kinds::NUMBER,
        _ if has_word(PRINTERS, name) => Kinds::UNSPECIFIED,
        _ if has_word(FORMATTERS, name) => Kinds::STRING | Kinds::UNSPECIFIED,
        _ if has_word(STRINGS, name) => Kinds::STRING,
        _ => return None,
    })
}
