//! Abstract values, and what builtins do to them. Both engines share all of it.

mod atom;
mod compare;
mod containers;
mod effects;
mod meet;
mod narrow;
mod sets;
mod universe;

pub(crate) use crate::builtins::Kinds;
pub(crate) use atom::{Atom, AtomId, Context, Object, ObjectShape};
pub(crate) use containers::{AbstractHeap, Spread, read_each};
pub(crate) use effects::{admitted, call_primitive};
pub(crate) use narrow::{assumptions, known_primitive};
pub(crate) use sets::SetId;
pub(crate) use universe::{Universe, Value};
