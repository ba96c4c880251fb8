//! The transition relation: one match arm for each rule.

use super::state::{BadCall, Callee, Control, Frame, OrStop, PendingCall, Policy, Resume, State, StateOf, Stop, Thunk};
use crate::builtins::{BuiltinId, ControlBuiltin, Effect};
use crate::core::{BodyId, Expr, ExprId, Id, LambdaId, Layout, Primitive, Program};

#[derive(Clone, Copy)]
pub(crate) struct Rules<'p> {
    pub(crate) program: &'p Program,
    pub(crate) layout: &'p Layout,
    /// Make the thunks of a by-need call after its operator is evaluated, not before.
    pub(crate) postpone_thunks: bool,
}

impl Rules<'_> {
    /// The first state, unless the program is empty. `kont` is the empty continuation.
    pub(crate) fn inject<P: Policy>(&self, policy: &mut P, kont: P::Kont) -> Option<StateOf<P>> {
        let control = Control::Eval(*self.program.forms.first()?);
        let env = policy.top_level(Some(BodyId(0)));
        Some(State { control, env, operands: Vec::new(), marks: self.layout.all_permissions, kont })
    }

    /// Takes one step. After a `Stop::Condition`, `state.control` is still the call that failed.
    #[inline]
    pub(crate) fn step<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>) -> OrStop<(), P> {
        match state.control {
            Control::Eval(expr) => self.eval(policy, state, expr),
            Control::Done(expr) => self.proceed(policy, state, expr),
            Control::Apply(call) => {
                self.apply(policy, state, call).or_else(|stop| self.raise(policy, state, call, stop))
            }
            Control::Operate(rule, call) => {
                self.operate(policy, state, rule, call).or_else(|stop| self.raise(policy, state, call, stop))
            }
            Control::Consume(site) => self.consume(policy, state, site),
            Control::Force(site) => self.force(policy, state, site),
            Control::Return => {
                self.resume(policy, state);
                Ok(())
            }
        }
    }

    /// The same, but a call that fails stops the machine even if a handler is installed.
    #[inline]
    pub(crate) fn step_without_handlers<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>) -> OrStop<(), P> {
        match state.control {
            Control::Apply(call) => self.apply(policy, state, call),
            Control::Operate(rule, call) => self.operate(policy, state, rule, call),
            _ => self.step(policy, state),
        }
    }

    /// Turns a failed call into a call of `raise`, if a handler might be listening.
    #[cold]
    fn raise<P: Policy>(
        &self,
        policy: &mut P,
        state: &mut StateOf<P>,
        call: PendingCall,
        stop: Stop<P::Value, P::End>,
    ) -> OrStop<(), P> {
        let (&Stop::Condition(condition), Some(raise)) = (&stop, self.layout.raise) else { return Err(stop) };
        state.operands.truncate(state.operands.len() - call.count - 1);
        state.operands.extend([policy.primitive(Primitive::Builtin(raise)), condition]);
        state.control = Control::Apply(PendingCall { count: 1, is_open: false, ..call });
        Ok(())
    }

    #[inline]
    fn eval<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, id: ExprId) -> OrStop<(), P> {
        let expr = &self.program.exprs[id];
        let value = match *expr {
            Expr::Constant(_) | Expr::Quoted(_) | Expr::Builtin(_) | Expr::RecordProcedure(_) => policy.literal(id),
            Expr::Variable(variable) => policy.lookup(id, variable, state.env)?,
            Expr::Lambda(lambda) => policy.close(lambda, state.env),
            Expr::Suspend(lambda) => policy.suspend(id, lambda, state.env),
            Expr::Permitted(needed) => policy.permitted(id, self.layout.marks_at(id, state.marks) & needed == needed),
            Expr::Fail => return Err(Stop::Failed),
            Expr::Call { ref operands, .. } if self.suspends_first(operands) => {
                state.control = Control::Eval(operands[0]);
                return Ok(());
            }
            _ => return self.advance(policy, state, id, 0),
        };
        state.operands.push(value);
        state.control = Control::Done(id);
        Ok(())
    }

    /// Hands the value of `expr` to what is around it.
    #[inline]
    fn proceed<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, expr: ExprId) -> OrStop<(), P> {
        let place = &self.layout.places[expr];
        if place.is_tail {
            state.control = Control::Return;
            return Ok(());
        }
        let Some(parent) = place.parent else { return self.next_form(policy, state, place.body) };
        let index = place.index as usize;
        state.control = match self.program.exprs[parent] {
            Expr::If { then, otherwise, .. } if index == 0 => {
                let arm = if policy.is_true(expr, state)? { then } else { otherwise };
                state.operands.pop();
                Control::Eval(arm)
            }
            Expr::Or(ref items) if index + 1 < items.len() => {
                if policy.is_true(expr, state)? {
                    Control::Done(parent)
                } else {
                    state.operands.pop();
                    Control::Eval(items[index + 1])
                }
            }
            Expr::Sequence(ref items) if index + 1 < items.len() => {
                state.operands.pop();
                Control::Eval(items[index + 1])
            }
            Expr::Call { operator, ref operands } if self.suspends_first(operands) => {
                if index == 0 {
                    let start = state.operands.len() - operands.len() - 1;
                    state.operands[start..].rotate_right(1);
                    Control::Apply(PendingCall {
                        site: parent,
                        count: operands.len(),
                        is_open: false,
                        is_detached: false,
                    })
                } else {
                    Control::Eval(operands.get(index).copied().unwrap_or(operator))
                }
            }
            _ => return self.advance(policy, state, parent, index + 1),
        };
        Ok(())
    }

    /// Goes on with `id`, whose first `done` children have their values among the operands.
    #[inline]
    fn advance<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, id: ExprId, done: usize) -> OrStop<(), P> {
        let expr = &self.program.exprs[id];
        match *expr {
            Expr::Let { ref variables, .. } if done == variables.len() => {
                let start = state.operands.len() - done;
                state.env = policy.bind(variables, Some(&state.operands[start..]), state.env);
                state.operands.truncate(start);
            }
            Expr::Letrec { ref variables, .. } if done == 0 => state.env = policy.bind(variables, None, state.env),
            _ => {}
        }
        let is_arm_done = done > 0 && matches!(expr, Expr::If { .. });
        if let Some(child) = expr.child(done).filter(|_| !is_arm_done) {
            state.control = Control::Eval(child);
            return Ok(());
        }
        match *expr {
            Expr::Call { .. } => {
                state.control =
                    Control::Apply(PendingCall { site: id, count: done - 1, is_open: false, is_detached: false });
                return Ok(());
            }
            Expr::Demand(_) => {
                state.control = Control::Force(id);
                return Ok(());
            }
            Expr::Let { .. } | Expr::Letrec { .. } => state.env = policy.unbind(state.env),
            Expr::Matches { ref constants, .. } => {
                let key = pop_operand::<P>(state);
                state.operands.push(policy.matches(key, constants));
            }
            Expr::Define { variable, .. } | Expr::Set { variable, .. } => {
                let value = pop_operand::<P>(state);
                let old = policy.assign(id, variable, value, state.env);
                let yields_old = matches!(expr, Expr::Set { yields_old: true, .. });
                state.operands.push(if yields_old { old } else { policy.unspecified() });
            }
            Expr::Opaque { .. } => {
                let start = state.operands.len() - done;
                let value = policy.summarise(id, &state.operands[start..], state)?;
                state.operands.truncate(start);
                state.operands.push(value);
            }
            _ => {}
        }
        state.control = Control::Done(id);
        Ok(())
    }

    fn next_form<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, form: BodyId) -> OrStop<(), P> {
        let value = pop_operand::<P>(state);
        let Some(&root) = self.program.forms.get(form.index() + 1) else { return Err(Stop::Finished(value)) };
        state.env = policy.top_level(Some(BodyId(form.0 + 1)));
        state.control = Control::Eval(root);
        Ok(())
    }

    #[inline]
    fn suspends_first(&self, operands: &[ExprId]) -> bool {
        !self.postpone_thunks && self.layout.suspends_first(self.program, operands)
    }

    #[inline]
    fn apply<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, call: PendingCall) -> OrStop<(), P> {
        let start = state.operands.len() - call.count;
        let operator = state.operands[start - 1];
        let value = match policy.callee(call, state)? {
            Callee::Closure(lambda, env) => return self.enter(policy, state, call, lambda, env),
            Callee::Primitive(primitive) if !self.program.accepts(primitive, call.count) => {
                return Err(Stop::Condition(policy.condition(BadCall::WrongArity(operator, call.count))));
            }
            Callee::Primitive(Primitive::Builtin(builtin)) if builtin.get().effect.takes_steps() => {
                return self.apply_control(policy, state, call, builtin);
            }
            Callee::Primitive(primitive) => policy.call(call, primitive, &state.operands[start..])?,
            Callee::Summarised => policy.summarise(call.site, &state.operands[start - 1..], state)?,
            Callee::Continuation(kont) => {
                state.operands.drain(..start);
                state.kont = kont;
                state.control = Control::Return;
                return Ok(());
            }
            Callee::Failing => return Err(Stop::Condition(policy.condition(BadCall::NotAProcedure(operator)))),
        };
        deliver::<P>(state, call, value);
        Ok(())
    }

    #[inline]
    fn enter<P: Policy>(
        &self,
        policy: &mut P,
        state: &mut StateOf<P>,
        call: PendingCall,
        lambda: LambdaId,
        env: P::Env,
    ) -> OrStop<(), P> {
        let start = state.operands.len() - call.count;
        let Some(clause) = self.program.lambdas[lambda].clause_for(call.count) else {
            return Err(Stop::Condition(policy.condition(BadCall::WrongArity(state.operands[start - 1], call.count))));
        };
        let body = self.layout.body_of(lambda, clause);
        self.detach(policy, state, call);
        state.env = policy.enter(call, body, env, &state.operands[1..]);
        state.operands.clear();
        state.control = Control::Eval(self.layout.bodies[body].root);
        Ok(())
    }

    /// Leaves the calling body, with a frame to come back to unless the call is in tail position.
    /// Only the procedure and its arguments stay among the operands.
    #[inline]
    pub(crate) fn detach<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, call: PendingCall) -> PendingCall {
        if !call.is_detached {
            let own = state.operands.len() - call.count - 1;
            if !self.layout.places[call.site].is_tail {
                let (resume, operands) = (Resume::After(call.site), &state.operands[..own]);
                policy.push(Frame { resume, env: state.env, operands, marks: state.marks }, &mut state.kont);
            }
            state.operands.drain(..own);
            state.marks = self.layout.marks_at(call.site, state.marks);
        }
        PendingCall { is_detached: true, ..call }
    }

    fn apply_control<P: Policy>(
        &self,
        policy: &mut P,
        state: &mut StateOf<P>,
        call: PendingCall,
        builtin: BuiltinId,
    ) -> OrStop<(), P> {
        let start = state.operands.len() - call.count;
        match builtin.get().effect {
            Effect::Control(ControlBuiltin::Marks) => {
                let marks = if call.is_detached { state.marks } else { self.layout.marks_at(call.site, state.marks) };
                let value = policy.marks_to_value(marks);
                deliver::<P>(state, call, value);
            }
            // These rules may choose again, so each is a step of its own.
            Effect::Control(
                rule @ (ControlBuiltin::Apply | ControlBuiltin::CallWithValues | ControlBuiltin::WithMarks),
            ) => {
                state.control = Control::Operate(rule, call);
            }
            Effect::Control(ControlBuiltin::RawCallCc) => {
                let receiver = state.operands[start];
                let call = self.detach(policy, state, call);
                state.operands = vec![receiver, policy.capture(call.site, &state.kont)];
                state.control = Control::Apply(call);
            }
            _ => {
                let env = policy.top_level(None);
                return self.enter(policy, state, call, self.program.implementations[&builtin], env);
            }
        }
        Ok(())
    }

    fn operate<P: Policy>(
        &self,
        policy: &mut P,
        state: &mut StateOf<P>,
        rule: ControlBuiltin,
        call: PendingCall,
    ) -> OrStop<(), P> {
        let start = state.operands.len() - call.count;
        let first = state.operands[start];
        let call = match rule {
            ControlBuiltin::Apply => {
                let is_open = call.count > 1 && policy.spread(first, false, state)?;
                state.operands.remove(start - 1);
                PendingCall { count: state.operands.len() - start, is_open, ..call }
            }
            ControlBuiltin::CallWithValues => {
                let call = self.detach(policy, state, call);
                let (resume, operands) = (Resume::Consume(call.site), &state.operands[2..]);
                policy.push(Frame { resume, env: state.env, operands, marks: state.marks }, &mut state.kont);
                state.operands = vec![first];
                PendingCall { count: 0, ..call }
            }
            _ => {
                let marks = policy.value_to_marks(first, state)?;
                let call = self.detach(policy, state, call);
                state.operands.drain(..2);
                state.marks = marks;
                PendingCall { count: 0, ..call }
            }
        };
        state.control = Control::Apply(call);
        Ok(())
    }

    fn consume<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, site: ExprId) -> OrStop<(), P> {
        let is_open = policy.spread(state.operands[0], true, state)?;
        state.control =
            Control::Apply(PendingCall { site, count: state.operands.len() - 1, is_open, is_detached: true });
        Ok(())
    }

    fn force<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>, site: ExprId) -> OrStop<(), P> {
        let call = PendingCall { site, count: 0, is_open: false, is_detached: false };
        match policy.thunk(site, state)? {
            Thunk::Computed(value) => deliver::<P>(state, call, value),
            Thunk::Delayed(lambda, env) => {
                let call = self.detach(policy, state, call);
                let (resume, operands) = (Resume::Update(site), &state.operands[..]);
                policy.push(Frame { resume, env: state.env, operands, marks: state.marks }, &mut state.kont);
                return self.enter(policy, state, call, lambda, env);
            }
        }
        Ok(())
    }

    #[inline]
    fn resume<P: Policy>(&self, policy: &mut P, state: &mut StateOf<P>) {
        let value = pop_operand::<P>(state);
        state.control = match policy.pop(state) {
            Resume::After(site) => Control::Done(site),
            Resume::Consume(site) => Control::Consume(site),
            Resume::Update(_) => {
                policy.update(pop_operand::<P>(state), value);
                Control::Return
            }
        };
        state.operands.push(value);
    }
}

#[inline]
fn pop_operand<P: Policy>(state: &mut StateOf<P>) -> P::Value {
    state.operands.pop().expect("every rule leaves the operands that the next one takes")
}

/// Replaces a call's procedure and arguments by its result.
#[inline]
fn deliver<P: Policy>(state: &mut StateOf<P>, call: PendingCall, value: P::Value) {
    state.operands.truncate(state.operands.len() - call.count - 1);
    state.operands.push(value);
    state.control = if call.is_detached { Control::Return } else { Control::Done(call.site) };
}
