//! Orders the assignments that top-level forms make, in a program that is too large to run whole.
//!
//! If only such forms assign a variable, code that runs during certain forms sees only the values that it has then.

use rustc_hash::FxHashMap;

use super::Refiner;
use crate::core::{BodyId, Expr, ExprId, Id, Table, VarId};
use crate::domain::Value;
use crate::solver::Solved;

impl Refiner<'_> {
    pub(super) fn order_top_level_assignments(&mut self) {
        let Solved { program, layout, closed, .. } = self.solved;
        // A continuation, or unknown code, could run a form again or a procedure at any time.
        if !closed.capturing_calls.is_clear()
            || closed.meets_unknown_code
            || !program.restarts.is_empty()
            || layout.has_thunks
        {
            return;
        }
        let assignments = assignments(self.solved);
        if assignments.is_empty() {
            return;
        }
        let spans = spans(self.solved);
        for (id, expr) in program.exprs.iter().filter(|&(id, _)| closed.reaches(id)) {
            let Expr::Variable(variable) = expr else { continue };
            let (Some(assignments), (first, last)) = (assignments.get(variable), spans[layout.places[id].body]) else {
                continue;
            };
            // An assignment takes effect as its form ends.
            let start = assignments.partition_point(|&(form, _)| form < first).saturating_sub(1);
            let seen = assignments[start..].iter().take_while(|&&(form, _)| form < last);
            let seen = self.workspace.universe.join_all(seen.map(|&(_, value)| closed.values[value]));
            let known =
                Some(self.refinement.values[id]).filter(|value| *value != Value::NONE).unwrap_or(closed.values[id]);
            if !seen.is_none() {
                self.refinement.values[id] = self.workspace.universe.meet(known, seen, &[]);
            }
        }
    }
}

/// For each variable that only top-level forms assign: those forms in order, each with the value's expression.
fn assignments(Solved { program, layout, .. }: &Solved) -> FxHashMap<VarId, Vec<(usize, ExprId)>> {
    let mut found: FxHashMap<VarId, Vec<(usize, ExprId)>> = FxHashMap::default();
    for (form, &root) in program.forms.iter().enumerate() {
        if let Expr::Define { variable, value } | Expr::Set { variable, value, .. } = program.exprs[root]
            && layout.bindings[variable].is_set
        {
            found.entry(variable).or_default().push((form, value));
        }
    }
    for (id, expr) in program.exprs.iter().filter(|&(id, _)| layout.is_placed(id)) {
        let is_form = layout.places[id].parent.is_none() && layout.places[id].body.index() < program.forms.len();
        match expr {
            Expr::Define { variable, .. } | Expr::Set { variable, .. } if !is_form => _ = found.remove(variable),
            Expr::Opaque { assigns, .. } => assigns.iter().for_each(|variable| _ = found.remove(variable)),
            _ => {}
        }
    }
    found
}

/// For each body, the first and the last form during which it may run.
fn spans(Solved { program, layout, closed, .. }: &Solved) -> Table<BodyId, (usize, usize)> {
    let mut callees: Table<BodyId, Vec<BodyId>> = Table::filled(Vec::new(), layout.bodies.len());
    closed.calls.iter().for_each(|&(site, callee)| callees[layout.places[site].body].push(callee));
    let earliest = |forms: &mut dyn Iterator<Item = usize>| {
        let mut found = Table::<BodyId, _>::filled(None, layout.bodies.len());
        for form in forms {
            let mut pending = vec![BodyId::new(form)];
            while let Some(body) = pending.pop() {
                if found[body].is_none() {
                    found[body] = Some(form);
                    pending.extend(&callees[body]);
                }
            }
        }
        found
    };
    let (first, last) = (earliest(&mut (0..program.forms.len())), earliest(&mut (0..program.forms.len()).rev()));
    // A handler runs where something fails, which no call shows.
    let has_handlers = layout.raise.is_some();
    let span =
        |body: BodyId| first[body].zip(last[body]).filter(|_| !has_handlers || body.index() < program.forms.len());
    layout.bodies.ids().map(|body| span(body).unwrap_or((0, usize::MAX))).collect()
}
