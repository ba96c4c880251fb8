//! The steps that values take, kept only when someone asks why.

use std::sync::OnceLock;

use super::Solver;
use super::cells::CellId;
use super::chains::Chains;
use super::doubts::Doubt;
use super::instances::InstanceId;
use crate::core::{ExprId, VarId};
use crate::domain::{Universe, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FlowPoint {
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
pub(crate) struct FlowEdge {
    pub(crate) from: FlowPoint,
    pub(crate) to: FlowPoint,
    pub(crate) value: Value,
}

/// Every step of one solution.
pub(crate) struct FlowGraph {
    pub(crate) universe: Universe,
    pub(crate) edges: Vec<FlowEdge>,
    /// The edges to each place. Many findings share this.
    arrivals: OnceLock<Chains<FlowPoint, u32>>,
}

impl FlowGraph {
    pub(super) fn new(universe: Universe, edges: Vec<FlowEdge>) -> Self {
        Self { universe, edges, arrivals: OnceLock::new() }
    }

    pub(crate) fn edges_to(&self, place: FlowPoint) -> impl Iterator<Item = &FlowEdge> {
        let arrivals = self.arrivals.get_or_init(|| {
            let mut arrivals = Chains::default();
            self.edges.iter().enumerate().rev().for_each(|(index, edge)| arrivals.add(edge.to, index as u32));
            arrivals
        });
        arrivals.of(place).map(|index| &self.edges[index as usize])
    }
}

#[derive(Default)]
pub(super) struct FlowTrace {
    pub(super) edges: Vec<FlowEdge>,
    /// Each doubt that no step explains, with its cause.
    pub(super) causes: Vec<(Doubt, Doubt)>,
}

impl Solver<'_> {
    #[inline]
    pub(super) fn note(&mut self, from: FlowPoint, to: FlowPoint, value: Value) {
        if let Some(trace) = &mut self.trace
            && self.is_recording
            && !value.is_none()
        {
            trace.edges.push(FlowEdge { from, to, value });
        }
    }

    #[inline]
    pub(super) fn here(&self, expr: ExprId) -> FlowPoint {
        FlowPoint::Expr(self.current, expr)
    }

    #[inline]
    pub(super) fn hub(&self) -> FlowPoint {
        FlowPoint::Builtin(self.current, self.site)
    }
}
