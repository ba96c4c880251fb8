//! What our definitions of an implementation's procedures need beyond the builtins.

use crate::builtins::{ContainerPart, Effect, Kinds, ValueSource};
use crate::implementations::catalogue::EffectOnly;

const fn any(name: &'static str, kinds: Kinds) -> EffectOnly {
    EffectOnly { name, count: Some(0), effect: Effect::Returns(ValueSource::Any(kinds)) }
}

const fn field(name: &'static str, index: u32) -> EffectOnly {
    let effect =
        Effect::Returns(ValueSource::Part(ContainerPart::Field(Kinds::INSTANCE, index), &ValueSource::Argument(0)));
    EffectOnly { name, count: Some(1), effect }
}

/// Any value of a kind, and objects that only the implementation can look into.
///
/// An instance has the name of its class, a list of the names of all its classes, and two fields for any use.
pub(in crate::implementations) const PRIMITIVES: &[EffectOnly] = &[
    any("%anything", Kinds::ANY),
    any("%any-boolean", Kinds::BOOLEAN),
    any("%any-char", Kinds::CHAR),
    any("%any-integer", Kinds::INTEGER),
    any("%any-string", Kinds::STRING),
    any("%any-symbol", Kinds::SYMBOL),
    EffectOnly { name: "%one-of", count: None, effect: Effect::Returns(ValueSource::From(0)) },
    EffectOnly {
        name: "%any-list-of",
        count: None,
        effect: Effect::Returns(ValueSource::ListOf(&ValueSource::From(0))),
    },
    EffectOnly {
        name: "%any-element",
        count: Some(1),
        effect: Effect::Returns(ValueSource::Elements(&ValueSource::Argument(0))),
    },
    EffectOnly { name: "%instance", count: Some(4), effect: Effect::Makes(Kinds::INSTANCE) },
    EffectOnly {
        name: "%instance?",
        count: Some(1),
        effect: Effect::Tests { true_for: Kinds::INSTANCE, false_for: Kinds::INSTANCE.complement() },
    },
    field("%instance-head", 2),
    field("%instance-body", 3),
    EffectOnly {
        name: "%set-instance-body!",
        count: Some(2),
        effect: Effect::Stores {
            into: ValueSource::Argument(0),
            part: ContainerPart::Field(Kinds::INSTANCE, 3),
            value: ValueSource::Argument(1),
        },
    },
];
