//! Runs the abstract machine where it can be afforded, and meets what it finds with the solver's result.

use fixedbitset::FixedBitSet;

use crate::core::{ExprId, Id, Layout, Table, VarId};
use crate::domain::{Universe, Value};
use crate::facts::Stats;
use crate::settings::{Engine, Settings};
use crate::solver::Solved;

pub(crate) struct Refinement {
    /// The solver's, and all that the machine added.
    pub(crate) universe: Universe,
    /// None where the solver's value stands.
    pub(crate) values: Table<ExprId, Value>,
    pub(crate) variables: Table<VarId, Value>,
    /// The expressions that the machine evaluated.
    seen: FixedBitSet,
    /// The bodies that a finished run speaks for, and those of them for which it collected garbage.
    covered: FixedBitSet,
    pub(crate) collected: FixedBitSet,
    /// A run of the whole program got to its end.
    pub(crate) reaches_end: bool,
}

impl Refinement {
    pub(crate) fn rules_out(&self, layout: &Layout, expr: ExprId) -> bool {
        self.covered.contains(layout.places[expr].body.index()) && !self.seen.contains(expr.index())
    }
}

pub(crate) fn refine(solved: &Solved, _: &Settings, _: &dyn Fn()) -> (Option<Refinement>, Stats) {
    (None, Stats { engine: Engine::Solver, states: solved.instance_count, out_of_fuel: false })
}
