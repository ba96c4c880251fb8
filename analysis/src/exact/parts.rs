//! What is inside a value, and whether every Scheme writes it in the same way.

use smallvec::{SmallVec, smallvec};

use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;

/// The most parts that are searched.
const MAX_SEARCHED: usize = 1 << 20;

/// Some implementations write the lists that start with these as a prefix.
const ABBREVIATED: &[&str] = &["quote", "quasiquote", "unquote", "unquote-splicing", "syntax", "quasisyntax"];

/// The value and all that it holds, a shared part each time. With a cycle, it never ends.
pub(super) fn parts(value: ConcreteValue, runtime: &Runtime) -> impl Iterator<Item = ConcreteValue> {
    let (mut pending, mut blocks): (SmallVec<[ConcreteValue; 8]>, Vec<&[ConcreteValue]>) =
        (smallvec![value], Vec::new());
    std::iter::from_fn(move || {
        while pending.is_empty() {
            if let Some((&item, rest)) = blocks.pop()?.split_first() {
                pending.push(item);
                blocks.push(rest);
            }
        }
        let part = pending.pop()?;
        match part {
            ConcreteValue::Pair(_) => {
                pending.extend(runtime.parts(part).into_iter().flat_map(|(first, rest)| [rest, first]))
            }
            ConcreteValue::Vector(block)
            | ConcreteValue::Record(block)
            | ConcreteValue::Condition(block)
            | ConcreteValue::Values(block) => {
                blocks.push(runtime.heap.block(block));
            }
            _ => {}
        }
        Some(part)
    })
}

/// Whether some part passes the test, or there are too many to tell.
pub(super) fn may_hold(value: ConcreteValue, runtime: &Runtime, test: impl Fn(ConcreteValue) -> bool) -> bool {
    parts(value, runtime).enumerate().any(|(index, part)| index == MAX_SEARCHED || test(part))
}

/// Whether all implementations write the value as the same text, and read that text as the same value.
pub(super) fn has_common_text(value: ConcreteValue, runtime: &Runtime) -> bool {
    let is_common = |part| match part {
        ConcreteValue::Boolean(_) | ConcreteValue::Null | ConcreteValue::Pair(_) | ConcreteValue::Vector(_) => true,
        ConcreteValue::Integer(_) | ConcreteValue::BigInteger(_) => true,
        ConcreteValue::OtherNumber(_) => runtime.number_bits(part) > 0,
        // Some leave out the zero on one side of the point, and they turn to exponents at different sizes.
        ConcreteValue::Real(real) => (1.0..1e9).contains(&real.abs()) && real.fract() != 0.0,
        ConcreteValue::Char(char) => char.is_ascii_graphic() || matches!(char, ' ' | '\n'),
        ConcreteValue::String(_) => runtime
            .chars(part)
            .is_ok_and(|text| text.iter().all(|&it| it.is_ascii_graphic() || matches!(it, ' ' | '\n'))),
        ConcreteValue::Symbol(symbol) if !runtime.is_generated(part) => {
            let name = runtime.name(symbol);
            let is_initial = |char: char| char.is_ascii_lowercase() || "!$%&*/<=>?^_~".contains(char);
            let is_word = name.starts_with(is_initial)
                && name.chars().all(|char| is_initial(char) || char.is_ascii_digit() || "+-".contains(char));
            is_word && !ABBREVIATED.contains(&name) || matches!(name, "+" | "-")
        }
        _ => false,
    };
    !may_hold(value, runtime, |part| !is_common(part))
}
