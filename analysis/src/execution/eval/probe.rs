//! Code that a debugger adds to look at a stopped run. It has a top level of its own, whose names may stand for the
//! local variables of a frame, and which `eval` never sees.

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::parse;
use smol_str::SmolStr;

use super::environment::Environment;
use super::{Evaluator, ReadCode};
use crate::core::{Constant, Expr, ExprId, Id, Program, VarId, Variable};
use crate::expand::TopLevel;

pub(crate) struct Probe {
    /// A top-level form, to be run in an environment that has the local variables which it names.
    pub(crate) form: ExprId,
    /// The globals that it defines.
    pub(crate) defined: Vec<VarId>,
}

impl Evaluator {
    pub(in crate::execution) fn add_probe(
        &mut self,
        text: &str,
        variables: FxHashMap<SmolStr, VarId>,
    ) -> Result<Probe, String> {
        let mut names = Program::default();
        let ids: Vec<VarId> =
            variables.keys().map(|name| names.variables.push(Variable { name: name.clone() })).collect();
        let own = Environment::new(TopLevel::of(&names, &ids), variables);
        let (shared, first) = (std::mem::replace(&mut self.environment, own), self.image.program.exprs.len());
        let file = self.files.add_input(ReadCode::read(&parse(text), None), &self.folder);
        let added = self.join(file);
        self.environment = shared;
        let added = added.map_err(|mut errors| errors.swap_remove(0).message)?;
        let mut forms: Vec<ExprId> = added.into_iter().flat_map(|(_, forms)| forms).collect();
        let defines = |&form: &ExprId| match self.image.program.exprs[form] {
            Expr::Define { variable, .. } => Some(variable),
            _ => None,
        };
        let defined = forms.iter().filter_map(defines).collect();
        if self.image.layout.has_thunks {
            self.demand_values(first);
        }
        forms.insert(0, self.image.constant(Constant::Unspecified));
        let form = self.image.emit(Expr::Sequence(forms.into()));
        self.lay_out([form]);
        Ok(Probe { form, defined })
    }

    /// Among by-need code, a variable or a part of a list may hold a thunk.
    fn demand_values(&mut self, first: usize) {
        let added = (first..self.image.program.exprs.len()).map(ExprId::new);
        // A `set!` reads its variable first, only to see that it is defined.
        let dropped = added.clone().filter_map(|id| match &self.image.program.exprs[id] {
            Expr::Sequence(items) if items.len() > 1 => Some(items[0]),
            _ => None,
        });
        let dropped: FxHashSet<ExprId> = dropped.collect();
        for id in added.filter(|id| !dropped.contains(id)) {
            if let expr @ (Expr::Variable(_) | Expr::Call { .. }) = self.image.program.exprs[id].clone() {
                self.image.program_mut().exprs[id] = Expr::Demand(self.image.emit(expr));
            }
        }
    }
}
