//! Whether a value really varies, or only seems to.

use rustc_hash::FxHashSet;

use super::blindness::is_plain;
use super::inputs::{Inputs, MAX_TRACED, is_listed};
use crate::builtins::Effect;
use crate::core::{BodyId, Expr, ExprId, VarId};
use crate::domain::Kinds;
use crate::facts::Subject;

/// How far the engines' values for something can be taken at their word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Provenance {
    /// The program spells each of them out.
    Written,
    /// It is worked out from such values. So it is always the same, although the engines list several.
    Computed,
    /// It depends on what a loop computes, or on changing state.
    Varying,
    /// It comes from the world, or from code that we cannot see.
    Input,
}

/// A walk back from a value to all that it is made of.
#[derive(Default)]
struct BackwardWalk {
    pending: Vec<ExprId>,
    variables: FxHashSet<VarId>,
}

impl Inputs<'_, '_> {
    pub(super) fn source(&mut self, id: ExprId) -> Provenance {
        self.finish(BackwardWalk { pending: vec![id], ..BackwardWalk::default() }, Provenance::Written)
    }

    pub(super) fn source_of_variable(&mut self, variable: VarId) -> Provenance {
        if let Some(&known) = self.sources.get(&variable) {
            return known;
        }
        self.sources.insert(variable, Provenance::Written);
        let mut trace = BackwardWalk::default();
        let own = self.step_over_variable(variable, &mut trace);
        let traced = self.finish(trace, own);
        // However it varies, it takes only values that the program spells out.
        let source = if traced >= Provenance::Varying && self.is_listed_variable(variable) {
            Provenance::Written
        } else {
            traced
        };
        self.sources.insert(variable, source);
        source
    }

    fn is_listed_variable(&self, variable: VarId) -> bool {
        is_listed(self.reporter.facts.value_of(Subject::Variable(variable)))
    }

    fn finish(&mut self, mut trace: BackwardWalk, mut found: Provenance) -> Provenance {
        let facts = self.reporter.facts;
        while let Some(id) = trace.pending.pop().filter(|_| found != Provenance::Input) {
            let expr = &facts.program().exprs[id];
            trace.pending.extend(expr.children());
            let mut variables = Vec::new();
            match *expr {
                Expr::Variable(variable) => variables.push(variable),
                _ if self.is_input(id) => return Provenance::Input,
                Expr::Call { .. } => {
                    let inner = self.work_from(Vec::new(), Some(id));
                    if inner.exprs.iter().any(|&it| self.is_input(it)) {
                        return Provenance::Input;
                    }
                    found = found.max(if self.is_as_written(id) { Provenance::Written } else { Provenance::Computed });
                    variables = self.free_variables(&inner);
                }
                _ => {}
            }
            for variable in variables {
                found = found.max(match trace.variables.len() + self.sources.len() {
                    MAX_TRACED.. => Provenance::Varying,
                    _ if self.is_listed_variable(variable) => self.source_of_variable(variable),
                    _ => self.step_over_variable(variable, &mut trace),
                });
            }
        }
        found
    }

    /// Whether the call gives one value, a part of its argument, or a list that nothing unclear has sifted.
    fn is_as_written(&self, call: ExprId) -> bool {
        let (facts, value) = (self.reporter.facts, self.reporter.facts.value(call));
        let is_test = value.any.contains(Kinds::BOOLEAN) && facts.universe().kinds(value) == Kinds::BOOLEAN;
        self.is_single(value)
            || !is_test && self.is_plain_call(call)
            || Kinds::LIST.contains(facts.universe().kinds(value)) && !self.has_open_question(call)
    }

    /// Whether it only moves values about.
    fn is_plain_call(&self, call: ExprId) -> bool {
        let is_plain_step = |step: ExprId| self.effects(step).all(is_plain);
        self.work_from(vec![], Some(call)).exprs.into_iter().chain([call]).all(is_plain_step)
            && !self.has_open_question(call)
    }

    fn step_over_variable(&self, variable: VarId, trace: &mut BackwardWalk) -> Provenance {
        let (facts, solution) = (self.reporter.facts, self.reporter.facts.solution(Subject::Variable(variable)));
        if !trace.variables.insert(variable) {
            return Provenance::Written;
        }
        let is_set = facts.layout().bindings[variable].is_set;
        let mut varies = is_set || facts.universe().kinds(solution.variables[variable]).intersects(solution.mutated);
        trace.pending.extend(if is_set {
            self.reporter.bound_from(variable)
        } else {
            Vec::from_iter(self.definition(variable))
        });
        if let Some(body) = self.parameter(variable) {
            if solution.entered_from_outside.contains(&body) {
                return Provenance::Input;
            }
            for call in solution.callers(body).take(MAX_TRACED) {
                for (operand, _) in self.operands_for(variable, call, body) {
                    varies |= self.is_computed_in_loop(operand, body);
                    trace.pending.push(operand);
                }
            }
        }
        if varies { Provenance::Varying } else { Provenance::Written }
    }

    /// Whether the call starts another round of `body` with a new number for this parameter.
    pub(super) fn counts(&self, parameter: VarId, call: ExprId, body: BodyId) -> bool {
        let facts = self.reporter.facts;
        self.operands_for(parameter, call, body).into_iter().any(|(operand, is_whole)| {
            is_whole
                && facts.is_live(operand)
                && facts.universe().kinds(facts.value(operand)).intersects(Kinds::INTEGER)
                && self.effects(operand).any(|effect| matches!(effect, Effect::Arithmetic(_)))
                && self.is_within(operand, body)
        })
    }

    /// A loop that only takes its data apart meets nothing new.
    fn is_computed_in_loop(&self, operand: ExprId, body: BodyId) -> bool {
        let computed = match self.reporter.facts.program().exprs[operand] {
            Expr::Variable(variable) => self.definition(variable).unwrap_or(operand),
            _ => operand,
        };
        self.is_within(operand, body) && !self.is_plain_call(computed)
    }
}
