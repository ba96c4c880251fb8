//! What a builtin's call costs, worked out before it is made, since one call can take any time.

use crate::builtins::{BuiltinId, Effect, Flow, Kinds, Part};
use crate::runtime::Runtime;
use crate::runtime::value::Value;

/// The most parts of a value that count as small.
const MAX_SMALL: u64 = 1_000;
/// The largest power or shift, and the most bits of an operand.
const MAX_EXPONENT: i64 = 4_096;
const MAX_OPERAND_BITS: u64 = 1 << 14;
/// The most items that one call may be asked to make.
const MAX_MADE: i64 = 1 << 20;

/// Builtins that look at every part of their arguments, and not just along a list.
const DEEP: &[&str] =
    &["equal?", "%member", "%assoc", "%tagged", "%table-entry", "%table-add!", "%table-remove!", "format", "pp"];

/// Nothing, if the call is too large for any fuel.
#[inline]
pub(super) fn of_call(id: BuiltinId, arguments: &[Value], runtime: &Runtime, fuel: u64) -> Option<u64> {
    let builtin = id.get();
    let is_instant = match builtin.effect {
        Effect::Tests { true_for, .. } => !true_for.intersects(Kinds::PAIR) || !builtin.name.contains("list"),
        Effect::Same => builtin.name != "equal?",
        Effect::Returns(Flow::Part(..)) | Effect::VectorRef | Effect::VectorSet | Effect::Prelude => true,
        Effect::Stores { into: Flow::Argument(_), part: Part::Field(..), .. } => true,
        Effect::Makes(_) | Effect::List => return Some(1 + arguments.len() as u64 / 4),
        Effect::Arithmetic(_) | Effect::Compares { .. } => {
            arguments.len() <= 4 && arguments.iter().all(|it| matches!(it, Value::Integer(_) | Value::Real(_)))
        }
        _ => matches!(
            builtin.name,
            "vector-length"
                | "string-length"
                | "string-ref"
                | "string-set!"
                | "bytevector-length"
                | "bytevector-u8-ref"
                | "bytevector-u8-set!"
        ),
    };
    if is_instant { Some(1) } else { of_slow_call(id, arguments, runtime, fuel) }
}

fn of_slow_call(id: BuiltinId, arguments: &[Value], runtime: &Runtime, fuel: u64) -> Option<u64> {
    let name = id.original().get().name;
    let is_deep = DEEP.contains(&name) || name.starts_with("write") || name == "display";
    let is_sized = name.starts_with("make-")
        || name.starts_with("string-pad")
        || matches!(name, "iota" | "vector-grow" | "read-string" | "read-bytevector");
    let mut cost = 1;
    for (index, &argument) in arguments.iter().enumerate() {
        cost += match argument {
            Value::Integer(power) if index == 1 && matches!(name, "expt" | "arithmetic-shift") => {
                let base = runtime.number_bits(arguments[0]).max(1);
                let bits = power.unsigned_abs().saturating_mul(if name == "expt" { base } else { 1 });
                Some(bits / 64)
                    .filter(|_| {
                        power.unsigned_abs() <= MAX_EXPONENT as u64 && bits <= 4 * MAX_OPERAND_BITS
                            || matches!(arguments[0], Value::Real(_))
                    })?
                    .min(MAX_SMALL)
            }
            Value::BigInteger(_) if index == 1 && name == "expt" => return None,
            // A circular list may be walked as far as a number says.
            Value::Integer(count)
                if is_sized
                    || arguments.iter().any(|it| it.is(Kinds::PAIR))
                        && id.get().parameter(index) == Some(Kinds::INTEGER) =>
            {
                Some(count.max(0) as u64 / 2).filter(|_| count <= MAX_MADE)?
            }
            Value::BigInteger(_) | Value::OtherNumber(_) => {
                Some(runtime.number_bits(argument)).filter(|&bits| bits <= MAX_OPERAND_BITS)?.pow(2) / 8_192
            }
            // Its last argument is only pointed to.
            _ if name == "append" && index + 1 == arguments.len() => 0,
            _ => size(argument, is_deep || name == "string-join", runtime, 2 * fuel) / 2,
        };
    }
    // A search for one string in another tries each place.
    Some(if name.starts_with("string-search") || name == "string-contains" { cost.saturating_mul(cost) } else { cost })
}

/// How many parts a value has, counting a shared one each time, or more than `limit` if it is that many.
fn size(value: Value, is_deep: bool, runtime: &Runtime, limit: u64) -> u64 {
    let (mut count, mut pending, mut next) = (0, Vec::new(), Some(value));
    while let Some(value) = next.take().or_else(|| pending.pop()).filter(|_| count <= limit) {
        count += 1;
        match value {
            Value::Pair(_) => {
                let Some((first, rest)) = runtime.parts(value) else { continue };
                next = Some(rest);
                pending.extend((is_deep && !first.is(Kinds::SYMBOL | Kinds::INTEGER)).then_some(first));
            }
            Value::Vector(block) | Value::Record(block) | Value::Condition(block) | Value::Values(block) => {
                let items = runtime.heap.block(block);
                count += items.len() as u64;
                pending.extend(items.iter().filter(|item| is_deep && !item.is(Kinds::SYMBOL | Kinds::INTEGER)));
            }
            Value::String(_) => count += runtime.chars(value).map_or(0, <[char]>::len) as u64 / 2,
            Value::Bytevector(_) => count += runtime.bytes(value).map_or(0, <[u8]>::len) as u64 / 8,
            _ => {}
        }
    }
    count
}

pub(super) fn is_small(value: Value, runtime: &Runtime) -> bool {
    size(value, true, runtime, MAX_SMALL) <= MAX_SMALL
}

/// Whether two objects have the same contents. One with a great many parts, or a cycle, is no literal.
pub(super) fn may_be_equal(a: Value, b: Value, runtime: &Runtime) -> bool {
    let differ_at_once =
        matches!(runtime.parts(a).zip(runtime.parts(b)), Some(((one, _), (other, _))) if one.kind() != other.kind());
    !differ_at_once && size(a, true, runtime, MAX_SMALL / 10) <= MAX_SMALL / 10 && runtime.equal(a, b)
}
