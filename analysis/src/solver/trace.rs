//! The steps that values take, kept only when someone asks why.

use super::Solver;
use super::cells::CellId;
use super::doubts::Doubt;
use super::instances::InstanceId;
use crate::core::{ExprId, VarId};
use crate::domain::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Expr(InstanceId, ExprId),
    Variable(CellId, VarId),
    /// A part of a container.
    Field(CellId),
    /// A procedure's result, or an argument on its way to one of many procedures.
    Passage(CellId),
    /// The inside of a builtin called here: what goes in may be stored, passed on or returned.
    Builtin(InstanceId, ExprId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) from: Place,
    pub(crate) to: Place,
    pub(crate) value: Value,
}

#[derive(Default)]
pub(super) struct Trace {
    pub(super) edges: Vec<Edge>,
    /// Each doubt that no step explains, with its cause.
    pub(super) causes: Vec<(Doubt, Doubt)>,
}

impl Solver<'_> {
    #[inline]
    pub(super) fn note(&mut self, from: Place, to: Place, value: Value) {
        if let Some(trace) = &mut self.trace
            && self.is_recording
            && !value.is_none()
        {
            trace.edges.push(Edge { from, to, value });
        }
    }

    #[inline]
    pub(super) fn here(&self, expr: ExprId) -> Place {
        Place::Expr(self.current, expr)
    }

    #[inline]
    pub(super) fn hub(&self) -> Place {
        Place::Builtin(self.current, self.site)
    }
}
