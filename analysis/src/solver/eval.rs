//! Evaluates one instance against the store. No value means that the expression does not return.

use smallvec::SmallVec;

use super::Solver;
use super::calls::{ArgumentSource, Arguments};
use super::cells::CellId;
use super::doubts::{Doubt, Unseen};
use super::instances::{InstanceCode, InstanceId};
use super::trace::FlowPoint;
use crate::core::{Expr, ExprId, Id, LambdaId, Primitive, VarId};
use crate::domain::{AbstractHeap, Atom, Context, Kinds, ObjectShape, Value, assumptions};

/// How many expressions are evaluated between two checks for cancellation.
const POLL_INTERVAL: u64 = 4_096;

impl Solver<'_> {
    pub(super) fn evaluate(&mut self, id: InstanceId) {
        let instance = &mut self.instances[id];
        (instance.is_queued, instance.is_evaluated, instance.is_stuck) = (false, true, false);
        if !self.is_recording && !std::mem::replace(&mut instance.is_unrecorded, true) {
            self.unrecorded.push(id);
        }
        let (code, result) = (instance.code, instance.result());
        let outer = (self.current, self.site, self.has_proceeded, self.nested_control, self.evaluation);
        self.evaluations += 1;
        (self.current, self.nested_control, self.evaluation) = (id, 0, self.evaluations);
        let value = match code {
            InstanceCode::Body(body) => {
                let root = self.layout.bodies[body].root;
                let value = self.eval(root);
                self.note(self.here(root), FlowPoint::Passage(result), value);
                value
            }
            InstanceCode::Dispatch(dispatcher) => self.dispatch(dispatcher),
            InstanceCode::Scope => Value::NONE,
        };
        (self.current, self.site, self.has_proceeded, self.nested_control, self.evaluation) = outer;
        self.write_cell(result, value);
        if id.index() + 1 < self.program.forms.len() && !value.is_none() {
            self.start_form(id.index() + 1);
        }
    }

    #[inline]
    fn eval(&mut self, id: ExprId) -> Value {
        let value = match self.program.exprs[id] {
            Expr::Variable(variable) => self.variable(id, variable),
            Expr::Constant(constant) => self.universe.constant(constant),
            ref expr => {
                self.work += 1;
                if self.work.is_multiple_of(POLL_INTERVAL) {
                    (self.poll)();
                }
                self.depth += 1;
                let value = self.eval_compound(id, expr);
                self.depth -= 1;
                value
            }
        };
        if self.is_recording {
            self.record(id, value);
        }
        value
    }

    /// Evaluates a child whose value is its parent's.
    #[inline]
    fn eval_for(&mut self, parent: ExprId, child: ExprId) -> Value {
        let value = self.eval(child);
        self.note(self.here(child), self.here(parent), value);
        value
    }

    #[inline(never)]
    fn eval_compound(&mut self, id: ExprId, expr: &Expr) -> Value {
        match *expr {
            Expr::Variable(_) | Expr::Constant(_) => unreachable!("`eval` takes these"),
            Expr::Quoted(quoted) => self.literals[quoted],
            Expr::Builtin(builtin) => self.universe.value_of(Atom::Primitive(Primitive::Builtin(builtin))),
            Expr::RecordProcedure(procedure) => self.universe.value_of(Atom::Primitive(Primitive::Record(procedure))),
            Expr::Lambda(lambda) => {
                let closure = self.closure(lambda, self.current);
                self.record_closure(closure);
                closure
            }
            Expr::Call { operator, ref operands } => self.eval_call(id, operator, operands),
            Expr::If { test, then, otherwise } => {
                let truth = self.eval(test);
                let mut value = Value::NONE;
                for (outcome, arm) in [(true, then), (false, otherwise)] {
                    if if outcome { truth.may_be_true() } else { self.universe.may_be_false(truth) } {
                        let mark = self.assume(test, outcome);
                        let result = self.eval_for(id, arm);
                        self.forget_assumptions(mark);
                        value = self.universe.join(value, result);
                    }
                }
                value
            }
            Expr::Or(ref items) => self.eval_or(id, items),
            Expr::Matches { key, ref constants } => {
                let key = self.eval(key);
                self.universe.matches(key, constants)
            }
            Expr::Sequence(ref items) => {
                let Some((&last, statements)) = items.split_last() else { return Value::UNSPECIFIED };
                for &statement in statements {
                    if self.eval(statement).is_none() && !self.survives_errors {
                        self.instances[self.current].is_stuck = true;
                        return Value::NONE;
                    }
                }
                self.eval_for(id, last)
            }
            Expr::Let { ref variables, ref inits, body } => {
                let Some(values) = self.eval_all(inits) else { return Value::NONE };
                for ((&variable, &init), value) in variables.iter().zip(inits).zip(values) {
                    self.store(init, variable, value);
                }
                self.eval_for(id, body)
            }
            Expr::Letrec { body, .. } | Expr::Frame { body, .. } | Expr::Grant { body, .. } => self.eval_for(id, body),
            Expr::Define { variable, value: source } | Expr::Set { variable, value: source, .. } => {
                let value = self.eval(source);
                if value.is_none() {
                    return value;
                }
                let cell = self.store(source, variable, value);
                if !matches!(expr, Expr::Set { yields_old: true, .. }) {
                    return Value::UNSPECIFIED;
                }
                let old = self.read_cell(cell);
                self.note(FlowPoint::Variable(cell, variable), self.here(id), old);
                old
            }
            // Stacks are not tracked in a program that names no permission.
            Expr::Permitted(0) => Value::boolean(true, false),
            Expr::Permitted(needed) => {
                let stacks = || self.instances[self.current].stacks.all().iter().map(|stack| stack.at(self.layout, id));
                Value::boolean(
                    stacks().any(|stack| stack.may_pass(needed)),
                    stacks().any(|stack| stack.may_fail(needed)),
                )
            }
            Expr::Fail => Value::NONE,
            Expr::Suspend(lambda) => {
                self.site = id;
                let code = self.closure(lambda, self.current);
                self.make(0, ObjectShape::THUNK, &[code])
            }
            Expr::Demand(operand) => {
                let value = self.eval_for(id, operand);
                self.site = id;
                self.demand(value)
            }
            Expr::Opaque { ref reads, ref assigns } => self.eval_opaque(id, reads, assigns),
        }
    }

    /// Any of them may run first, so one that never returns does not stop the others.
    #[inline]
    fn eval_all(&mut self, exprs: &[ExprId]) -> Option<SmallVec<[Value; 4]>> {
        let (mut values, mut all_return) = (SmallVec::new(), true);
        for &expr in exprs {
            let value = self.eval(expr);
            all_return &= !value.is_none();
            values.push(value);
        }
        all_return.then_some(values)
    }

    fn eval_call(&mut self, id: ExprId, operator: ExprId, operands: &[ExprId]) -> Value {
        let builtin = match self.program.exprs[operator] {
            Expr::Builtin(builtin) if !self.is_recording => Some(builtin),
            _ => None,
        };
        let procedure = if builtin.is_some() { Value::UNKNOWN } else { self.eval(operator) };
        let Some(values) = self.eval_all(operands).filter(|_| !procedure.is_none()) else { return Value::NONE };
        (self.site, self.has_proceeded) = (id, false);
        let arguments = Arguments { values: &values, is_open: false, source: ArgumentSource::Operands(operands) };
        let dynamic = self.dynamic();
        let value = match builtin {
            Some(builtin) => self.call_primitive(Primitive::Builtin(builtin), arguments, dynamic),
            None => self.call(procedure, arguments, dynamic),
        };
        self.or_recovered(id, value, self.has_proceeded)
    }

    fn eval_or(&mut self, id: ExprId, items: &[ExprId]) -> Value {
        let (mark, mut value) = (self.narrowings.len(), Value::NONE);
        for (index, &item) in items.iter().enumerate() {
            let own = self.eval(item);
            let is_last = index + 1 == items.len();
            let kept = if is_last { own } else { Value { any: own.any - Kinds::FALSE, ..own } };
            self.note(self.here(item), self.here(id), kept);
            value = self.universe.join(value, kept);
            if is_last || !self.universe.may_be_false(own) {
                break;
            }
            self.assume(item, false);
        }
        self.forget_assumptions(mark);
        value
    }

    fn eval_opaque(&mut self, id: ExprId, reads: &[ExprId], assigns: &[VarId]) -> Value {
        let cause = Doubt::Unseen(Unseen::Code(id));
        for &variable in assigns {
            let cell = self.store(id, variable, Value::UNKNOWN);
            self.expose(cell);
            self.blame_step(Doubt::At(FlowPoint::Variable(cell, variable)), Doubt::Unseen(Unseen::Writer(variable)));
            self.blame_step(Doubt::Exposed(cell), cause);
        }
        for &read in reads {
            // An exposed cell hands on what it gets later. To read it would mean another evaluation each time it grows.
            if self.is_recording || !matches!(self.program.exprs[read], Expr::Variable(_) | Expr::Builtin(_)) {
                let value = self.eval(read);
                self.hand_over(value, cause);
            }
            if let Expr::Variable(variable) = self.program.exprs[read] {
                let cell = self.variable_cell(variable);
                self.expose(cell);
                self.blame_step(Doubt::Exposed(cell), cause);
            }
        }
        self.site = id;
        self.call_unknown(&[], self.dynamic(), cause)
    }

    pub(super) fn closure(&mut self, lambda: LambdaId, scope: InstanceId) -> Value {
        self.universe.value_of(Atom::Closure(lambda, Context::Solver(scope.0)))
    }

    #[inline]
    pub(super) fn variable_cell(&self, variable: VarId) -> CellId {
        let binding = &self.layout.bindings[variable];
        match binding.owner {
            Some(owner) => self.instances[self.scope(owner)].slot(binding.slot),
            None => self.first_global.plus(binding.slot),
        }
    }

    #[inline]
    fn read_variable(&mut self, variable: VarId) -> Value {
        if let Some((instance, value)) = self.narrowed[variable]
            && instance == self.current
        {
            return value;
        }
        let (binding, instance) = (&self.layout.bindings[variable], &self.instances[self.current]);
        // A call wakes the instance whose parameters it widens, and a `let` is evaluated before its body.
        let is_own = binding.owner.is_some_and(|owner| instance.code == InstanceCode::Body(owner));
        if is_own && !binding.is_assigned && binding.definition.is_none() {
            return self.canonical(self.cells.value(instance.slot(binding.slot)));
        }
        let cell = self.variable_cell(variable);
        let known = self.cells.value(cell);
        if !known.is_none() && binding.fixed_lambda.is_some() {
            return known;
        }
        let value = self.read_cell(cell);
        self.canonical(value)
    }

    #[inline]
    fn variable(&mut self, id: ExprId, variable: VarId) -> Value {
        let value = self.read_variable(variable);
        if self.trace.is_some() {
            self.note(FlowPoint::Variable(self.variable_cell(variable), variable), self.here(id), value);
        }
        if !value.is_none() && !self.recovered.contains(id.index()) {
            return value;
        }
        let is_ruled_out = self.narrowed[variable].is_some_and(|(instance, _)| instance == self.current);
        self.or_recovered(id, value, is_ruled_out)
    }

    fn store(&mut self, source: ExprId, variable: VarId, value: Value) -> CellId {
        let cell = self.variable_cell(variable);
        self.note(self.here(source), FlowPoint::Variable(cell, variable), value);
        self.write_cell(cell, value);
        cell
    }

    /// Narrows the variables in `test`, until `forget_assumptions` gets the mark that this returns.
    fn assume(&mut self, test: ExprId, outcome: bool) -> usize {
        let mark = self.narrowings.len();
        assumptions(self.program, self.layout, test, outcome, &mut |_, variable, filter| {
            let value = self.read_variable(variable);
            let narrowed = self.universe.narrow(value, filter);
            if narrowed != value {
                self.narrowings.push((variable, self.narrowed[variable].replace((self.current, narrowed))));
            }
        });
        mark
    }

    fn forget_assumptions(&mut self, mark: usize) {
        for (variable, before) in self.narrowings.drain(mark..).rev() {
            self.narrowed[variable] = before;
        }
    }

    /// A thunk's value is its code's: with one store, remembering it would add nothing.
    fn demand(&mut self, value: Value) -> Value {
        let thunks = self.universe.only(value, Kinds::THUNK);
        if thunks.is_none() {
            return value;
        }
        let code = self.field(thunks, Kinds::THUNK, 0);
        let forced = self.call(code, Arguments::made_here(&[]), self.dynamic());
        let ready = self.universe.only(value, !Kinds::THUNK);
        self.universe.join(ready, forced)
    }
}
