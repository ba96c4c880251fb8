//! Tells an arm that is only not exercised from one that is dead.
//!
//! It is not exercised if its test turns on the sample data that the program's calls happen to pass: a number, a
//! character, a string, a message, whether a list is empty, or what lies inside an argument.

use super::Reporter;
use crate::builtins::{BuiltinId, Effect, ValueSource};
use crate::core::{BodyId, Constant, Expr, ExprId, Id, Primitive, VarId};
use crate::domain::{Kinds, known_primitive};
use crate::facts::Procedure;
use crate::source_map::Origin;

/// How many definitions and calls are looked through, and the largest body that is.
const MAX_LOOK_THROUGH: usize = 6;
const MAX_LOOKED_AT_SIZE: u32 = 80;

/// What a value owes to the calls of the procedure that has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    Fixed,
    Argument,
    /// It is found inside an argument, or worked out from one.
    Data,
}

/// The sources of a callee's parameters, while its body is looked through.
#[derive(Clone, Copy)]
struct CalleeVisit<'l> {
    passed: &'l [(VarId, Dependence)],
    depth: usize,
}

impl CalleeVisit<'_> {
    fn deeper(self) -> Option<Self> {
        (self.depth < MAX_LOOK_THROUGH).then_some(Self { depth: self.depth + 1, ..self })
    }
}

impl Reporter<'_> {
    pub(super) fn turns_on_samples(&self, test: ExprId) -> bool {
        self.is_sampled(test, CalleeVisit { passed: &[], depth: 0 })
    }

    /// Whether the test is of a variable that a transformer's own code assigns. Such a macro is a switch, and the user
    /// sees no assignment.
    pub(super) fn is_switched_by_macro(&self, test: ExprId) -> bool {
        let Expr::Variable(variable) = self.facts.program().exprs[test] else { return false };
        let mut stores =
            self.bound_from(variable).into_iter().filter_map(|value| self.facts.layout().places[value].parent);
        stores.any(|store| {
            matches!(self.facts.program().exprs[store], Expr::Set { .. })
                && matches!(self.map.exprs[store], Origin::Template { written, used_at } if written == used_at)
        })
    }

    /// Whether a mistake that is reported may be what keeps values from the body of this expression.
    pub(super) fn is_starved(&self, expr: ExprId) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let outermost = |body: BodyId| {
            let around = std::iter::successors(Some(body), |&body| layout.bodies[body].parent);
            around.take_while(|body| body.index() >= program.forms.len()).last()
        };
        let own = outermost(layout.places[expr].body);
        let is_callee = |call: ExprId| {
            let operator = program.exprs[call].child(0).filter(|_| matches!(program.exprs[call], Expr::Call { .. }));
            let lambda = own.and_then(|body| layout.lambda_of(body)).map(Procedure::Lambda);
            operator
                .zip(lambda)
                .is_some_and(|(operator, lambda)| self.facts.procedures(self.facts.value(operator)).contains(&lambda))
        };
        own.is_some() && self.failing.iter().any(|&call| outermost(layout.places[call].body) == own || is_callee(call))
    }

    /// The name in a `case` clause that is meant for a variable: the key is never a symbol, and may be that one's value.
    pub(super) fn variable_among_data(&self, test: ExprId) -> Option<&str> {
        let (program, universe, open) = (self.facts.program(), self.facts.universe(), self.facts.open());
        let Expr::Matches { key, ref constants } = program.exprs[test] else { return None };
        let kinds = Some(universe.kinds(open.values[key])).filter(|kinds| !kinds.contains(Kinds::SYMBOL))?;
        let Constant::Symbol(name) = program.constant(*constants.first()?) else { return None };
        let globals = self.globals.get_or_init(|| {
            let all = program.variables.iter().filter(|&(id, _)| self.facts.layout().bindings[id].owner.is_none());
            all.map(|(id, variable)| (variable.name.as_str(), id)).collect()
        });
        let own = universe.kinds(open.variables[*globals.get(name.as_str())?]);
        (Kinds::WITH_CONSTANTS.contains(own) && own.intersects(kinds)).then_some(name)
    }

    /// Whether a builtin makes the key of a `case`, and never gives anything of the kinds that the clause has.
    fn has_key_of_other_kind(&self, test: ExprId) -> bool {
        let (program, universe) = (self.facts.program(), self.facts.universe());
        let Expr::Matches { key, ref constants } = program.exprs[test] else { return false };
        let Expr::Variable(variable) = program.exprs[key] else { return false };
        let kinds = |source: ExprId| {
            let Expr::Call { operator, .. } = program.exprs[source] else { return None };
            let Primitive::Builtin(builtin) = known_primitive(program, self.facts.layout(), operator)? else {
                return None;
            };
            match builtin.get().effect {
                Effect::Arithmetic(_) => Some(Kinds::NUMBER),
                Effect::Returns(ValueSource::Count(_)) => Some(Kinds::INTEGER),
                Effect::Returns(ValueSource::Any(kinds)) => Some(kinds),
                _ => None,
            }
        };
        let [source] = self.bound_from(variable)[..] else { return false };
        self.parameter_source(variable, CalleeVisit { passed: &[], depth: 0 }).is_none()
            && kinds(source)
                .is_some_and(|kinds| constants.iter().all(|&it| !universe.may_be(universe.constant(it), kinds)))
    }

    /// As in `(or (eq? x 'a) 'b)`.
    pub(super) fn is_true_literal(&self, expr: ExprId) -> bool {
        let program = self.facts.program();
        matches!(program.exprs[expr], Expr::Constant(id) if !matches!(program.constant(id), Constant::Boolean(_) | Constant::Unspecified))
            && self.written(expr).is_some()
    }

    fn is_sampled(&self, test: ExprId, look: CalleeVisit) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let expr = &program.exprs[test];
        match *expr {
            _ if !self.facts.is_live(test) => false,
            Expr::Variable(variable) if self.parameter_source(variable, look).is_some() => {
                self.source(test, look) == Dependence::Data
            }
            Expr::Variable(variable) => look
                .deeper()
                .is_some_and(|look| self.bound_from(variable).into_iter().any(|it| self.is_sampled(it, look))),
            Expr::Matches { .. } if self.variable_among_data(test).is_some() || self.has_key_of_other_kind(test) => {
                false
            }
            Expr::Or(ref items) if look.depth == 0 && items.iter().any(|&item| self.is_true_literal(item)) => false,
            Expr::Matches { key, .. } => self.source(key, look) != Dependence::Fixed,
            Expr::Call { operator, ref operands } => match known_primitive(program, layout, operator) {
                Some(Primitive::Builtin(builtin)) => self.is_sampled_call(builtin, operands, look),
                Some(Primitive::Record(_)) => {
                    operands.iter().any(|&operand| self.source(operand, look) != Dependence::Fixed)
                }
                None => self
                    .through(operator, operands, look, &|body, look| self.is_sampled(body, look))
                    .unwrap_or_else(|| {
                        // What a procedure that is passed in says is sample data too.
                        self.source(operator, look) != Dependence::Fixed
                    }),
            },
            // A test that goes both ways does not settle the result.
            Expr::If { test, then, otherwise } => {
                let is_settled = !self.facts.is_live(then) || !self.facts.is_live(otherwise);
                [then, otherwise].into_iter().chain(is_settled.then_some(test)).any(|part| self.is_sampled(part, look))
            }
            Expr::Let { body, .. } => self.is_sampled(body, look),
            _ => expr.children().any(|part| self.is_sampled(part, look)),
        }
    }

    fn is_sampled_call(&self, builtin: BuiltinId, operands: &[ExprId], look: CalleeVisit) -> bool {
        let source = operands.iter().map(|&operand| self.source(operand, look)).max().unwrap_or(Dependence::Fixed);
        let kinds = |index: usize| {
            operands.get(index).map_or(Kinds::ANY, |&it| self.facts.universe().kinds(self.facts.value(it)))
        };
        match builtin.get().effect {
            Effect::Tests { true_for: Kinds::FALSE, .. } => {
                operands.iter().any(|&operand| self.is_sampled(operand, look))
            }
            _ if builtin.get().never_gives_false() => false,
            _ if source != Dependence::Argument => source == Dependence::Data,
            Effect::Tests { true_for, .. } => {
                [Kinds::LIST, Kinds::NUMBER]
                    .into_iter()
                    .any(|family| family != true_for && family.contains(true_for | kinds(0)))
                    || true_for == Kinds::NUMBER && builtin.get().name != "number?" && Kinds::NUMBER.contains(kinds(0))
            }
            Effect::Same => [Kinds::LIST, Kinds::WITH_CONSTANTS]
                .into_iter()
                .any(|family| kinds(0).intersects(family) && kinds(1).intersects(family)),
            _ => true,
        }
    }

    fn parameter_source(&self, variable: VarId, look: CalleeVisit) -> Option<Dependence> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let passed = look.passed.iter().find(|(own, _)| *own == variable).map(|&(_, source)| source);
        let clause = layout.bindings[variable].owner.and_then(|owner| layout.clause_of(program, owner));
        passed.or(clause.filter(|clause| clause.parameters.contains(&variable)).map(|_| Dependence::Argument))
    }

    fn source(&self, id: ExprId, look: CalleeVisit) -> Dependence {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let most = |exprs: &mut dyn Iterator<Item = ExprId>, look: CalleeVisit| {
            exprs.map(|it| self.source(it, look)).max().unwrap_or(Dependence::Fixed)
        };
        let derived = |source: Dependence| if source == Dependence::Fixed { source } else { Dependence::Data };
        match program.exprs[id] {
            Expr::Variable(variable) => self.parameter_source(variable, look).unwrap_or_else(|| {
                look.deeper().map_or(Dependence::Fixed, |look| {
                    most(&mut self.bound_from(variable).into_iter().take(MAX_LOOK_THROUGH), look)
                })
            }),
            Expr::Call { operator, ref operands } => {
                let inside = self.through(operator, operands, look, &|body, look| self.source(body, look));
                let is_primitive = known_primitive(program, layout, operator).is_some();
                inside.unwrap_or_else(|| {
                    derived(most(&mut program.exprs[id].children().skip(usize::from(is_primitive)), look))
                })
            }
            Expr::Or(ref items) => most(&mut items.iter().copied(), look),
            ref expr => most(
                &mut expr.children().enumerate().filter(|&(index, _)| expr.yields_child(index)).map(|(_, it)| it),
                look,
            ),
        }
    }

    /// Asks about the body of a procedure that is called by name, with the sources of this call's operands.
    fn through<T>(
        &self,
        operator: ExprId,
        operands: &[ExprId],
        look: CalleeVisit,
        ask: &dyn Fn(ExprId, CalleeVisit) -> T,
    ) -> Option<T> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let Expr::Variable(name) = program.exprs[operator] else { return None };
        let lambda = &program.lambdas[layout.bindings[name].fixed_lambda?];
        let clause = &lambda.clauses[lambda.clause_for(operands.len())?];
        let deeper = look
            .deeper()?
            .deeper()
            .filter(|_| layout.bodies[layout.places[clause.body].body].size <= MAX_LOOKED_AT_SIZE)?;
        let passed: Vec<_> = clause
            .parameters
            .iter()
            .copied()
            .zip(operands.iter().map(|&operand| self.source(operand, deeper)))
            .collect();
        Some(ask(clause.body, CalleeVisit { passed: &passed, ..deeper }))
    }
}
