//! What GOOPS's forms are expanded to. `classes.scm` has the rest.

use crate::builtins::{BuiltinId, ContainerPart, Effect, Kinds, ValueSource};
use crate::implementations::catalogue::EffectOnly;
use crate::implementations::{Catalogue, Implementation};

/// The globals of `classes.scm`, which join the prelude's.
pub(crate) const CLASS_GLOBALS: &str = include_str!("class-globals.scm");

const VALUE: ValueSource = ValueSource::Argument(0);
const CLASS: ValueSource = ValueSource::Argument(1);
const CLASS_NAME: ValueSource = ValueSource::Part(ContainerPart::Field(Kinds::INSTANCE, 2), &CLASS);
/// Not empty if the class is one that unknown code made or holds.
const IS_UNKNOWN: ValueSource = ValueSource::Only(Kinds::PROCEDURE, &ValueSource::Either(&[CLASS, CLASS_NAME]));

const fn only(name: &'static str, kinds: Kinds) -> EffectOnly {
    EffectOnly { name, count: Some(1), effect: Effect::Returns(ValueSource::Only(kinds, &VALUE)) }
}

/// Each gives its argument as far as that may be of a class. One for a built-in class has that class's name.
pub(super) const SPECIALISERS: &[EffectOnly] = &[
    EffectOnly {
        name: "%of-class",
        count: Some(2),
        effect: Effect::Returns(ValueSource::Either(&[
            ValueSource::OfClass { names: &CLASS_NAME, instances: &VALUE },
            ValueSource::Provided(&VALUE, &IS_UNKNOWN),
        ])),
    },
    only("%<boolean>", Kinds::BOOLEAN),
    only("%<char>", Kinds::CHAR),
    only("%<complex>", Kinds::NUMBER),
    only("%<hashtable>", Kinds::TABLE),
    only("%<integer>", Kinds::INTEGER),
    only("%<list>", Kinds::LIST),
    only("%<null>", Kinds::NULL),
    only("%<number>", Kinds::NUMBER),
    only("%<pair>", Kinds::PAIR),
    only("%<port>", Kinds::PORT),
    only("%<procedure>", Kinds::PROCEDURE),
    only("%<real>", Kinds::NUMBER),
    only("%<string>", Kinds::STRING),
    only("%<symbol>", Kinds::SYMBOL),
    only("%<vector>", Kinds::VECTOR),
];

/// One of the procedures above, or of `classes.scm`.
pub(crate) fn class_procedure(name: &str) -> Option<BuiltinId> {
    Catalogue::of(Implementation::Guile).procedure(name)
}
