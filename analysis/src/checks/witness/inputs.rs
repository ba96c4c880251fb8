//! What the value of an expression is worked out from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Aspect;
use super::sources::Provenance;
use crate::builtins::{Builtin, ControlBuiltin, Effect, Leeway};
use crate::checks::Reporter;
use crate::core::{BodyId, Expr, ExprId, VarId};
use crate::domain::{Kinds, SetId, Value};
use crate::facts::Procedure;

/// How many expressions of its callees are read for one expression.
const MAX_READ_IN_CALLEES: u32 = 400;
/// Through how many variables a value is traced.
pub(super) const MAX_TRACED: usize = 400;

/// An expression's live parts, and those of the bodies that it may enter.
#[derive(Default)]
pub(super) struct LiveParts {
    pub(super) exprs: Vec<ExprId>,
    entered: FxHashSet<BodyId>,
}

pub(super) struct Inputs<'r, 'a> {
    pub(super) reporter: &'r Reporter<'a>,
    pub(super) sources: FxHashMap<VarId, Provenance>,
}

/// Whether the engines name each of its members.
pub(super) fn is_listed(value: Value) -> bool {
    value.objects == SetId::EMPTY && (Kinds::BOOLEAN | Kinds::NULL).contains(value.any)
}

fn takes_input(builtin: &Builtin) -> bool {
    matches!(builtin.effect, Effect::Control(ControlBuiltin::Host))
        || matches!(builtin.leeway, Leeway::Open | Leeway::Varying)
        || builtin.parameters.iter().any(|&kinds| kinds != Kinds::ANY && kinds.contains(Kinds::PORT))
}

impl<'r, 'a> Inputs<'r, 'a> {
    pub(super) fn new(reporter: &'r Reporter<'a>) -> Self {
        Self { reporter, sources: FxHashMap::default() }
    }

    /// The body that it is a parameter of.
    pub(super) fn parameter(&self, variable: VarId) -> Option<BodyId> {
        let (program, layout) = (self.reporter.facts.program(), self.reporter.facts.layout());
        let has_it =
            |&owner: &BodyId| layout.clause_of(program, owner).is_some_and(|it| it.parameters.contains(&variable));
        layout.bindings[variable].owner.filter(has_it)
    }

    pub(super) fn is_within(&self, expr: ExprId, body: BodyId) -> bool {
        let layout = self.reporter.facts.layout();
        std::iter::successors(Some(layout.places[expr].body), |&it| layout.bodies[it].parent).any(|it| it == body)
    }

    /// The expression that gives a variable its first value, unless a call does.
    pub(super) fn definition(&self, variable: VarId) -> Option<ExprId> {
        let (program, layout) = (self.reporter.facts.program(), self.reporter.facts.layout());
        let is_init = |&source: &ExprId| {
            layout.places[source].parent.is_some_and(|it| matches!(program.exprs[it], Expr::Let { .. }))
        };
        layout.bindings[variable].definition.or_else(|| self.reporter.bound_from(variable).into_iter().find(is_init))
    }

    /// The required parameters with their operands, unless the call enters the body by way of a builtin.
    pub(super) fn passed(&self, call: ExprId, body: BodyId) -> Option<Vec<(VarId, ExprId)>> {
        let (facts, layout) = (self.reporter.facts, self.reporter.facts.layout());
        let Expr::Call { operator, ref operands } = facts.program().exprs[call] else { return None };
        let clause = layout.clause_of(facts.program(), body)?;
        let is_direct =
            facts.procedures(facts.open().values[operator]).contains(&Procedure::Lambda(layout.lambda_of(body)?));
        is_direct
            .then(|| clause.parameters[..clause.required()].iter().copied().zip(operands.iter().copied()).collect())
    }

    /// The operands that a parameter of `body` gets its value from, each with whether that is all of the operand.
    pub(super) fn operands_for(&self, variable: VarId, call: ExprId, body: BodyId) -> Vec<(ExprId, bool)> {
        if self.parameter(variable) != Some(body) {
            return Vec::new();
        }
        let passed = self.passed(call, body).unwrap_or_default();
        match passed.iter().find(|&&(parameter, _)| parameter == variable) {
            Some(&(_, operand)) => vec![(operand, true)],
            None => self.reporter.facts.program().exprs[call]
                .children()
                .skip(1 + passed.len())
                .map(|it| (it, false))
                .collect(),
        }
    }

    /// Adds the variables that may be to blame for this aspect of the expression's value.
    pub(super) fn blame(&self, id: ExprId, aspect: Aspect, blamed: &mut Vec<(VarId, Aspect)>) {
        let (reporter, expr) = (self.reporter, &self.reporter.facts.program().exprs[id]);
        match *expr {
            _ if !reporter.facts.is_live(id) => {}
            Expr::Variable(variable) => self.blame_variable(variable, aspect, blamed),
            Expr::Call { operator, ref operands } => {
                self.read_by_callees(id).into_iter().for_each(|it| self.blame_variable(it, Aspect::Contents, blamed));
                let callee = reporter.facts.open().values[operator];
                if aspect == Aspect::Contents || !reporter.prober().has_fixed_kinds(id, callee) {
                    operands.iter().for_each(|&operand| self.blame(operand, Aspect::Contents, blamed));
                }
                if !self.is_named_procedure(operator) {
                    self.blame(operator, Aspect::Contents, blamed);
                }
            }
            // A test is to blame where it keeps the other arm's values away.
            Expr::If { test, then, otherwise } => {
                let is_settled = !reporter.facts.is_live(then) || !reporter.facts.is_live(otherwise);
                is_settled.then(|| self.blame(test, Aspect::Contents, blamed));
                [then, otherwise].into_iter().for_each(|arm| self.blame(arm, aspect, blamed));
            }
            Expr::Sequence(_) | Expr::Let { .. } => {
                expr.children().last().into_iter().for_each(|it| self.blame(it, aspect, blamed))
            }
            _ => expr.children().for_each(|part| self.blame(part, aspect, blamed)),
        }
    }

    pub(super) fn blame_variable(&self, variable: VarId, aspect: Aspect, blamed: &mut Vec<(VarId, Aspect)>) {
        match blamed.iter().position(|&(own, _)| own == variable) {
            Some(index) if blamed[index].1 >= aspect => return,
            Some(index) => blamed[index].1 = aspect,
            None => blamed.push((variable, aspect)),
        }
        if let Some(definition) = self.definition(variable).filter(|_| blamed.len() < MAX_TRACED) {
            self.blame(definition, aspect, blamed);
        }
    }

    fn is_named_procedure(&self, operator: ExprId) -> bool {
        let facts = self.reporter.facts;
        let Expr::Variable(name) = facts.program().exprs[operator] else { return false };
        let binding = &facts.layout().bindings[name];
        binding.definition.is_some() && !binding.is_set && self.is_single(facts.open().variables[name])
    }

    /// The variables that it reads, with those that their definitions and its callees read.
    pub(super) fn variables(&self, id: ExprId) -> Vec<VarId> {
        let (mut variables, mut pending) = (Vec::new(), vec![id]);
        while let Some(expr) = pending.pop().filter(|_| variables.len() < MAX_TRACED) {
            for variable in self.free_variables(&self.work(expr)) {
                if !variables.contains(&variable) {
                    variables.push(variable);
                    pending.extend(self.definition(variable));
                }
            }
        }
        variables
    }

    pub(super) fn work(&self, id: ExprId) -> LiveParts {
        self.work_from(vec![id], None)
    }

    pub(super) fn work_from(&self, mut pending: Vec<ExprId>, mut call: Option<ExprId>) -> LiveParts {
        let (facts, mut work, mut size) = (self.reporter.facts, LiveParts::default(), 0);
        loop {
            for body in call.take().into_iter().flat_map(|call| facts.open().callees(call)) {
                if size < MAX_READ_IN_CALLEES && work.entered.insert(body) {
                    size += facts.layout().bodies[body].size;
                    pending.push(facts.layout().bodies[body].root);
                }
            }
            let Some(id) = pending.pop() else { return work };
            let expr = &facts.program().exprs[id];
            let is_named = matches!(*expr, Expr::Call { operator, .. } if self.is_named_procedure(operator));
            pending.extend(expr.children().skip(usize::from(is_named)).filter(|&part| facts.is_live(part)));
            work.exprs.push(id);
            call = matches!(expr, Expr::Call { .. }).then_some(id);
        }
    }

    pub(super) fn read_by_callees(&self, call: ExprId) -> Vec<VarId> {
        let mut variables = self.free_variables(&self.work_from(Vec::new(), Some(call)));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub(super) fn free_variables(&self, work: &LiveParts) -> Vec<VarId> {
        let (program, layout) = (self.reporter.facts.program(), self.reporter.facts.layout());
        let free = |&id: &ExprId| match program.exprs[id] {
            Expr::Variable(it) if layout.bindings[it].owner.is_none_or(|owner| !work.entered.contains(&owner)) => {
                Some(it)
            }
            _ => None,
        };
        work.exprs.iter().filter_map(free).collect()
    }

    pub(super) fn is_input(&self, id: ExprId) -> bool {
        let facts = self.reporter.facts;
        match facts.program().exprs[id] {
            Expr::Opaque { .. } | Expr::Permitted(_) => true,
            Expr::Call { operator, .. } => {
                let callee = facts.open().values[operator];
                let asks = |callee| matches!(callee, Procedure::Builtin(id) if takes_input(id.get()));
                callee.any.contains(Kinds::PROCEDURE) || facts.procedures(callee).into_iter().any(asks)
            }
            _ => false,
        }
    }

    pub(super) fn is_single(&self, value: Value) -> bool {
        let members = |set| self.reporter.facts.universe().members(set).len();
        value.any.iter().count() + members(value.constants) + members(value.procedures) + members(value.objects) <= 1
    }
}
