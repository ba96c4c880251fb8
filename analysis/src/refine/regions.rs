//! Brings the machine to large programs: each body is run by itself, from the values that may enter it.

use fixedbitset::FixedBitSet;

use super::Refiner;
use crate::core::{BodyId, Expr, ExprId, Id, VarId};
use crate::domain::{Kinds, SetId, Value};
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

impl Refiner<'_> {
    pub(super) fn run_reached_regions(&mut self, left_out: &FixedBitSet) {
        let Solved { layout, closed, .. } = self.solved;
        for (id, _) in layout.bodies.iter().filter(|(id, body)| closed.reaches(body.root) && !left_out[id.index()]) {
            self.run_region(id, closed, false);
        }
    }

    pub(super) fn run_draft_regions(&mut self, left_out: &FixedBitSet) {
        let Solved { layout, closed, open, .. } = self.solved;
        for (id, body) in layout.bodies.iter() {
            if open.reaches(body.root) && !closed.reaches(body.root) && !left_out[id.index()] {
                self.run_region(id, open, true);
            }
        }
        // A lambda in code that a finished run found dead is never made.
        for (id, body) in layout.bodies.iter() {
            if !open.reaches(body.root) && body.parent.is_some_and(|parent| self.refinement.covered[parent.index()]) {
                self.refinement.covered.insert(id.index());
            }
        }
    }

    fn run_region(&mut self, body: BodyId, solution: &Solution, is_draft: bool) {
        let solved = self.solved;
        let own_fuel =
            MAX_REGION_FUEL.min(BASE_FUEL + FUEL_PER_EXPRESSION * u64::from(solved.layout.bodies[body].size));
        let parameters = solved.layout.clause_of(&solved.program, body).map_or(&[][..], |clause| &clause.parameters);
        let arguments: Vec<Value> = parameters.iter().map(|&parameter| solution.variables[parameter]).collect();
        let known = (!is_draft).then_some(&self.refinement.variables);
        let region = Region { body, solution, known, allowance: &|site| allowance(solved, solution, site) };
        let Ok(observations) =
            self.workspace.run_region(self.options, region, &arguments, self.settings.fuel.unwrap_or(own_fuel))
        else {
            self.stats.out_of_fuel = true;
            return;
        };
        self.refinement.covered.insert(body.index());
        let is_complete = |variable: VarId| {
            let binding = &solved.layout.bindings[variable];
            let home = binding.definition.map(|definition| solved.layout.places[definition].body).or(binding.owner);
            !binding.is_set && home == Some(body) && (!is_draft || solved.closed.variables[variable].is_none())
        };
        self.accept(observations, solution, is_complete);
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
