//! The abstract answers to the step relation's questions.

use super::explore::{Path, PathEnd};
use super::stack::{Kont, KontId};
use super::store::AbstractAddress;
use super::{AbstractMachine, AbstractState, EnvId, GLOBAL, OUTSIDE, START, TimeId};
use crate::core::{BodyId, ConstantId, Expr, ExprId, LambdaId, Permissions, Primitive, VarId};
use crate::domain::{
    AbstractHeap, Atom, AtomId, Context, Kinds, ObjectShape, Value, admitted, assumptions, call_primitive,
};
use crate::machine::{BadCall, Callee, Control, Frame, OrStop, PendingCall, Policy, Resume, Stop, Thunk};

const DEAD: Stop<Value, PathEnd> = Stop::Ended(PathEnd::Dead);
const NEEDS_SOLVER: Stop<Value, PathEnd> = Stop::Ended(PathEnd::NeedsSolver);

fn alive(value: Value) -> Result<Value, Stop<Value, PathEnd>> {
    if value.is_none() { Err(DEAD) } else { Ok(value) }
}

impl AbstractMachine<'_, '_> {
    /// Picks one of `count` ways to take the step, and queues the state for the others.
    fn choose(&mut self, state: &AbstractState, count: usize) -> OrStop<usize, Self> {
        self.has_many_callees |= count > 1 && !matches!(state.control, Control::Done(_));
        if let Some(choice) = self.choice.take().filter(|&choice| choice < count) {
            return Ok(choice);
        }
        for choice in 1..count {
            let store = self.copy_store();
            self.spent += (state.operands.len() / super::explore::OPERANDS_PER_UNIT) as u64;
            self.forks.push(Path { state: state.clone(), store, choice: Some(choice) });
        }
        if count == 0 { Err(DEAD) } else { Ok(0) }
    }

    pub(super) fn closure(&mut self, lambda: LambdaId, env: EnvId) -> Value {
        self.shared.universe.value_of(Atom::Closure(lambda, Context::Machine(env.0)))
    }

    /// Narrows the variables of a test that are known to be one cell. Says whether the outcome is still possible.
    fn assume(&mut self, test: ExprId, outcome: bool, env: EnvId) -> bool {
        let mut is_possible = true;
        assumptions(self.program, self.layout, test, outcome, &mut |_, variable, filter| {
            if let Some(scope) = self.scope(variable, env)
                && let Ok(index) = self.store.find(self.address(variable, scope))
                && let entry = &mut self.store.entries[index]
                && !entry.is_many
            {
                entry.value = self.shared.universe.narrow(entry.value, filter);
                is_possible &= !entry.value.is_none();
            }
        });
        is_possible
    }

    /// Whether the call may fail where a handler could see it.
    fn may_raise(&mut self, call: PendingCall, procedure: Value, arguments: &[Value]) -> bool {
        let body = self.layout.places[call.site].body;
        let (in_prelude, is_handled) =
            (self.layout.in_prelude(self.program, body), self.shared.solved.closed.handled.contains(&body));
        // The solver does not enter the prelude's control operators, so it cannot vouch for the prelude.
        if self.layout.raise.is_none() || !in_prelude && !is_handled {
            return false;
        }
        let universe = &mut self.shared.universe;
        universe.kinds(procedure) != Kinds::PROCEDURE
            || universe.copy_members(procedure.procedures).into_iter().any(|id| match universe.atom(id) {
                // A failed call becomes a call of this one, which would then fail for ever.
                Atom::Primitive(Primitive::Builtin(builtin)) if Some(builtin) == self.layout.raise => false,
                Atom::Primitive(Primitive::Builtin(builtin)) => {
                    let builtin = builtin.get();
                    let is_named = matches!(self.program.exprs[call.site], Expr::Call { operator, .. }
                        if matches!(self.program.exprs[operator], Expr::Builtin(_)));
                    // Those operators use builtins only on their own data, and pass on the user's.
                    let is_safe = builtin.is_total && (in_prelude || !self.options.spares_handlers)
                        || in_prelude && is_named && !is_handled;
                    !is_safe
                        || admitted(universe, builtin, arguments)
                            .is_none_or(|kept| (is_handled || !is_named) && *kept != *arguments)
                }
                Atom::Primitive(Primitive::Record(_)) => true,
                _ => false,
            })
    }

    fn callee_of(&mut self, id: AtomId) -> OrStop<Callee<EnvId, KontId>, Self> {
        Ok(match self.shared.universe.atom(id) {
            Atom::Closure(lambda, Context::Machine(env)) => Callee::Closure(lambda, EnvId(env)),
            Atom::Closure(lambda, Context::Solver(_)) => Callee::Closure(lambda, OUTSIDE),
            Atom::Primitive(primitive) => Callee::Primitive(primitive),
            Atom::Continuation(site, Context::Machine(time)) => {
                Callee::Continuation(self.stack.intern(Kont::Stored(AbstractAddress::frames(site, TimeId(time)))))
            }
            _ => return Err(NEEDS_SOLVER),
        })
    }
}

impl Policy for AbstractMachine<'_, '_> {
    type Value = Value;
    type Env = EnvId;
    type Kont = KontId;
    type End = PathEnd;

    fn literal(&mut self, expr: ExprId) -> Value {
        match self.program.exprs[expr] {
            Expr::Constant(constant) => self.shared.universe.constant(constant),
            Expr::Quoted(quoted) => self.shared.solved.literals[quoted],
            Expr::Builtin(builtin) => self.primitive(Primitive::Builtin(builtin)),
            Expr::RecordProcedure(procedure) => self.primitive(Primitive::Record(procedure)),
            _ => unreachable!("only literals are asked for"),
        }
    }

    fn primitive(&mut self, primitive: Primitive) -> Value {
        self.shared.universe.value_of(Atom::Primitive(primitive))
    }

    fn boolean(&mut self, truth: bool) -> Value {
        Value::boolean(truth, !truth)
    }

    fn permitted(&mut self, site: ExprId, is_enabled: bool) -> Value {
        // A region does not know the stack under it.
        self.region.map_or(Value::boolean(is_enabled, !is_enabled), |region| region.solution.values[site])
    }

    fn unspecified(&mut self) -> Value {
        Value::UNSPECIFIED
    }

    fn close(&mut self, lambda: LambdaId, env: EnvId) -> Value {
        self.closure(lambda, env)
    }

    fn suspend(&mut self, site: ExprId, lambda: LambdaId, env: EnvId) -> Value {
        self.site = site;
        let code = self.closure(lambda, env);
        self.make(0, ObjectShape::THUNK, &[code])
    }

    fn matches(&mut self, key: Value, constants: &[ConstantId]) -> Value {
        self.shared.universe.matches(key, constants)
    }

    fn condition(&mut self, _: BadCall<Value>) -> Value {
        // All failures are alike, so they share one object.
        (self.site, self.env) = (ExprId(0), GLOBAL);
        self.failure(u16::MAX)
    }

    fn top_level(&mut self, form: Option<BodyId>) -> EnvId {
        form.map_or(GLOBAL, |form| self.activation(form, START, GLOBAL))
    }

    fn bind(&mut self, variables: &[VarId], values: Option<&[Value]>, env: EnvId) -> EnvId {
        for (index, &variable) in variables.iter().enumerate() {
            // A variable that always names one lambda needs no cell.
            if self.layout.bindings[variable].fixed_lambda.is_none() {
                let value = values.map_or(Value::NONE, |values| values[index]);
                self.observe_variable(variable, value);
                self.allocate_cell(self.address(variable, env), value, false);
            }
        }
        env
    }

    fn unbind(&mut self, env: EnvId) -> EnvId {
        env
    }

    fn enter(&mut self, call: PendingCall, body: BodyId, env: EnvId, arguments: &[Value]) -> EnvId {
        let (lambda, index) = self.layout.bodies[body].clause.expect("only lambdas are called");
        let clause = &self.program.lambdas[lambda].clauses[index as usize];
        self.collect_for_call(lambda, env, arguments);
        let time = self.tick(call.site, lambda, env);
        (self.env, self.site, self.has_entered) = (self.activation(body, time, env), call.site, true);
        let (required, rest) = arguments.split_at(clause.required());
        self.bind(&clause.parameters[..required.len()], Some(required), self.env);
        if clause.has_rest {
            let list = self.list(rest, call.is_open);
            self.bind(&clause.parameters[required.len()..], Some(&[list]), self.env);
        }
        self.env
    }

    fn lookup(&mut self, site: ExprId, variable: VarId, env: EnvId) -> OrStop<Value, Self> {
        let value = match (self.scope(variable, env), self.layout.bindings[variable].fixed_lambda) {
            (None, _) => self.solved_reference(site, variable),
            (Some(GLOBAL), Some(lambda)) => {
                let form = self.layout.makers[lambda].map(|maker| self.layout.places[maker].body);
                let scope = self.top_level(form);
                self.closure(lambda, scope)
            }
            (Some(scope), Some(lambda)) => self.closure(lambda, scope),
            (Some(scope), None) => match self.read_cell(self.address(variable, scope)) {
                Some(value) => value,
                None => self.solved_reference(site, variable),
            },
        };
        // An opaque form may name a variable that has no value yet.
        let parent = || self.layout.places[site].parent.map(|parent| &self.program.exprs[parent]);
        if value.is_none() && !matches!(parent(), Some(Expr::Opaque { .. })) { Err(DEAD) } else { Ok(value) }
    }

    fn assign(&mut self, site: ExprId, variable: VarId, value: Value, env: EnvId) -> Value {
        self.observe_variable(variable, value);
        let solved = self.region.map_or(Value::NONE, |region| region.solution.values[site]);
        let Some(scope) = self.scope(variable, env) else {
            self.escape(value);
            return solved;
        };
        if self.layout.bindings[variable].fixed_lambda.is_some() {
            return Value::UNSPECIFIED;
        }
        let address = self.address(variable, scope);
        let old = self.read_cell(address).unwrap_or(solved);
        self.write_cell(address, value, true);
        if old.is_none() { Value::UNSPECIFIED } else { old }
    }

    fn update(&mut self, thunk: Value, value: Value) {
        self.write_field(thunk, Kinds::THUNK, 0, Value::NONE, true);
        self.write_field(thunk, Kinds::THUNK, 1, value, false);
    }

    fn push(&mut self, frame: Frame<'_, Value, EnvId>, kont: &mut KontId) {
        let Frame { resume, env, marks, .. } = frame;
        let operands: Box<[Value]> = match (resume, self.forcing.take()) {
            (Resume::Update(_), Some(thunk)) => Box::from([self.shared.universe.only_atom(thunk)]),
            (_, forcing) => {
                self.forcing = forcing;
                Box::from(frame.operands)
            }
        };
        self.spent += operands.len() as u64 / 4;
        *kont = self.stack.intern(Kont::Frame { resume, env, operands, marks, below: *kont });
        self.kont = *kont;
    }

    fn pop(&mut self, state: &mut AbstractState) -> Resume {
        let Kont::Frame { resume, env, ref operands, marks, below } = *self.stack.get(state.kont) else {
            unreachable!("a return is resolved to a frame before it is stepped");
        };
        (state.env, state.marks, state.kont) = (env, marks, below);
        state.operands.clear();
        state.operands.extend_from_slice(operands);
        resume
    }

    fn capture(&mut self, site: ExprId, kont: &KontId) -> Value {
        let time = self.time_of(self.env);
        self.store_frames(site, time, *kont);
        self.shared.universe.value_of(Atom::Continuation(site, Context::Machine(time.0)))
    }

    fn call(&mut self, call: PendingCall, primitive: Primitive, arguments: &[Value]) -> OrStop<Value, Self> {
        (self.site, self.has_read_escaped) = (call.site, false);
        self.is_call_in_doubt =
            arguments.first().is_some_and(|&it| self.shared.universe.kinds(it).contains(Kinds::VALUES));
        let result = call_primitive(self, self.program, primitive, arguments, call.is_open);
        self.is_call_in_doubt = false;
        match self.region.filter(|_| self.has_read_escaped) {
            Some(region) => {
                // The solver's value names the arguments' parts by the solver's own atoms.
                self.escape_all(arguments, &[]);
                alive(region.solution.values[call.site])
            }
            None => alive(result),
        }
    }

    fn summarise(&mut self, site: ExprId, inputs: &[Value], state: &AbstractState) -> OrStop<Value, Self> {
        let Some(region) = self.region else { return Err(NEEDS_SOLVER) };
        self.hand_over(region, site, inputs, state.env);
        alive(region.solution.values[site])
    }

    fn marks_to_value(&mut self, marks: Permissions) -> Value {
        self.shared.universe.value_of(Atom::Integer(marks as i64))
    }

    fn is_true(&mut self, test: ExprId, state: &mut AbstractState) -> OrStop<bool, Self> {
        let last = state.operands.len() - 1;
        let value = state.operands[last];
        let (may_be_true, may_be_false) = (value.may_be_true(), self.shared.universe.may_be_false(value));
        let choice = self.choose(state, usize::from(may_be_true) + usize::from(may_be_false))?;
        let outcome = may_be_true && choice == 0;
        if may_be_true && may_be_false && !self.assume(test, outcome, state.env) {
            return Err(DEAD);
        }
        state.operands[last].any -= Kinds::FALSE;
        Ok(outcome)
    }

    fn callee(&mut self, call: PendingCall, state: &AbstractState) -> OrStop<Callee<EnvId, KontId>, Self> {
        let start = state.operands.len() - call.count;
        let procedure = state.operands[start - 1];
        let region = self.region;
        let may_raise = match region {
            // What a tail call of the region's own body does, the body never sees.
            Some(_) if state.kont == KontId::HALT && self.layout.places[call.site].is_tail => return Err(DEAD),
            Some(region) if self.choice.is_none() && !self.follows(call, state, procedure, region) => {
                return Ok(Callee::Summarised);
            }
            Some(_) => false,
            None if procedure.any.contains(Kinds::PROCEDURE) => return Err(NEEDS_SOLVER),
            None => self.may_raise(call, procedure, &state.operands[start..]),
        };
        let count = self.shared.universe.members(procedure.procedures).len();
        let choice = self.choose(state, count + usize::from(may_raise))?;
        match self.shared.universe.members(procedure.procedures).get(choice) {
            Some(&id) => self.callee_of(id),
            None => Ok(Callee::Failing),
        }
    }

    fn thunk(&mut self, site: ExprId, state: &AbstractState) -> OrStop<Thunk<Value, EnvId>, Self> {
        let operand = state.operands[state.operands.len() - 1];
        let thunks = self.shared.universe.only(operand, Kinds::THUNK);
        if thunks.is_none() {
            return Ok(Thunk::Computed(operand));
        }
        if self.region.is_some() || !thunks.any.is_empty() {
            return self.summarise(site, &[operand], state).map(Thunk::Computed);
        }
        let (ready, remembered) =
            (self.shared.universe.only(operand, !Kinds::THUNK), self.field(thunks, Kinds::THUNK, 1));
        let computed = self.shared.universe.join(ready, remembered);
        let mut delayed = Vec::new();
        for thunk in self.shared.universe.copy_members(thunks.objects) {
            let code = self.read(thunk, 0);
            delayed.extend(self.shared.universe.atoms(code.procedures).map(|code| (thunk, code)));
        }
        let choice = self.choose(state, delayed.len() + usize::from(!computed.is_none()))?;
        Ok(match delayed.get(choice) {
            Some(&(thunk, Atom::Closure(lambda, Context::Machine(env)))) => {
                self.forcing = Some(thunk);
                Thunk::Delayed(lambda, EnvId(env))
            }
            _ => Thunk::Computed(computed),
        })
    }

    fn spread(&mut self, procedure: Value, is_values: bool, state: &mut AbstractState) -> OrStop<bool, Self> {
        // An open call of `apply` does not say which argument is the list.
        if matches!(state.control, Control::Operate(_, call) if call.is_open) {
            return Err(NEEDS_SOLVER);
        }
        let last = state.operands[state.operands.len() - 1];
        let limit = self.shared.universe.spread_limit(self.program, procedure);
        let mut spreads = if is_values { self.spread_values(last, limit) } else { self.spread_list(last, limit) };
        let spread = spreads.swap_remove(self.choose(state, spreads.len())?);
        state.operands.pop();
        state.operands.extend(spread.arguments);
        Ok(spread.is_open)
    }

    fn value_to_marks(&mut self, value: Value, state: &AbstractState) -> OrStop<Permissions, Self> {
        let marks = self.shared.universe.integers(value).ok_or(NEEDS_SOLVER)?;
        Ok(marks[self.choose(state, marks.len())?] as Permissions)
    }
}
