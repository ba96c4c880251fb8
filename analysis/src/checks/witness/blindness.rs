//! Why the engines leave a test open: because its data go both ways, or because they cannot work it out.

use super::inputs::{Inputs, is_listed};
use crate::builtins::{Builtin, Effect, ValueSource};
use crate::core::{Expr, ExprId, VarId};
use crate::domain::{Kinds, Value};
use crate::facts::Procedure;

/// The kinds of the values that fail.
#[derive(Clone, Copy, Default)]
pub(super) struct Culprit {
    /// Every value of these would.
    pub(super) wrong: Kinds,
    /// Only some values of these would.
    pub(super) mixed: Kinds,
}

impl Culprit {
    /// Whether a procedure that takes these kinds may get a value that fails, and could tell it from one that does not.
    fn may_be_sorted_out(self, given: Kinds, taken: Kinds) -> bool {
        let families = [(Kinds::PAIR, Kinds::LIST), (Kinds::NUMBER, Kinds::NUMBER)];
        let wrong =
            families.into_iter().filter(|it| self.wrong.intersects(it.0)).fold(self.wrong, |all, it| all | it.1);
        (given & taken).intersects(self.mixed) || (given & taken).intersects(self.wrong) && !wrong.contains(taken)
    }
}

impl Inputs<'_, '_> {
    /// Whether the test, or a definition of its `variables`, asks something that the engines cannot answer: of
    /// constants, or of a value like the culprit.
    pub(super) fn is_blind(&self, test: ExprId, variables: &[VarId], culprit: Culprit) -> bool {
        let facts = self.reporter.facts;
        let is_flag = |&definition: &ExprId| {
            facts.universe().kinds(facts.value(definition)).intersects(Kinds::FALSE | Kinds::NULL)
        };
        let flags = variables.iter().filter_map(|&variable| self.definition(variable)).filter(is_flag);
        let mut steps = flags.chain([test]).flat_map(|expr| self.work(expr).exprs);
        steps.any(|step| !self.is_settled(facts.value(step)) && self.is_blind_step(step, culprit))
    }

    /// Whether it asks a builtin anything that stays open, other than the kind of a value or which symbol it is.
    pub(super) fn has_open_question(&self, id: ExprId) -> bool {
        let facts = self.reporter.facts;
        let is_open = |&step: &ExprId| facts.value(step).any.contains(Kinds::FALSE) && facts.value(step).may_be_true();
        let is_clear = |step: ExprId| {
            let is_symbol = |part| facts.universe().kinds(facts.value(part)) == Kinds::SYMBOL;
            let names_symbol = facts.program().exprs[step].children().any(is_symbol);
            !self.is_input(step)
                && self.effects(step).all(|it| is_plain(it) || matches!(it, Effect::Same) && names_symbol)
        };
        let makes_symbol = |step: ExprId| {
            facts.value(step).any.contains(Kinds::SYMBOL) && self.effects(step).any(|effect| !is_plain(effect))
        };
        self.work(id).exprs.into_iter().any(|step| is_open(&step) && !is_clear(step) || makes_symbol(step))
    }

    /// What the builtins that an expression may call do.
    pub(super) fn effects(&self, step: ExprId) -> impl Iterator<Item = Effect> {
        let facts = self.reporter.facts;
        let operator =
            facts.program().exprs[step].child(0).filter(|_| matches!(facts.program().exprs[step], Expr::Call { .. }));
        let callees = operator.into_iter().flat_map(|operator| facts.procedures(facts.value(operator)));
        callees.filter_map(|callee| if let Procedure::Builtin(id) = callee { Some(id.get().effect) } else { None })
    }

    fn is_settled(&self, value: Value) -> bool {
        is_listed(value) && self.is_single(value)
    }

    fn is_blind_step(&self, step: ExprId, culprit: Culprit) -> bool {
        let (facts, universe) = (self.reporter.facts, self.reporter.facts.universe());
        let Expr::Call { operator, ref operands } = facts.program().exprs[step] else { return false };
        let arguments: Vec<Value> = operands.iter().map(|&operand| facts.value(operand)).collect();
        let is_constant = |(&operand, &value): (&ExprId, &Value)| {
            is_listed(value) || matches!(facts.program().exprs[operand], Expr::Quoted(_))
        };
        let is_blind = |callee| match callee {
            Procedure::Builtin(id) if !self.is_understood(id.get(), &arguments) => {
                let taken = |index| id.get().parameter(index).unwrap_or(Kinds::ANY);
                let is_open =
                    facts.value(step).any.contains(Kinds::FALSE) && !matches!(id.get().effect, Effect::Control(_));
                let is_fixed = is_open && !self.is_input(step) && operands.iter().zip(&arguments).all(is_constant);
                is_fixed && !arguments.iter().all(|&it| universe.integers(it).is_some())
                    || arguments
                        .iter()
                        .enumerate()
                        .any(|(index, &it)| culprit.may_be_sorted_out(universe.kinds(it), taken(index)))
            }
            _ => false,
        };
        let callee = facts.value(operator);
        facts.procedures(callee).into_iter().any(is_blind)
            || callee.any.contains(Kinds::PROCEDURE)
                && arguments.iter().any(|&it| culprit.may_be_sorted_out(universe.kinds(it), Kinds::ANY))
    }

    /// Whether the builtin's answer is open only because its arguments differ from one time to the next.
    fn is_understood(&self, builtin: &Builtin, arguments: &[Value]) -> bool {
        let universe = self.reporter.facts.universe();
        let is_particular = |argument: &Value| (Kinds::BOOLEAN | Kinds::NULL).contains(argument.any);
        let is_symbolic = |&argument: &Value| {
            (Kinds::SYMBOL | Kinds::CHAR | Kinds::BOOLEAN).contains(universe.kinds(argument) - Kinds::VAGUE)
        };
        match builtin.effect {
            // To pick out a value that is to be kept away, one side has to be that value.
            Effect::Same | Effect::Compares { with_zero: false, .. } if !arguments.iter().any(is_particular) => true,
            Effect::Same => arguments.iter().any(|&it| universe.is_identified(it)) || arguments.iter().all(is_symbolic),
            effect => is_plain(effect),
        }
    }
}

/// Whether it only makes, opens or changes a container, or tells one kind from the others.
pub(super) fn is_plain(effect: Effect) -> bool {
    match effect {
        Effect::Tests { true_for, false_for } => !true_for.intersects(false_for),
        Effect::Makes(_) | Effect::List | Effect::VectorRef | Effect::Returns(ValueSource::Part(..)) => true,
        Effect::Stores { .. } | Effect::VectorSet => true,
        _ => false,
    }
}
