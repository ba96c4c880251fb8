//! A run of one body: which calls it follows, and what it gives up to the solver for the rest.

use super::stack::KontId;
use super::store::AbstractAddress;
use super::{AbstractMachine, AbstractState, EnvId};
use crate::core::{BodyId, Expr, ExprId, Id, Primitive, Table, VarId};
use crate::domain::{Atom, Kinds, SetId, Value};
use crate::machine::PendingCall;
use crate::solver::Solution;

/// A region follows a call only if it has no more callees than this, none of them larger than this
/// many expressions, and no more than this many calls are waiting.
const MAX_FOLLOWED_CALLEES: usize = 3;
const MAX_FOLLOWED_SIZE: u32 = 200;
const MAX_FOLLOWED_DEPTH: usize = 12;

/// The work that a region may put into following a call that could change the region's own cells.
const OWN_CELLS_ALLOWANCE: u64 = 2_000;

/// One body, run from the solver's entry values, with the solver's summary for whatever it does not follow.
#[derive(Clone, Copy)]
pub(crate) struct Region<'a> {
    pub(crate) body: BodyId,
    pub(crate) solution: &'a Solution,
    /// What earlier runs found variables to hold, where they did.
    pub(crate) known: Option<&'a Table<VarId, Value>>,
    /// How much work following the calls at one site of the body may take, given the site.
    pub(crate) allowance: &'a dyn Fn(ExprId) -> u64,
}

impl AbstractMachine<'_, '_> {
    /// The solver's value for a reference, less what earlier runs ruled out.
    pub(super) fn solved_reference(&mut self, site: ExprId, variable: VarId) -> Value {
        let Some(region) = self.region else { return Value::NONE };
        match region.known.map(|known| known[variable]).filter(|known| !known.is_none()) {
            Some(known) => self.shared.universe.meet(region.solution.values[site], known, &[]),
            None => region.solution.values[site],
        }
    }

    /// Whether a region runs the callees itself, rather than take the solver's word for the call.
    pub(super) fn follows(
        &mut self,
        call: PendingCall,
        state: &AbstractState,
        procedure: Value,
        region: Region<'_>,
    ) -> bool {
        let universe = &self.shared.universe;
        if procedure.any.contains(Kinds::PROCEDURE)
            || universe.members(procedure.procedures).len() > MAX_FOLLOWED_CALLEES
        {
            return false;
        }
        let mut enters = false;
        for atom in universe.atoms(procedure.procedures) {
            match atom {
                Atom::Primitive(Primitive::Builtin(builtin)) if builtin.get().effect.takes_steps() => return false,
                Atom::Primitive(_) => {}
                Atom::Closure(lambda, _) if !self.program.lambdas[lambda].in_prelude => {
                    let Some((body, _)) = self.layout.entered(self.program, lambda, call.count) else { continue };
                    let is_tail = self.layout.places[call.site].is_tail;
                    let mut waiting = self.stack.active_bodies(state.kont).enumerate();
                    if self.layout.bodies[body].size > MAX_FOLLOWED_SIZE
                        || !is_tail && waiting.any(|(depth, own)| own == body || depth == MAX_FOLLOWED_DEPTH)
                    {
                        return false;
                    }
                    enters = true;
                }
                _ => return false,
            }
        }
        if enters && state.kont == KontId::HALT {
            let inputs = &state.operands[state.operands.len() - call.count - 1..];
            // The solver's summary would cost this region all that it knows of its own cells.
            let own_cells = if self.holds_changing_cells(inputs) { OWN_CELLS_ALLOWANCE } else { 0 };
            self.following_until = (self.spent + (region.allowance)(call.site).max(own_cells)).min(self.fuel / 2);
        }
        !enters || self.spent < self.following_until
    }

    fn holds_changing_cells(&self, inputs: &[Value]) -> bool {
        let universe = &self.shared.universe;
        let is_own =
            |set: SetId| universe.members(set).last().is_some_and(|&id| universe.atom(id).is_local_to_machine());
        inputs.iter().any(|input| is_own(input.procedures) || is_own(input.objects))
            && self.store.entries.iter().any(|entry| !entry.has_escaped && self.can_change(entry.address))
    }

    /// Code that the region does not follow runs at `site`, and gets these values.
    pub(super) fn hand_over(&mut self, region: Region<'_>, site: ExprId, inputs: &[Value], env: EnvId) {
        let mut named: Vec<VarId> = Vec::new();
        if let Expr::Opaque { ref reads, ref assigns } = self.program.exprs[site] {
            let variable =
                |&read: &ExprId| if let Expr::Variable(own) = self.program.exprs[read] { Some(own) } else { None };
            named.extend(reads.iter().filter_map(variable).chain(assigns.iter().copied()));
        }
        let cell = |variable| Some(self.address(variable, self.scope(variable, env)?));
        let cells: Vec<AbstractAddress> = named.into_iter().filter_map(cell).collect();
        if region.solution.capturing_calls.contains(site.index()) {
            // It may return again later, when anything here has changed.
            self.mark_escaped(|_| true);
        } else {
            self.escape_all(inputs, &cells);
        }
    }
}
