//! The builtins that pass control around.
//!
//! The handlers of an instance are a cell like any other, so they are a fixpoint over the call graph and
//! not part of its identity.

use super::Solver;
use super::calls::{ArgumentSource, Arguments, Dynamic};
use super::doubts::{Doubt, Unseen};
use super::trace::FlowPoint;
use crate::builtins::ControlBuiltin;
use crate::domain::{AbstractHeap, Atom, Context, Kinds, ObjectShape, Spread, Value};

/// An installed handler: its procedure, and the handlers outside it.
const HANDLER: ObjectShape = ObjectShape::exact(Kinds::OTHER, 2);

/// How often one call may go through these builtins, as in `(apply apply …)` or a handler that is `raise`,
/// before the rest counts as unknown code.
const MAX_NESTED_CONTROL: u8 = 3;

impl Solver<'_> {
    pub(super) fn call_control(
        &mut self,
        control: ControlBuiltin,
        arguments: Arguments<'_>,
        dynamic: Dynamic,
    ) -> Value {
        if self.nested_control >= MAX_NESTED_CONTROL {
            return self.call_unknown_without_raising(arguments.values, dynamic);
        }
        self.nested_control += 1;
        let result = self.apply_control(control, arguments, dynamic);
        self.nested_control -= 1;
        result
    }

    /// As `call_unknown`, but it hands the handlers over instead of calling them, so it cannot recurse.
    fn call_unknown_without_raising(&mut self, arguments: &[Value], dynamic: Dynamic) -> Value {
        self.escape(dynamic.handlers);
        self.call_unknown(arguments, Dynamic { handlers: Value::NULL, ..dynamic }, self.operands())
    }

    fn apply_control(&mut self, control: ControlBuiltin, arguments: Arguments<'_>, dynamic: Dynamic) -> Value {
        let nothing = Arguments::made_here(&[]);
        match (control, arguments.values) {
            (ControlBuiltin::Apply, &[procedure]) => self.call(procedure, nothing, dynamic),
            (ControlBuiltin::Apply, &[procedure, ref fixed @ .., list]) => {
                self.note_arguments(arguments, 1);
                let limit = self.spread_limit(procedure);
                let spreads = if arguments.is_open {
                    // Any number of arguments like the last come before the list.
                    let elements = self.elements(list);
                    Spread::of_any_length(self.universe.join(elements, list), limit)
                } else {
                    self.spread_list(list, limit)
                };
                self.call_spreads(procedure, fixed, spreads, limit, dynamic)
            }
            (ControlBuiltin::CallWithValues, &[producer, consumer]) => {
                let produced = self.call(producer, nothing, dynamic);
                self.note(self.destination(), self.hub(), produced);
                let limit = self.spread_limit(consumer);
                let spreads = self.spread_values(produced, limit);
                if !spreads.is_empty() {
                    self.has_proceeded = false;
                }
                self.call_spreads(consumer, &[], spreads, limit, dynamic)
            }
            (ControlBuiltin::CallCc, &[receiver]) => {
                self.record_capture(false);
                let id = self.with_cells(Atom::Continuation(self.site, Context::Solver(self.current.0)), 1);
                let returned = self.call(receiver, Arguments::made_here(&[self.universe.only_atom(id)]), dynamic);
                let cell = self.objects.cell(id, 0);
                let thrown = self.read_cell(cell);
                self.note(FlowPoint::Passage(cell), self.destination(), thrown);
                self.universe.join(returned, thrown)
            }
            (ControlBuiltin::DynamicWind, &[before, during, after]) => {
                if self.call(before, nothing, dynamic).is_none() {
                    return Value::NONE;
                }
                let result = self.call(during, nothing, dynamic);
                // It runs on any exit from `during`, not only on a return.
                if self.call(after, nothing, dynamic).is_none() { Value::NONE } else { result }
            }
            (ControlBuiltin::WithExceptionHandler, &[handler, thunk]) => {
                // Any builtin may raise, under any permissions.
                let condition = [self.failure(1)];
                self.call(handler, Arguments::made_here(&condition), Dynamic { is_stack_unknown: true, ..dynamic });
                let handlers = self.make(0, HANDLER, &[handler, dynamic.handlers]);
                self.call(thunk, nothing, Dynamic { handlers, ..dynamic })
            }
            (ControlBuiltin::Raise | ControlBuiltin::RaiseContinuable, &[payload, ..]) => {
                self.note_arguments(arguments, 0);
                let answer = self.raise(payload, dynamic, control == ControlBuiltin::RaiseContinuable);
                self.has_proceeded |= control == ControlBuiltin::Raise;
                answer
            }
            (ControlBuiltin::Host, values) => {
                self.call_unknown(values, dynamic, Doubt::Unseen(Unseen::Code(self.site)))
            }
            (ControlBuiltin::Exit, _) => {
                self.has_proceeded = true;
                Value::NONE
            }
            _ => self.call_unknown_without_raising(arguments.values, dynamic),
        }
    }

    fn spread_limit(&mut self, callees: Value) -> usize {
        *self
            .spread_limits
            .entry(callees.procedures)
            .or_insert_with(|| self.universe.spread_limit(self.program, callees))
    }

    fn call_spreads(
        &mut self,
        procedure: Value,
        fixed: &[Value],
        spreads: Vec<Spread>,
        limit: usize,
        dynamic: Dynamic,
    ) -> Value {
        let mut result = Value::NONE;
        for Spread { mut arguments, mut is_open } in spreads {
            arguments.splice(..0, fixed.iter().copied());
            // Otherwise `apply` applied to `apply` would make ever longer calls.
            if arguments.len() > limit && !fixed.is_empty() {
                let extra = self.universe.join_all(arguments.drain(limit - 1..));
                arguments.push(extra);
                is_open = true;
            }
            let value = self.call(
                procedure,
                Arguments { values: &arguments, is_open, source: ArgumentSource::Builtin },
                dynamic,
            );
            result = self.universe.join(result, value);
        }
        result
    }

    /// Calls each nearest handler, under the handlers outside it.
    pub(super) fn raise(&mut self, payload: Value, dynamic: Dynamic, is_continuable: bool) -> Value {
        let mut answer = Value::NONE;
        if dynamic.handlers.any.contains(Kinds::OTHER) {
            self.hand_over(payload, Doubt::Handled(self.current));
            if is_continuable && payload != Value::UNKNOWN {
                self.blame_step(Doubt::At(self.destination()), Doubt::Handled(self.current));
            }
            self.record_capture(true);
            self.has_proceeded = true;
            answer = Value::UNKNOWN;
        }
        for object in self.universe.copy_members(dynamic.handlers.objects) {
            let (handler, outer) = (self.read(object, 0), self.read(object, 1));
            let value = if self.nested_control < MAX_NESTED_CONTROL {
                self.nested_control += 1;
                let value =
                    self.call(handler, Arguments::made_here(&[payload]), Dynamic { handlers: outer, ..dynamic });
                self.nested_control -= 1;
                value
            } else {
                self.call_unknown_without_raising(&[payload], dynamic)
            };
            answer = self.universe.join(answer, value);
        }
        if is_continuable { answer } else { Value::NONE }
    }
}
