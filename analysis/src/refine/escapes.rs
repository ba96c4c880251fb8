//! Finds the operands that may be left by a jump while another has work to do. Scheme does not say whether that work
//! comes first, so `auto` keeps the solver's facts there.

use fixedbitset::FixedBitSet;

use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{Expr, ExprId, Id, Primitive};
use crate::domain::Atom;
use crate::solver::Solved;

pub(super) fn add_escapes(solved: &Solved, sensitive: &mut FixedBitSet) {
    let Solved { program, layout, closed, open, universe, .. } = solved;
    let is_jump = |atom| match atom {
        Atom::Primitive(Primitive::Builtin(id)) => matches!(id.get().effect, Effect::Control(ControlBuiltin::Exit)),
        atom => matches!(atom, Atom::Continuation(..)),
    };
    let is_handled = |expr: ExprId| open.handled.contains(&layout.places[expr].body);
    let (mut jumps, mut raises) = (Vec::new(), Vec::new());
    for (id, expr) in program.exprs.iter().filter(|&(id, _)| open.reaches(id)) {
        let Expr::Call { operator, ref operands } = *expr else { continue };
        // A builtin such as `apply` may call what it is given.
        let passed = operands
            .iter()
            .filter(|_| matches!(program.exprs[operator], Expr::Builtin(id) if id.get().effect.takes_steps()));
        if passed.chain([&operator]).any(|&part| universe.atoms(open.values[part].procedures).any(is_jump)) {
            jumps.push(id);
        } else if (if closed.reaches(id) { closed } else { open }).values[id].is_none() && is_handled(id) {
            raises.push(id);
        }
    }
    let mut leaving = around(solved, jumps, &|_| true);
    leaving.union_with(&around(solved, raises, &is_handled));
    let contested: Vec<ExprId> = leaving.ones().filter_map(|operand| contested(solved, ExprId::new(operand))).collect();
    let dependent = around(solved, contested, &|_| true);
    sensitive.extend(dependent.ones().map(|expr| layout.places[ExprId::new(expr)].body.index()));
}

/// These expressions, and those that may wait for one, through the calls that `is_passed` accepts.
fn around(
    Solved { layout, open, .. }: &Solved,
    mut pending: Vec<ExprId>,
    is_passed: &dyn Fn(ExprId) -> bool,
) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(layout.places.len());
    while let Some(expr) = pending.pop() {
        match layout.places[expr].parent {
            _ if found.put(expr.index()) => {}
            Some(parent) => pending.push(parent),
            None => pending.extend(open.callers(layout.places[expr].body).filter(|&call| is_passed(call))),
        }
    }
    found
}

/// The call or `let` of which this is an operand, if another of its operands takes any steps.
fn contested(Solved { program, layout, .. }: &Solved, operand: ExprId) -> Option<ExprId> {
    let parent = layout.places[operand].parent?;
    let count = program.exprs[parent].unordered_children();
    let takes_steps = |other: ExprId| other != operand && program.exprs[other].child(0).is_some();
    ((layout.places[operand].index as usize) < count && program.exprs[parent].children().take(count).any(takes_steps))
        .then_some(parent)
}
