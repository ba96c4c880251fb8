//! The members of abstract values.

use super::Kinds;
use crate::core::{ConstantId, ExprId, LambdaId, Primitive, RecordTypeId, dense_id};

dense_id!(AtomId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Integer(i64),
    /// Any other number, or a character, string, symbol or keyword.
    Constant(ConstantId),
    Closure(LambdaId, Context),
    Primitive(Primitive),
    /// Captured by the call at this site.
    Continuation(ExprId, Context),
    Object(Object),
    /// Store-allocated frames of the machine.
    Frames(u32),
}

/// What tells apart the things made at one site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Context {
    /// An instance of the solver.
    Solver(u32),
    /// An environment or a time of the machine, whose own store holds the contents.
    Machine(u32),
}

/// All the containers made at one site in one context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Object {
    pub(crate) site: ExprId,
    /// Which of the containers that one call makes.
    pub(crate) index: u16,
    pub(crate) context: Context,
    pub(crate) shape: ObjectShape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ObjectShape {
    pub(crate) kind: Kinds,
    pub(crate) fields: u32,
    pub(crate) record: Option<RecordTypeId>,
    /// One allocation stands for many pairs, or the last field for any number of items.
    pub(crate) is_summary: bool,
}

impl ObjectShape {
    pub(crate) const PAIR: Self = Self::exact(Kinds::PAIR, 2);
    pub(crate) const PAIRS: Self = Self { is_summary: true, ..Self::PAIR };
    pub(crate) const ITEMS: Self = Self { is_summary: true, ..Self::exact(Kinds::VECTOR, 1) };
    /// Its code, then its value once it is forced.
    pub(crate) const THUNK: Self = Self::exact(Kinds::THUNK, 2);

    pub(crate) const fn exact(kind: Kinds, fields: u32) -> Self {
        Self { kind, fields, record: None, is_summary: false }
    }
}

impl Atom {
    pub(crate) fn is_local_to_machine(self) -> bool {
        matches!(
            self,
            Self::Closure(_, Context::Machine(_))
                | Self::Continuation(_, Context::Machine(_))
                | Self::Object(Object { context: Context::Machine(_), .. })
                | Self::Frames(_)
        )
    }
}
