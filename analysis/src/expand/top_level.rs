//! What the earlier inputs to a REPL or to `eval` have defined and imported.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::interface::BindingLink;
use super::pieces::may_hold_pairs;
use super::unit::{External, Unit};
use crate::builtins::Kinds;
use crate::core::{Expr, ExprId, Program, VarId};

#[derive(Default)]
pub(crate) struct TopLevel {
    /// Each name's macro or import, or nothing for a variable of its own.
    pub(super) names: FxHashMap<SmolStr, Option<BindingLink>>,
    /// What the inputs' procedures may do whenever they are called.
    assigned: FxHashSet<SmolStr>,
    changes_pairs: bool,
}

impl TopLevel {
    /// The top level of a program with these variables.
    pub(crate) fn of(program: &Program, variables: &[VarId]) -> Self {
        let name = |variable: VarId| &program.variables[variable].name;
        let names = variables.iter().map(|&variable| (name(variable).clone(), None)).collect();
        let (mut top, variables) = (Self { names, ..Self::default() }, FxHashSet::from_iter(variables));
        top.note_changes(program, |variable| variables.contains(&variable).then(|| name(variable)));
        top
    }

    /// Only what it says of these names.
    pub(super) fn part(&self, wanted: &FxHashSet<SmolStr>) -> Self {
        let names = wanted.iter().filter_map(|name| Some((name.clone(), *self.names.get(name)?))).collect();
        let assigned = wanted.iter().filter(|&name| self.assigned.contains(name)).cloned().collect();
        Self { names, assigned, changes_pairs: self.changes_pairs }
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.names.contains_key(name) || self.assigned.contains(name)
    }

    pub(crate) fn add(&mut self, input: &Unit) {
        let name = |variable: VarId| match input.externals.get(&variable)? {
            External::TopLevel(_) | External::Builtin(_) => Some(&input.program.variables[variable].name),
            _ => None,
        };
        let exports = input.exported.interface.exports.iter();
        self.names.extend(exports.map(|(name, link)| (name.clone(), Some(*link))));
        let assigned_builtins = input.externals.iter().filter(|(_, it)| matches!(it, External::Builtin(_)));
        let variables = input.globals.iter().chain(assigned_builtins.map(|(variable, _)| variable));
        self.names.extend(variables.filter_map(|&variable| Some((name(variable)?.clone(), None))));
        self.note_changes(&input.program, name);
    }

    fn note_changes<'n>(&mut self, program: &Program, name: impl Fn(VarId) -> Option<&'n SmolStr>) {
        let run_once: FxHashSet<ExprId> = program.forms.iter().copied().collect();
        for (id, expr) in program.exprs.iter() {
            match *expr {
                Expr::Set { variable, .. } if !run_once.contains(&id) => self.assigned.extend(name(variable).cloned()),
                Expr::Builtin(builtin) => self.changes_pairs |= builtin.get().sets_part_of(Kinds::PAIR),
                _ => {}
            }
        }
    }

    /// Whether earlier code may change a variable that the next input defines with this value.
    pub(super) fn may_change(&self, name: &str, value: &Expr) -> bool {
        self.assigned.contains(name) || self.changes_pairs && may_hold_pairs(value)
    }
}
