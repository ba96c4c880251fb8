//! Brings the machine to large programs: each body is run by itself, from the values that may enter it.
//!
//! Callers go first, so that what they rule out narrows their callees' arguments.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Refiner;
use crate::core::{BodyId, Expr, ExprId, Id, Table, VarId};
use crate::domain::{Atom, Kinds, SetId, Value};
use crate::machine::Region;
use crate::solver::{Solution, Solved};

/// The work that a region may take: a fixed part, a part for each of its expressions, and a ceiling.
const BASE_FUEL: u64 = 40_000;
const FUEL_PER_EXPRESSION: u64 = 400;
const MAX_REGION_FUEL: u64 = 2_000_000;

/// The work that following the calls at one site may take, if the solver cannot tell which of several
/// procedures it gives, and if the solver is unsure of anything else about its value.
const PROCEDURES_ALLOWANCE: u64 = 4_000;
const DATA_ALLOWANCE: u64 = 250;

/// How many expressions a program's imports may have and still get regions. Their own files have those anyway.
const MAX_REFINED_IMPORTS: u32 = 2_000;

/// With more calls than this, a body starts from the solver's arguments.
const MAX_NARROWING_CALLS: usize = 200;

/// What [`direct_operands`] gave for each site, which may have very many callees.
type Direct<'a> = FxHashMap<ExprId, Option<&'a [ExprId]>>;

impl<'a> Refiner<'a> {
    pub(super) fn run_reached_regions(&mut self, left_out: &FixedBitSet) {
        let closed = &self.solved.closed;
        let mut direct = Direct::default();
        for body in callers_first(self.solved).into_iter().filter(|body| !left_out[body.index()]) {
            match self.arguments(body, &mut direct) {
                Some(arguments) => self.run_region(body, &arguments, closed, true),
                None => self.refinement.covered.insert(body.index()),
            }
        }
    }

    pub(super) fn run_draft_regions(&mut self, left_out: &FixedBitSet) {
        let Solved { program, layout, closed, open, .. } = self.solved;
        for (id, body) in layout.bodies.iter() {
            if open.reaches(body.root) && !closed.reaches(body.root) && !left_out[id.index()] {
                let parameters = layout.clause_of(program, id).map_or(&[][..], |clause| &clause.parameters);
                let arguments: Vec<Value> = parameters.iter().map(|&parameter| open.variables[parameter]).collect();
                self.run_region(id, &arguments, open, false);
            }
        }
        // A lambda in code that a finished run found dead is never made.
        for (id, body) in layout.bodies.iter() {
            if !open.reaches(body.root) && body.parent.is_some_and(|parent| self.refinement.covered[parent.index()]) {
                self.refinement.covered.insert(id.index());
            }
        }
    }

    fn run_region(&mut self, body: BodyId, arguments: &[Value], solution: &Solution, uses_earlier_runs: bool) {
        let solved = self.solved;
        let own_fuel =
            MAX_REGION_FUEL.min(BASE_FUEL + FUEL_PER_EXPRESSION * u64::from(solved.layout.bodies[body].size));
        let known = uses_earlier_runs.then_some(&self.refinement.variables);
        let region = Region { body, solution, known, allowance: &|site| allowance(solved, solution, site) };
        let Ok(observations) =
            self.workspace.run_region(self.options, region, arguments, self.settings.fuel.unwrap_or(own_fuel))
        else {
            self.stats.out_of_fuel = true;
            return;
        };
        self.refinement.covered.insert(body.index());
        let is_complete = |variable: VarId| {
            let binding = &solved.layout.bindings[variable];
            let home = binding.definition.map(|definition| solved.layout.places[definition].body).or(binding.owner);
            !binding.is_set && home == Some(body) && (uses_earlier_runs || solved.closed.variables[variable].is_none())
        };
        self.accept(observations, solution, is_complete);
    }

    /// What the body's parameters may be. None if earlier runs ruled out every call of it.
    fn arguments(&mut self, body: BodyId, direct: &mut Direct<'a>) -> Option<Vec<Value>> {
        let Solved { program, layout, closed, .. } = self.solved;
        let Some(clause) = layout.clause_of(program, body) else { return Some(Vec::new()) };
        let mut arguments: Vec<Value> =
            clause.parameters.iter().map(|&parameter| closed.variables[parameter]).collect();
        if closed.entered_from_outside.contains(&body) || closed.callers(body).len() > MAX_NARROWING_CALLS {
            return Some(arguments);
        }
        let sites = closed.callers(body).filter(|&site| !self.refinement.rules_out(layout, site));
        let operands = |site: ExprId| *direct.entry(site).or_insert_with(|| direct_operands(self.solved, site));
        let Some(calls) = sites.map(operands).collect::<Option<Vec<_>>>() else { return Some(arguments) };
        if calls.is_empty() {
            return None;
        }
        for (index, argument) in arguments[..clause.required()].iter_mut().enumerate() {
            let value = |operands: &&[ExprId]| match self.refinement.values[operands[index]] {
                Value::NONE => closed.values[operands[index]],
                refined => refined,
            };
            let passed = self.workspace.universe.join_all(calls.iter().map(value));
            *argument = self.workspace.universe.meet(*argument, passed, &[]);
        }
        Some(arguments)
    }
}

/// The bodies that keep the solver's facts.
pub(super) fn left_out(solved: &Solved) -> FixedBitSet {
    let Solved { program, layout, .. } = solved;
    let forms = program.prelude_forms..program.prelude_forms + program.imported_forms;
    let (mut imported, mut size) = (FixedBitSet::with_capacity(layout.bodies.len()), 0);
    for (id, body) in layout.bodies.iter().filter(|_| !forms.is_empty()) {
        if body.parent.map_or(forms.contains(&id.index()), |parent| imported[parent.index()]) {
            imported.insert(id.index());
            size += body.size;
        }
    }
    if size <= MAX_REFINED_IMPORTS {
        imported.clear();
    }
    imported
}

/// The operands of a call that enters the user's lambdas only by calling them itself.
fn direct_operands(solved: &Solved, site: ExprId) -> Option<&[ExprId]> {
    let Expr::Call { operator, ref operands } = solved.program.exprs[site] else { return None };
    let procedure = solved.closed.values[operator];
    let is_direct = |atom| match atom {
        Atom::Closure(lambda, _) => !solved.program.lambdas[lambda].in_prelude,
        Atom::Primitive(crate::core::Primitive::Builtin(builtin)) => !builtin.get().effect.takes_steps(),
        _ => true,
    };
    (!procedure.any.contains(Kinds::PROCEDURE) && solved.universe.atoms(procedure.procedures).all(is_direct))
        .then_some(operands)
}

/// Fuel goes where the solver is imprecise.
fn allowance(solved: &Solved, solution: &Solution, site: ExprId) -> u64 {
    let (value, place) = (solution.values[site], solved.layout.places[site]);
    let is_discarded = place.parent.is_none_or(|parent| {
        matches!(&solved.program.exprs[parent], sequence @ Expr::Sequence(_) if !sequence.yields_child(place.index as usize))
    });
    let universe = &solved.universe;
    let is_settled = universe.kinds(value).bits().count_ones() <= 1
        && universe.members(value.constants).len() <= 1
        && value.objects == SetId::EMPTY
        && value.procedures == SetId::EMPTY;
    if is_discarded || is_settled || universe.kinds(value) == Kinds::NUMBER {
        0
    } else if universe.members(value.procedures).len() > 1 && universe.kinds(value).bits().count_ones() <= 3 {
        PROCEDURES_ALLOWANCE
    } else {
        DATA_ALLOWANCE
    }
}

/// The top-level forms in order, then the bodies that they reach in reverse postorder of the call graph.
fn callers_first(solved: &Solved) -> Vec<BodyId> {
    let Solved { program, layout, closed, .. } = solved;
    let mut callees: Table<BodyId, Vec<BodyId>> = Table::filled(Vec::new(), layout.bodies.len());
    closed.calls.iter().for_each(|&(site, callee)| callees[layout.places[site].body].push(callee));
    let mut is_met = Table::filled(false, layout.bodies.len());
    let mut finished = Vec::new();
    for start in layout.bodies.ids().filter(|&body| closed.reaches(layout.bodies[body].root)) {
        let mut path = Vec::from_iter((!std::mem::replace(&mut is_met[start], true)).then_some(start));
        while let Some(&body) = path.last() {
            match callees[body].pop() {
                Some(callee) if !std::mem::replace(&mut is_met[callee], true) => path.push(callee),
                Some(_) => {}
                None => finished.extend(path.pop()),
            }
        }
    }
    finished.reverse();
    finished.sort_by_key(|body| body.index().min(program.forms.len()));
    finished
}
