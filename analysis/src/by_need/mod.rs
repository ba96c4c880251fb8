//! Makes `(schemeflow lazy)` code by-need, by adding `Suspend` and `Demand` to its core.
//!
//! Afterwards a thunk can sit in a variable, a pair or a record, but no expression in a place that uses its value
//! yields one. So a procedure's result needs no forcing, and tail calls stay tail calls.
//!
//! Strict libraries and the prelude can be handed thunks too. They are rewritten to force what they read, and
//! suspend nothing themselves.

mod strictness;
mod wrappers;

use smallvec::smallvec;
pub(crate) use strictness::PRELUDE_NEEDS;
use strictness::{Need, named};

use crate::builtins::{BuiltinId, Effect};
use crate::core::{Clause, Expr, ExprId, Lambda, LambdaId, Operands, Program, Table, VarId, Variable};
use crate::source_map::{Origin, SourceMap};

/// Rewrites a program in which `lazy_forms`, among its top-level forms, are by-need code.
pub(crate) fn transform(program: &mut Program, map: &mut SourceMap, lazy_forms: &[ExprId]) {
    let may_hold_thunk = variables_that_may_hold_thunks(program);
    let mut implementations: Vec<_> = program.implementations.iter().map(|(&id, &lambda)| (id, lambda)).collect();
    implementations.sort_unstable();
    let lazy_forms: rustc_hash::FxHashSet<ExprId> = lazy_forms.iter().copied().collect();
    let mut pass = ThunkPass { program, map, may_hold_thunk, is_lazy: false, in_prelude: false };
    for index in pass.program.prelude_forms..pass.program.forms.len() {
        let form = pass.program.forms[index];
        pass.is_lazy = lazy_forms.contains(&form);
        pass.program.forms[index] = pass.for_effect(form);
    }
    pass.in_prelude = true;
    // The solver has its own rules for the control builtins, so their definitions must stay as they are.
    for (builtin, lambda) in implementations.into_iter().filter(|(id, _)| matches!(id.get().effect, Effect::Prelude)) {
        pass.is_lazy = strictness::is_lazy(builtin.get());
        pass.lambda(lambda);
    }
}

/// Its evaluation does nothing and cannot fail, so a thunk would gain nothing.
fn is_inert(expr: &Expr) -> bool {
    matches!(expr, Expr::Constant(_) | Expr::Quoted(_) | Expr::Builtin(_) | Expr::RecordProcedure(_) | Expr::Lambda(_))
}

fn variables_that_may_hold_thunks(program: &Program) -> Table<VarId, bool> {
    let mut may_hold_thunk = Table::filled(true, program.variables.len());
    for (_, expr) in program.exprs.iter() {
        let mut bind = |variable: VarId, value: ExprId| may_hold_thunk[variable] = !is_inert(&program.exprs[value]);
        match *expr {
            Expr::Define { variable, value } => bind(variable, value),
            Expr::Let { ref variables, ref inits, .. } => {
                variables.iter().zip(inits).for_each(|(&variable, &value)| bind(variable, value));
            }
            _ => {}
        }
    }
    may_hold_thunk
}

struct ThunkPass<'p> {
    program: &'p mut Program,
    map: &'p mut SourceMap,
    may_hold_thunk: Table<VarId, bool>,
    is_lazy: bool,
    in_prelude: bool,
}

impl ThunkPass<'_> {
    fn derived_from(&self, expr: ExprId) -> Origin {
        self.map.exprs[expr].site().map_or(Origin::Prelude, Origin::Derived)
    }

    fn add(&mut self, expr: Expr, origin: Origin) -> ExprId {
        self.map.exprs.push(origin);
        self.program.exprs.push(expr)
    }

    /// Adds an expression that takes the place of `inner`.
    fn wrap(&mut self, inner: ExprId, outer: Expr) -> ExprId {
        let outer = self.add(outer, self.derived_from(inner));
        if let Some(arm) = self.map.arms.remove(&inner) {
            self.map.arms.insert(outer, arm);
        }
        outer
    }

    /// Takes the place of `replaced`, and gives `value`. The name that the program wrote is still evaluated, so that it
    /// has a value to show. It is bound, since a statement would be taken for the user's slip.
    fn after_name(&mut self, replaced: ExprId, name: ExprId, value: ExprId) -> ExprId {
        let variables = [self.new_variable("name")].into();
        self.wrap(replaced, Expr::Let { variables, inits: [name].into(), body: value })
    }

    fn new_variable(&mut self, name: &str) -> VarId {
        self.map.variables.push(Origin::Prelude);
        self.may_hold_thunk.push(true);
        self.program.variables.push(Variable { name: name.into() })
    }

    fn demanded(&mut self, expr: ExprId) -> ExprId {
        self.wrap(expr, Expr::Demand(expr))
    }

    fn passed_to(&mut self, builtin: &str, argument: ExprId) -> ExprId {
        let operator = self.add(Expr::Builtin(named(builtin)), Origin::Prelude);
        self.wrap(argument, Expr::Call { operator, operands: smallvec![argument] })
    }

    fn lambda(&mut self, id: LambdaId) {
        for index in 0..self.program.lambdas[id].clauses.len() {
            let clause = self.program.lambdas[id].clauses[index].clone();
            let mut body = self.for_value(clause.body);
            // A strict library's procedure evaluates its arguments first, whoever calls it.
            if !self.is_lazy && !self.in_prelude && !clause.parameters.is_empty() {
                let mut steps: Vec<ExprId> = Vec::new();
                for (position, &parameter) in clause.parameters.iter().enumerate() {
                    let argument = self.add(Expr::Variable(parameter), Origin::Prelude);
                    let need = if position < clause.required() { Need::Value } else { strictness::ELEMENTS };
                    steps.push(self.argument(argument, need));
                }
                body = self.wrap(body, Expr::Sequence(steps.into_iter().chain([body]).collect()));
            }
            self.program.lambdas[id].clauses[index].body = body;
        }
    }

    /// Rewrites an expression whose value is dropped.
    fn for_effect(&mut self, id: ExprId) -> ExprId {
        let Expr::Set { variable, value, yields_old } = self.program.exprs[id] else { return self.for_value(id) };
        // A suspended `(set! x (+ x 1))` would need its own result.
        self.program.exprs[id] = Expr::Set { variable, value: self.for_value(value), yields_old };
        id
    }

    /// Rewrites an expression so that it yields no thunk.
    fn for_value(&mut self, id: ExprId) -> ExprId {
        let mut expr = self.program.exprs[id].clone();
        match &mut expr {
            Expr::Variable(variable) if self.may_hold_thunk[*variable] => return self.demanded(id),
            Expr::Builtin(builtin) => return self.builtin_as_value(id, *builtin),
            Expr::RecordProcedure(procedure) => return self.record_procedure_as_value(id, *procedure),
            Expr::Lambda(lambda) => self.lambda(*lambda),
            Expr::Call { operator, operands } => {
                if let Expr::Builtin(builtin) = self.program.exprs[*operator] {
                    return self.builtin_call(id, builtin, *operator, operands);
                }
                *operator = self.for_value(*operator);
                operands.iter_mut().for_each(|operand| *operand = self.for_later(*operand));
            }
            Expr::If { test, then, otherwise } => {
                [test, then, otherwise].into_iter().for_each(|part| *part = self.for_value(*part));
            }
            Expr::Or(items) => items.iter_mut().for_each(|item| *item = self.for_value(*item)),
            Expr::Sequence(items) => {
                if let [leading @ .., last] = &mut **items {
                    leading.iter_mut().for_each(|item| *item = self.for_effect(*item));
                    *last = self.for_value(*last);
                }
            }
            Expr::Let { variables, inits, body } => {
                for (&variable, init) in variables.iter().zip(inits) {
                    *init = if self.is_temporary(variable) { self.for_value(*init) } else { self.for_later(*init) };
                }
                *body = self.for_value(*body);
            }
            Expr::Define { variable, value } if self.is_temporary(*variable) => *value = self.for_value(*value),
            // Even a variable is suspended here: it may be defined further down.
            Expr::Define { value, .. } => *value = self.suspended(*value),
            Expr::Set { variable, yields_old, .. } => {
                let id = self.for_effect(id);
                return if *yields_old && self.may_hold_thunk[*variable] { self.demanded(id) } else { id };
            }
            Expr::Matches { key: only, .. }
            | Expr::Letrec { body: only, .. }
            | Expr::Frame { body: only, .. }
            | Expr::Grant { body: only, .. } => *only = self.for_value(*only),
            Expr::Opaque { reads, .. } => {
                for read in reads {
                    *read = if matches!(self.program.exprs[*read], Expr::Variable(_)) {
                        *read
                    } else {
                        self.for_value(*read)
                    };
                }
            }
            Expr::Variable(_)
            | Expr::Constant(_)
            | Expr::Quoted(_)
            | Expr::Permitted(_)
            | Expr::Fail
            | Expr::Suspend(_)
            | Expr::Demand(_) => {}
        }
        self.program.exprs[id] = expr;
        id
    }

    /// The expander made it to implement a form, which counts on its value being computed.
    fn is_temporary(&self, variable: VarId) -> bool {
        matches!(self.map.variables[variable], Origin::Derived(_))
    }

    /// Rewrites an operand or an initialiser. A variable is passed as it is, sharing the thunk it may hold.
    fn for_later(&mut self, id: ExprId) -> ExprId {
        if self.is_lazy && matches!(self.program.exprs[id], Expr::Variable(_)) { id } else { self.suspended(id) }
    }

    fn suspended(&mut self, id: ExprId) -> ExprId {
        if !self.is_lazy || is_inert(&self.program.exprs[id]) {
            return self.for_value(id);
        }
        let clause = Clause { parameters: Box::default(), has_rest: false, body: self.for_value(id) };
        let lambda = Lambda::new([clause], self.in_prelude);
        self.map.lambdas.push(self.derived_from(id));
        let lambda = self.program.lambdas.push(lambda);
        self.add(Expr::Suspend(lambda), self.derived_from(id))
    }

    fn argument(&mut self, id: ExprId, need: Need) -> ExprId {
        let is_flat = is_inert(&self.program.exprs[id]);
        match need {
            Need::Nothing => self.for_later(id),
            Need::Inside(forcer) if !is_flat => {
                let value = self.for_value(id);
                self.passed_to(forcer, value)
            }
            Need::Value | Need::Inside(_) => self.for_value(id),
        }
    }

    fn builtin_call(&mut self, id: ExprId, written: BuiltinId, operator: ExprId, operands: &[ExprId]) -> ExprId {
        let fits = written.get().accepts(operands.len());
        let (mut called, mut operands): (_, Operands) = (written, operands.into());
        if let Some(path) = strictness::path(written.get()).filter(|_| fits) {
            let step = |letter| if letter == b'a' { "car" } else { "cdr" };
            operands[0] = path.bytes().skip(1).rfold(operands[0], |pair, letter| self.passed_to(step(letter), pair));
            called = named(step(path.as_bytes()[0]));
        } else if let Some(stand_in) = strictness::stand_in(written.get()).filter(|_| fits) {
            called = stand_in;
        }
        let count = operands.len();
        for (index, operand) in operands.iter_mut().enumerate() {
            *operand = self.argument(*operand, strictness::need(called.get(), index, count));
        }
        let callee =
            if called == written { operator } else { self.add(Expr::Builtin(called), self.derived_from(operator)) };
        self.program.exprs[id] = Expr::Call { operator: callee, operands };
        let mut call = id;
        if strictness::may_yield_thunk(called.get()) {
            call = self.demanded(call);
        } else if strictness::is_lazy(called.get()) && !self.is_lazy && !self.in_prelude {
            call = self.passed_to("%force-elements", call);
        }
        if called == written { call } else { self.after_name(call, operator, call) }
    }
}
