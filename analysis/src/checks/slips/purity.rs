//! Code that does nothing but give a value.

use crate::builtins::{Builtin, Effect, Leeway, Mutates};
use crate::checks::Reporter;
use crate::core::{Expr, ExprId, LambdaId, Primitive, RecordOperation};
use crate::domain::known_primitive;

/// How many expressions one question may look at.
const FUEL: u32 = 150;

struct PurityWalk<'r, 'a> {
    reporter: &'r Reporter<'a>,
    /// Its value must also be the same each time.
    needs_same_value: bool,
    entered: Vec<LambdaId>,
    fuel: u32,
}

impl Reporter<'_> {
    /// Whether it changes nothing and signals nothing on purpose. A builtin in it may still refuse an argument.
    pub(super) fn has_no_effect(&self, expr: ExprId) -> bool {
        PurityWalk { reporter: self, needs_same_value: false, entered: Vec::new(), fuel: FUEL }.passes(expr)
    }

    /// Whether it also gives the same value when it is evaluated again at once.
    pub(super) fn is_repeatable(&self, expr: ExprId) -> bool {
        PurityWalk { reporter: self, needs_same_value: true, entered: Vec::new(), fuel: FUEL }.passes(expr)
    }
}

impl PurityWalk<'_, '_> {
    fn passes(&mut self, id: ExprId) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        let expr = &self.reporter.facts.program().exprs[id];
        let is_inert = match *expr {
            Expr::Call { operator, ref operands } => match self.reporter.named_builtin(id) {
                Some(builtin) => self.passes_builtin(builtin, operands),
                None => self.passes_procedure(operator),
            },
            Expr::Define { variable, .. } => self.reporter.facts.layout().bindings[variable].owner.is_some(),
            Expr::Set { .. } | Expr::Fail | Expr::Opaque { .. } | Expr::Demand(_) | Expr::Suspend(_) => false,
            _ => true,
        };
        is_inert && expr.children().all(|child| self.passes(child))
    }

    fn passes_builtin(&mut self, builtin: &Builtin, operands: &[ExprId]) -> bool {
        let is_steady = match builtin.leeway {
            Leeway::Varying => false,
            Leeway::Open => !self.needs_same_value,
            _ => true,
        };
        let is_own_work = !matches!(builtin.effect, Effect::Control(_)) && builtin.changes == Mutates::Nothing;
        is_steady
            && is_own_work
            && !builtin.calls.handler
            && match builtin.calls.argument {
                Some((index, _)) => operands.get(index).is_none_or(|&callback| self.passes_procedure(callback)),
                None => builtin.calls.order.is_none(),
            }
    }

    /// Whether calling the value of this expression does.
    fn passes_procedure(&mut self, procedure: ExprId) -> bool {
        let (program, layout) = (self.reporter.facts.program(), self.reporter.facts.layout());
        let lambda = match (known_primitive(program, layout, procedure), &program.exprs[procedure]) {
            (Some(Primitive::Record(id)), _) => {
                return !matches!(program.record_procedures[id].operation, RecordOperation::Set(_));
            }
            (Some(Primitive::Builtin(id)), _) => {
                // One that is called by name and gets here may have been replaced.
                let is_operand = layout.places[procedure].index > 0;
                return is_operand && id.get().calls.argument.is_none() && self.passes_builtin(id.get(), &[]);
            }
            (None, &Expr::Lambda(lambda)) => Some(lambda),
            (None, &Expr::Variable(variable)) => layout.bindings[variable].fixed_lambda,
            _ => None,
        };
        lambda.is_some_and(|lambda| {
            self.entered.contains(&lambda) || {
                self.entered.push(lambda);
                program.lambdas[lambda].clauses.iter().all(|clause| self.passes(clause.body))
            }
        })
    }
}
