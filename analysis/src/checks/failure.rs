//! What every check of a run-time failure yields. `choice` decides which are reported, and where.

use fixedbitset::FixedBitSet;

use super::witness::Aspect;
use crate::core::{ExprId, Id};
use crate::findings::Finding;

pub(super) struct Failure<'a> {
    /// The call or reference that fails, or the arm that is missing.
    pub(super) site: ExprId,
    /// What to say if it is reported there.
    pub(super) finding: Finding,
    pub(super) evidence: Proof<'a>,
    /// The places whose own failure would explain this one.
    pub(super) through: Vec<ExprId>,
}

/// What it takes to believe a failure.
pub(super) enum Proof<'a> {
    /// Nothing: it is in the code, whoever calls that.
    Plain,
    /// A witness that the values of these expressions get to `at`.
    Values { at: ExprId, blamed: Vec<(ExprId, Aspect)> },
    /// A witness that the program gets there.
    Arrival,
    /// A witness that the arm is chosen.
    Choice,
    /// A run ended there, with these calls waiting, the innermost first.
    Run { waiting: &'a [ExprId], evaluated: &'a FixedBitSet },
}

impl<'a> Failure<'a> {
    pub(super) fn new(site: ExprId, finding: Finding, evidence: Proof<'a>) -> Self {
        Self { site, finding, evidence, through: Vec::new() }
    }

    /// The usual case: a call that fails with the values of these of its parts.
    pub(super) fn of_values(site: ExprId, finding: Finding, blamed: Vec<(ExprId, Aspect)>) -> Self {
        Self::new(site, finding, Proof::Values { at: site, blamed })
    }

    pub(super) fn through(self, through: Vec<ExprId>) -> Self {
        Self { through, ..self }
    }

    /// Whether the run that ended here came by that place.
    pub(super) fn has_run_by(&self, site: ExprId) -> bool {
        matches!(self.evidence, Proof::Run { evaluated, .. } if evaluated[site.index()])
    }
}
