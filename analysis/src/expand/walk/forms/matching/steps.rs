//! Turns a pattern into the tests and bindings that take a value apart.

use super::pattern::MatchPattern;
use crate::core::{Constant, Expr, ExprId, VarId};
use crate::expand::names::{Role, ScopeId};
use crate::expand::scopes::{Form, Meaning, Name};
use crate::expand::walk::Expander;
use crate::source_map::Origin;

/// What follows a step runs inside it.
pub(super) enum MatchStep {
    Bind(VarId, ExprId),
    Test(ExprId),
    /// The first of the attempts that succeeds gives values for the variables.
    Any(Vec<Attempt>, Vec<VarId>),
    Not(Vec<MatchStep>),
    Repeat(Box<Loop>),
}

pub(super) struct Attempt {
    steps: Vec<MatchStep>,
    /// What it finds for each variable.
    found: Vec<VarId>,
}

pub(super) struct Loop {
    list: VarId,
    /// What is left of the list, and the test of whether its first element is repeated.
    rest: VarId,
    has_more: ExprId,
    each: Attempt,
    /// For each variable, the list of what it matched.
    columns: Vec<VarId>,
}

/// The steps so far.
pub(super) struct Taking {
    pub(super) steps: Vec<MatchStep>,
    scope: ScopeId,
    origin: Origin,
    /// Its variables are not those that the body sees, but give them their values.
    is_tentative: bool,
}

impl Taking {
    pub(super) fn new(scope: ScopeId, origin: Origin, is_tentative: bool) -> Self {
        Self { steps: Vec::new(), scope, origin, is_tentative }
    }
}

impl<'a> Expander<'a> {
    pub(super) fn take_apart(&mut self, pattern: &MatchPattern<'a>, subject: VarId, taking: &mut Taking) {
        let origin = taking.origin;
        match pattern {
            MatchPattern::Variable(name) => self.take_variable(*name, subject, taking),
            MatchPattern::Datum(datum) => {
                let key = self.core.variable(subject, origin);
                let test = match self.atom(datum).filter(|_| self.core.string_of(datum).is_none()) {
                    Some(constant) => self.core.emit(Expr::Matches { key, constants: [constant].into() }, origin),
                    None => {
                        let datum = self.quotation(datum, origin);
                        self.core.call_builtin("equal?", [key, datum], origin)
                    }
                };
                taking.steps.push(MatchStep::Test(test));
            }
            MatchPattern::Null => taking.steps.push(MatchStep::Test(self.core.call_on("null?", &[subject], origin))),
            MatchPattern::Pair(parts) => self.take_pair(parts, subject, taking),
            MatchPattern::Repeat { each, tail, left } => self.take_repeated(each, tail, *left, subject, taking),
            MatchPattern::Vector(items) => {
                taking.steps.push(MatchStep::Test(self.core.call_on("vector?", &[subject], origin)));
                let list = self.core.call_on("vector->list", &[subject], origin);
                self.take_part(items, list, taking);
            }
            MatchPattern::All(parts) => parts.iter().for_each(|part| self.take_apart(part, subject, taking)),
            MatchPattern::Any(options) => {
                let names = pattern.names();
                let attempts = options.iter().map(|option| self.tentatively(option, &names, subject, taking)).collect();
                let found: Vec<_> = names.iter().map(|_| self.core.new_variable("found", origin)).collect();
                taking.steps.push(MatchStep::Any(attempts, found.clone()));
                names.into_iter().zip(found).for_each(|(name, found)| self.take_variable(name, found, taking));
            }
            MatchPattern::Not(part) => {
                let attempt = self.tentatively(part, &[], subject, taking);
                taking.steps.push(MatchStep::Not(attempt.steps));
            }
            MatchPattern::Test(test) => {
                let test = self.applied(test, subject, taking);
                taking.steps.push(MatchStep::Test(test));
            }
            MatchPattern::Applied(procedure, part) => {
                let value = self.applied(procedure, subject, taking);
                self.take_part(part, value, taking);
            }
            MatchPattern::Record(described, fields) => {
                let ask = |this: &mut Self, procedure: Option<VarId>| match procedure {
                    Some(procedure) => this.core.call_variable(procedure, &[subject], origin),
                    None => {
                        let read = this.core.variable(subject, origin);
                        this.core.unknown(&[read], origin)
                    }
                };
                taking.steps.push(MatchStep::Test(ask(self, described.as_ref().map(|it| it.test))));
                for (index, field) in fields.iter().enumerate() {
                    let value = ask(self, described.as_ref().map(|it| it.getters[index].1));
                    self.take_part(field, value, taking);
                }
            }
        }
    }

    fn applied(&mut self, procedure: Form<'a>, subject: VarId, taking: &Taking) -> ExprId {
        let (operator, operand) =
            (self.expression(procedure, taking.scope), self.core.variable(subject, taking.origin));
        self.core.call(operator, [operand], taking.origin)
    }

    fn take_part(&mut self, pattern: &MatchPattern<'a>, value: ExprId, taking: &mut Taking) {
        let part = self.core.new_variable("part", taking.origin);
        taking.steps.push(MatchStep::Bind(part, value));
        self.take_apart(pattern, part, taking);
    }

    /// A variable that comes again must have an equal value.
    fn take_variable(&mut self, name: Name<'a>, subject: VarId, taking: &mut Taking) {
        let step = match self.env.bound_in(taking.scope, name.ident).map(|binding| (binding, self.env.meaning(binding)))
        {
            Some((binding, Meaning::Variable(first))) => {
                self.env.occurs(name.form, binding, Role::Use);
                MatchStep::Test(self.core.call_on("equal?", &[first, subject], taking.origin))
            }
            _ => {
                let name = if taking.is_tentative { self.made_up(name.ident, Some(name.form)) } else { name };
                MatchStep::Bind(
                    self.bind_pattern_variable(name, taking.scope),
                    self.core.variable(subject, taking.origin),
                )
            }
        };
        taking.steps.push(step);
    }

    /// A list that starts with a symbol is told from those that start with another, so their parts are kept apart.
    fn take_pair(&mut self, [first, rest]: &[MatchPattern<'a>; 2], mut subject: VarId, taking: &mut Taking) {
        let origin = taking.origin;
        if let MatchPattern::Datum(tag) = first {
            let operands = [self.quotation(tag, origin), self.core.variable(subject, origin)];
            subject = self.core.new_variable("tagged", origin);
            taking.steps.push(MatchStep::Bind(subject, self.core.call_builtin("%tagged", operands, origin)));
            taking.steps.push(MatchStep::Test(self.core.variable(subject, origin)));
        } else {
            taking.steps.push(MatchStep::Test(self.core.call_on("pair?", &[subject], origin)));
            let value = self.core.call_on("car", &[subject], origin);
            self.take_part(first, value, taking);
        }
        let value = self.core.call_on("cdr", &[subject], origin);
        self.take_part(rest, value, taking);
    }

    fn take_repeated(
        &mut self,
        each: &MatchPattern<'a>,
        tail: &MatchPattern<'a>,
        left: usize,
        list: VarId,
        taking: &mut Taking,
    ) {
        let origin = taking.origin;
        if let (MatchPattern::Variable(name), 0) = (each, left) {
            taking.steps.push(MatchStep::Test(self.core.call_on("list?", &[list], origin)));
            return self.take_variable(*name, list, taking);
        }
        let [rest, element] = ["rest", "element"].map(|name| self.core.new_variable(name, origin));
        let names = each.names();
        let mut each = self.tentatively(each, &names, element, taking);
        each.steps.insert(0, MatchStep::Bind(element, self.core.call_on("car", &[rest], origin)));
        let columns: Vec<_> = names.iter().map(|_| self.core.new_variable("column", origin)).collect();
        let has_more = self.is_longer(rest, left, origin);
        taking.steps.push(MatchStep::Repeat(Box::new(Loop { list, rest, has_more, each, columns: columns.clone() })));
        for (name, column) in names.into_iter().zip(columns) {
            let in_order = self.core.call_on("reverse", &[column], origin);
            self.take_part(&MatchPattern::Variable(name), in_order, taking);
        }
        self.take_apart(tail, rest, taking);
    }

    /// Whether the list has more pairs than this.
    fn is_longer(&mut self, list: VarId, count: usize, origin: Origin) -> ExprId {
        let is_pair = self.core.call_on("pair?", &[list], origin);
        let Some(fewer) = count.checked_sub(1) else { return is_pair };
        let (rest, after) = (self.core.new_variable("rest", origin), self.core.call_on("cdr", &[list], origin));
        let further = self.is_longer(rest, fewer, origin);
        let (then, no) =
            (self.core.let_one(rest, after, further, origin), self.core.constant(Constant::Boolean(false), origin));
        self.core.branch(is_pair, then, no, origin)
    }

    fn tentatively(
        &mut self,
        pattern: &MatchPattern<'a>,
        names: &[Name<'a>],
        subject: VarId,
        outer: &Taking,
    ) -> Attempt {
        let mut taking = Taking::new(self.env.new_hidden_scope(outer.scope), outer.origin, true);
        self.take_apart(pattern, subject, &mut taking);
        let variable = |name: &Name| match self.env.meaning(self.env.bound_in(taking.scope, name.ident)?) {
            Meaning::Variable(variable) => Some(variable),
            _ => None,
        };
        Attempt { found: names.iter().filter_map(variable).collect(), steps: taking.steps }
    }

    /// Takes the steps and then runs `success`. `failure` is called as soon as a test fails.
    pub(super) fn join_steps(
        &mut self,
        steps: Vec<MatchStep>,
        success: ExprId,
        failure: VarId,
        origin: Origin,
    ) -> ExprId {
        steps.into_iter().rfold(success, |rest, step| match step {
            MatchStep::Bind(variable, value) => self.core.let_one(variable, value, rest, origin),
            MatchStep::Test(test) => {
                let otherwise = self.core.call_variable(failure, &[], origin);
                self.core.branch(test, rest, otherwise, origin)
            }
            MatchStep::Any(attempts, variables) => {
                let matched = self.core.new_variable("matched", origin);
                let none = self.core.call_variable(failure, &[], origin);
                let chain = attempts.into_iter().rfold(none, |later, Attempt { steps, found }| {
                    let success = self.core.call_variable(matched, &found, origin);
                    self.try_steps(steps, success, later, origin)
                });
                let rest = self.core.procedure(&variables, rest, origin);
                self.core.let_one(matched, rest, chain, origin)
            }
            MatchStep::Not(steps) => {
                let matched = self.core.call_variable(failure, &[], origin);
                self.try_steps(steps, matched, rest, origin)
            }
            MatchStep::Repeat(repeat) => self.repeat(*repeat, rest, failure, origin),
        })
    }

    fn try_steps(&mut self, steps: Vec<MatchStep>, success: ExprId, otherwise: ExprId, origin: Origin) -> ExprId {
        let (failure, otherwise) = (self.core.new_variable("next", origin), self.core.thunk(otherwise, origin));
        let attempt = self.join_steps(steps, success, failure, origin);
        self.core.let_one(failure, otherwise, attempt, origin)
    }

    fn repeat(
        &mut self,
        Loop { list, rest, has_more, each, columns }: Loop,
        after: ExprId,
        failure: VarId,
        origin: Origin,
    ) -> ExprId {
        let again = self.core.new_variable("repeat", origin);
        let mut next = vec![self.core.call_on("cdr", &[rest], origin)];
        let mut first = vec![self.core.variable(list, origin)];
        for (&found, &column) in each.found.iter().zip(&columns) {
            next.push(self.core.call_on("cons", &[found, column], origin));
            first.push(self.core.constant(Constant::Null, origin));
        }
        let [next, first] = [next, first].map(|operands| {
            let operator = self.core.variable(again, origin);
            self.core.call(operator, operands, origin)
        });
        let turn = self.join_steps(each.steps, next, failure, origin);
        let body = self.core.branch(has_more, turn, after, origin);
        let value = self.core.procedure(&[&[rest], &columns[..]].concat(), body, origin);
        let definition = self.core.emit(Expr::Define { variable: again, value }, origin);
        let body = self.core.sequence(vec![definition, first], origin);
        self.core.emit(Expr::Letrec { variables: [again].into(), body }, origin)
    }
}
