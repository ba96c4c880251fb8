//! The calls that a probe meets.

use smallvec::SmallVec;

use super::{MAX_PROBE_DEPTH, Probed, Prober, Reprieve};
use crate::builtins::{BuiltinId, ControlBuiltin, Effect};
use crate::core::{BodyId, Expr, ExprId, Id, LambdaId, Primitive};
use crate::domain::{AbstractHeap, Atom, Context, Kinds, Value, call_primitive};
use crate::facts::{Procedure, Refusal, Surface};

/// A call with more callees than this is left to the solver.
const MAX_PROBED_CALLEES: usize = 6;

impl Prober<'_> {
    fn is_in_prelude(&self) -> bool {
        self.stack
            .last()
            .is_some_and(|&frame| self.facts.layout().in_prelude(self.facts.program(), self.frames[frame].body))
    }

    /// `values` are the operator's, then the operands'.
    pub(super) fn eval_call(&mut self, id: ExprId, operands: &[ExprId], values: &[Value], is_last: bool) -> Probed {
        let is_own = !self.is_in_prelude();
        self.site = if is_own { id } else { self.site };
        self.inspection.iter_mut().filter(|_| is_own).for_each(|inspection| inspection.calls.push(id));
        let result = self.call(values[0], &values[1..], is_last)?;
        self.inspection.iter_mut().filter(|_| is_own).for_each(|inspection| _ = inspection.calls.pop());
        self.failed.extend((is_own && result.is_none()).then_some(id));
        // What comes after a builtin's call knows that it took its arguments.
        if let [callee] = *self.universe.members(values[0].procedures)
            && let Atom::Primitive(Primitive::Builtin(builtin)) = self.universe.atom(callee)
            && values[0].any.is_empty()
        {
            for (index, &operand) in operands.iter().enumerate() {
                if let (&Expr::Variable(variable), Some(kinds)) =
                    (&self.facts.program().exprs[operand], builtin.get().parameter(index))
                    && kinds != Kinds::ANY
                {
                    let taken = self.universe.restrict(values[index + 1], kinds);
                    self.narrowed.extend((!taken.is_none()).then_some((self.home(variable), variable, taken)));
                }
            }
        }
        Ok(result)
    }

    fn with_surface<T>(&self, look: impl FnOnce(Surface) -> T) -> T {
        look(Surface {
            program: self.facts.program(),
            universe: &self.universe,
            field: &|object, field| self.field_of(object, field),
        })
    }

    pub(super) fn call(&mut self, operator: Value, arguments: &[Value], is_last: bool) -> Probed {
        let callees = self.universe.copy_members(operator.procedures);
        if self.with_surface(|surface| surface.may_apply_unknown(operator)) || callees.len() > MAX_PROBED_CALLEES {
            return self.summarise();
        }
        if callees.is_empty() {
            return self.fail(Some(Refusal::NotAProcedure));
        }
        let mut result = Value::NONE;
        for callee in callees {
            let atom = self.universe.atom(callee);
            let refusal =
                Procedure::of(atom).and_then(|callee| self.with_surface(|surface| surface.refusal(callee, arguments)));
            let own = match atom {
                _ if refusal.is_some() => self.fail(refusal),
                Atom::Closure(lambda, Context::Machine(frame)) => {
                    self.call_lambda(lambda, Some(frame as usize), arguments, is_last)
                }
                Atom::Closure(lambda, _) => self.call_lambda(lambda, None, arguments, is_last),
                Atom::Primitive(Primitive::Builtin(id)) if id.get().effect.takes_steps() => {
                    self.call_stepping(id, arguments, is_last)
                }
                Atom::Primitive(primitive) => {
                    let program = self.facts.program();
                    Some(call_primitive(self, program, primitive, arguments, false))
                        .filter(|value| !value.is_none())
                        .ok_or(Reprieve)
                }
                _ => Err(Reprieve),
            }?;
            result = self.universe.join(result, own);
        }
        Ok(result)
    }

    fn call_stepping(&mut self, id: BuiltinId, arguments: &[Value], is_last: bool) -> Probed {
        match id.get().effect {
            Effect::Control(ControlBuiltin::Raise) => self.fail(None),
            Effect::Control(ControlBuiltin::CallWithValues) if self.call(arguments[0], &[], false)?.is_none() => {
                Ok(Value::NONE)
            }
            Effect::Control(ControlBuiltin::Apply | ControlBuiltin::CallWithValues | ControlBuiltin::Host) => {
                self.summarise()
            }
            Effect::Control(_) => Err(Reprieve),
            _ => self.call_lambda(
                *self.facts.program().implementations.get(&id).ok_or(Reprieve)?,
                None,
                arguments,
                is_last,
            ),
        }
    }

    fn call_lambda(&mut self, lambda: LambdaId, parent: Option<usize>, arguments: &[Value], is_last: bool) -> Probed {
        let Some((body, clause)) = self.facts.layout().entered(self.facts.program(), lambda, arguments.len()) else {
            return self.fail(Some(Refusal::WrongArity));
        };
        if self.stack.len() >= MAX_PROBE_DEPTH || self.is_looping(body, arguments) {
            return self.summarise();
        }
        let mut values = SmallVec::<[Value; 4]>::from_slice(&arguments[..clause.required()]);
        values.extend(clause.has_rest.then(|| self.list(&arguments[clause.required()..], false)));
        let is_own = parent.is_some() || self.facts.program().lambdas[lambda].in_prelude;
        if is_own || self.inspection.is_some() || values.iter().any(|&value| self.has_made(value)) {
            return self.enter(body, parent, &values, is_last);
        }
        let key = (body, self.is_hypothetical, values);
        if let Some(&known) = self.endings.get(&key) {
            return known.and_then(|value| if is_last { Err(Reprieve) } else { Ok(value) });
        }
        let ending = self.enter(body, None, &key.2, is_last);
        match ending {
            // A failure must be met again, to say where it is.
            Ok(value) if value.is_none() => {}
            Ok(value) if self.has_made(value) => {}
            Err(Reprieve) if is_last || self.fuel == 0 => {}
            _ => _ = self.endings.insert(key, ending),
        }
        ending
    }

    /// Whether the body is already running, unless it has come to a new part of data that are known exactly.
    fn is_looping(&self, body: BodyId, arguments: &[Value]) -> bool {
        let rounds = || self.stack.iter().map(|&frame| &self.frames[frame]).filter(|frame| frame.body == body);
        let is_new = |(index, &argument): (usize, &Value)| {
            let is_exact = |value: Value| matches!(*self.universe.members(value.objects), [only] if value == self.universe.only_atom(only));
            rounds()
                .all(|frame| frame.values.get(index).is_some_and(|&(_, before)| before != argument && is_exact(before)))
        };
        rounds().next().is_some() && (self.is_hypothetical || !arguments.iter().enumerate().any(is_new))
    }

    /// Whether it has a closure or a container that only this probe knows.
    pub(super) fn has_made(&self, value: Value) -> bool {
        let solved = self.facts.solved().universe.atom_count();
        let later = |set| self.universe.members(set).iter().rev().take_while(move |id| id.index() >= solved);
        later(value.procedures).chain(later(value.objects)).any(|&id| self.universe.atom(id).is_local_to_machine())
    }

    /// What the solver says of the current call.
    fn summarise(&mut self) -> Probed {
        match &self.exits {
            _ if self.is_hypothetical => Ok(Value::UNKNOWN),
            Some(exits) if !exits.sites.contains(self.site.index()) => {
                let solved =
                    Some(self.facts.open().values[self.site]).filter(|value| !value.is_none()).ok_or(Reprieve)?;
                Ok(if self.is_in_prelude() { Value::UNKNOWN } else { solved })
            }
            _ => Err(Reprieve),
        }
    }
}
