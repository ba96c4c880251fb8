//! The procedures and records that a program may print, which shows their names.

use rustc_hash::FxHashSet;

use super::Facts;
use crate::core::{Expr, ExprId};
use crate::domain::{Atom, Object};
use crate::implementations::{PRINTERS, has_word};

impl Facts {
    /// A call that may print a procedure or an object of which `is_wanted` holds, by itself or inside data.
    pub(crate) fn printer_of(&self, is_wanted: impl Fn(Atom) -> bool) -> Option<ExprId> {
        let (program, universe, open) = (self.program(), &self.solved.universe, self.open());
        let mut seen = FxHashSet::default();
        program.exprs.iter().filter(|&(id, _)| self.is_live(id)).find_map(|(id, expr)| {
            let Expr::Call { operator, operands } = expr else { return None };
            let prints = matches!(program.exprs[*operator], Expr::Builtin(it) if has_word(PRINTERS, it.get().name));
            let mut pending: Vec<_> = operands.iter().filter(|_| prints).map(|&operand| open.values[operand]).collect();
            while let Some(value) = pending.pop() {
                let members = universe.members(value.procedures).iter().chain(universe.members(value.objects));
                for &member in members.filter(|&&member| seen.insert(member)) {
                    match universe.atom(member) {
                        atom if is_wanted(atom) => return Some(id),
                        // Merged data seem to hold everything.
                        Atom::Object(Object { shape, .. }) if !self.solved.is_crowded => {
                            pending.extend((0..shape.fields).map(|field| open.heap.field(member, field)));
                        }
                        _ => {}
                    }
                }
            }
            None
        })
    }
}
