//! What our definitions of an implementation's procedures need beyond the builtins.

use crate::builtins::{Effect, Flow, Kinds, Part};
use crate::implementations::catalogue::Primitive;

const fn any(name: &'static str, kinds: Kinds) -> Primitive {
    Primitive { name, count: Some(0), effect: Effect::Returns(Flow::Any(kinds)) }
}

const fn field(name: &'static str, index: u32) -> Primitive {
    let effect = Effect::Returns(Flow::Part(Part::Field(Kinds::INSTANCE, index), &Flow::Argument(0)));
    Primitive { name, count: Some(1), effect }
}

/// Any value of a kind, and objects that only the implementation can look into.
///
/// An instance has the name of its class, a list of the names of all its classes, and two fields for any use.
pub(in crate::implementations) const PRIMITIVES: &[Primitive] = &[
    any("%anything", Kinds::ANY),
    any("%any-boolean", Kinds::BOOLEAN),
    any("%any-char", Kinds::CHAR),
    any("%any-integer", Kinds::INTEGER),
    any("%any-string", Kinds::STRING),
    any("%any-symbol", Kinds::SYMBOL),
    Primitive { name: "%one-of", count: None, effect: Effect::Returns(Flow::From(0)) },
    Primitive { name: "%any-list-of", count: None, effect: Effect::Returns(Flow::ListOf(&Flow::From(0))) },
    Primitive { name: "%any-element", count: Some(1), effect: Effect::Returns(Flow::Elements(&Flow::Argument(0))) },
    Primitive { name: "%instance", count: Some(4), effect: Effect::Makes(Kinds::INSTANCE) },
    Primitive {
        name: "%instance?",
        count: Some(1),
        effect: Effect::Tests { true_for: Kinds::INSTANCE, false_for: Kinds::INSTANCE.complement() },
    },
    field("%instance-head", 2),
    field("%instance-body", 3),
    Primitive {
        name: "%set-instance-body!",
        count: Some(2),
        effect: Effect::Stores {
            into: Flow::Argument(0),
            part: Part::Field(Kinds::INSTANCE, 3),
            value: Flow::Argument(1),
        },
    },
];
