//! A unit's code with some variables replaced by their values, spelled so that equal programs are equal texts.

use std::fmt::{Debug, Write};

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::core::{Clause, Expr, ExprId, QuotedCell, VarId};
use crate::expand::Unit;

#[derive(Default)]
pub(super) struct Unfolding {
    /// The expression that stands for each of these references.
    pub(super) values: FxHashMap<ExprId, ExprId>,
    /// These calls, whose operators stand for lambdas, become a `let` of the parameters.
    pub(super) calls: FxHashSet<ExprId>,
    /// Their bindings are left out.
    pub(super) dropped: FxHashSet<VarId>,
}

#[derive(Default)]
pub(super) struct NormalForm {
    pub(super) code: String,
    /// Those of its lambdas, which matter only where one is printed.
    pub(super) names: Vec<Option<SmolStr>>,
}

struct Speller<'u> {
    unit: &'u Unit,
    unfolding: &'u Unfolding,
    numbers: FxHashMap<VarId, usize>,
    count: usize,
    form: NormalForm,
}

impl NormalForm {
    pub(super) fn of(unit: &Unit, unfolding: &Unfolding) -> Self {
        let mut speller = Speller { unit, unfolding, numbers: FxHashMap::default(), count: 0, form: Self::default() };
        speller.sequence(&unit.program.forms);
        speller.form
    }
}

impl<'u> Speller<'u> {
    fn word(&mut self, word: impl Debug) {
        _ = write!(self.form.code, "{word:?} ");
    }

    fn is_kept(&self, variable: &VarId) -> bool {
        !self.unfolding.dropped.contains(variable)
    }

    fn bind(&mut self, variable: VarId) {
        self.count += 1;
        self.numbers.insert(variable, self.count);
        self.word("bind");
    }

    fn variable(&mut self, variable: VarId) {
        if !self.numbers.contains_key(&variable) {
            self.word((&self.unit.program.variables[variable].name, self.unit.externals.get(&variable)));
            self.bind(variable);
        }
        self.word(self.numbers[&variable]);
    }

    /// The variables, initialisers and body of what is or becomes a `let`.
    fn as_let(&self, id: ExprId) -> Option<(&'u [VarId], &'u [ExprId], ExprId)> {
        let program = &self.unit.program;
        match &program.exprs[id] {
            Expr::Let { variables, inits, body } => Some((variables, inits, *body)),
            Expr::Call { operator, operands } if self.unfolding.calls.contains(&id) => {
                let Expr::Lambda(lambda) = program.exprs[*self.unfolding.values.get(operator)?] else { return None };
                let [Clause { parameters, has_rest: false, body }] = &program.lambdas[lambda].clauses[..] else {
                    return None;
                };
                (parameters.len() == operands.len()).then_some((parameters, operands, *body))
            }
            _ => None,
        }
    }

    fn flatten(&self, id: ExprId, items: &mut Vec<ExprId>) {
        let binds_nothing = |variables: &[VarId]| !variables.iter().any(|it| self.is_kept(it));
        if let Some(&value) = self.unfolding.values.get(&id) {
            return self.flatten(value, items);
        }
        match (&self.unit.program.exprs[id], self.as_let(id)) {
            (_, Some((variables, _, body))) if binds_nothing(variables) => self.flatten(body, items),
            (Expr::Letrec { variables, body }, _) if binds_nothing(variables) => self.flatten(*body, items),
            (Expr::Sequence(parts), _) => parts.iter().for_each(|&part| self.flatten(part, items)),
            (Expr::Define { variable, .. }, _) if !self.is_kept(variable) => {}
            _ => items.push(id),
        }
    }

    fn sequence(&mut self, forms: &[ExprId]) {
        let mut items = Vec::new();
        forms.iter().for_each(|&form| self.flatten(form, &mut items));
        let last = items.pop();
        // Such as a docstring.
        items.retain(|&id| !matches!(self.unit.program.exprs[id], Expr::Constant(_)));
        self.form.code.push('(');
        items.into_iter().chain(last).for_each(|id| self.item(id));
        self.form.code.push(')');
    }

    fn item(&mut self, id: ExprId) {
        let (program, expr) = (&self.unit.program, &self.unit.program.exprs[id]);
        self.form.code.push('[');
        if let Some((variables, inits, body)) = self.as_let(id) {
            let kept: Vec<_> = variables.iter().zip(inits).filter(|(variable, _)| self.is_kept(variable)).collect();
            kept.iter().for_each(|&(_, &init)| self.sequence(&[init]));
            kept.iter().for_each(|&(&variable, _)| self.bind(variable));
            self.sequence(&[body]);
            return self.form.code.push(']');
        }
        self.word(std::mem::discriminant(expr));
        match expr {
            Expr::Constant(constant) => self.word(program.constant(*constant)),
            Expr::Matches { constants, .. } => constants.iter().for_each(|&it| self.word(program.constant(it))),
            Expr::Quoted(quoted) => program.quoted[*quoted].cells.iter().for_each(|cell| match cell {
                QuotedCell::Constant(constant) => self.word(program.constant(*constant)),
                _ => self.word(cell),
            }),
            Expr::Variable(variable) | Expr::Define { variable, .. } | Expr::Set { variable, .. } => {
                self.variable(*variable);
            }
            Expr::Opaque { assigns, .. } => assigns.iter().for_each(|&variable| self.variable(variable)),
            Expr::Builtin(builtin) => self.word(builtin),
            Expr::RecordProcedure(procedure) => {
                let procedure = &program.record_procedures[*procedure];
                self.word((&procedure.operation, &program.record_types[procedure.record].name));
            }
            Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
                self.form.names.push(program.lambdas[*lambda].name.clone());
                for clause in &program.lambdas[*lambda].clauses {
                    self.word(clause.has_rest);
                    clause.parameters.iter().for_each(|&parameter| self.bind(parameter));
                    self.sequence(&[clause.body]);
                }
            }
            Expr::Letrec { variables, .. } => {
                let dropped = &self.unfolding.dropped;
                variables.iter().filter(|it| !dropped.contains(it)).for_each(|&variable| self.bind(variable));
            }
            Expr::Frame { permissions, .. } | Expr::Grant { permissions, .. } | Expr::Permitted(permissions) => {
                let names = program.permissions.iter().enumerate().filter(|(bit, _)| permissions >> bit & 1 == 1);
                names.for_each(|(_, name)| self.word(name));
            }
            Expr::Call { .. }
            | Expr::If { .. }
            | Expr::Or(_)
            | Expr::Sequence(_)
            | Expr::Let { .. }
            | Expr::Demand(_)
            | Expr::Fail => {}
        }
        expr.children().for_each(|child| self.sequence(&[child]));
        self.form.code.push(']');
    }
}
