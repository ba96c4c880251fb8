//! Calls of closures, primitives, continuations and unknown code.

use super::Solver;
use super::doubts::Doubt;
use super::instances::{InstanceCode, InstanceId};
use super::objects::KEYWORD_PAIRS;
use super::stacks::PermissionBounds;
use super::trace::FlowPoint;
use crate::builtins::{Effect, ValueSource};
use crate::core::{BodyId, Expr, ExprId, LambdaId, Primitive};
use crate::domain::{AbstractHeap, Atom, AtomId, Context, Kinds, ObjectShape, SetId, Value, admitted, call_primitive};

/// A call with more callees than this shares its work with every other call that has the same ones.
const MAX_DIRECT_CALLEES: usize = 6;

/// A new instance is evaluated at once, so that its caller can go on, unless evaluation is already this deep.
const MAX_EAGER_DEPTH: usize = 1_000;

#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    pub(super) values: &'a [Value],
    /// The last stands for one or more.
    pub(super) is_open: bool,
    pub(super) source: ArgumentSource<'a>,
}

/// Where arguments come from, for the trace.
#[derive(Clone, Copy)]
pub(super) enum ArgumentSource<'a> {
    Operands(&'a [ExprId]),
    Builtin,
    Dispatcher,
}

impl<'a> Arguments<'a> {
    pub(super) fn made_here(values: &'a [Value]) -> Self {
        Self { values, is_open: false, source: ArgumentSource::Builtin }
    }
}

/// What a callee inherits from the stack.
#[derive(Clone, Copy)]
pub(super) struct Dynamic {
    /// Handler objects; `()` for none, and any `OTHER` for one that unknown code installed.
    pub(super) handlers: Value,
    /// The call may happen under any permissions, rather than the caller's.
    pub(super) is_stack_unknown: bool,
}

impl Dynamic {
    pub(super) const UNKNOWN: Self = Self { handlers: Value::any(Kinds::OTHER), is_stack_unknown: true };
}

impl Solver<'_> {
    #[inline]
    pub(super) fn dynamic(&self) -> Dynamic {
        Dynamic { handlers: self.cells.value(self.instances[self.current].handlers()), is_stack_unknown: false }
    }

    pub(super) fn call(&mut self, procedure: Value, arguments: Arguments<'_>, dynamic: Dynamic) -> Value {
        let mut result = Value::NONE;
        if procedure.any.contains(Kinds::PROCEDURE) {
            let cause = match (arguments.source, &self.program.exprs[self.site]) {
                (ArgumentSource::Operands(_), &Expr::Call { operator, .. }) => Doubt::At(self.here(operator)),
                _ => self.operands(),
            };
            result = self.call_unknown(arguments.values, dynamic, cause);
        }
        let callees = procedure.procedures;
        if self.universe.members(callees).len() > MAX_DIRECT_CALLEES {
            let value = self.call_through_dispatcher(callees, arguments, dynamic);
            return self.universe.join(result, value);
        }
        for index in 0..self.universe.members(callees).len() {
            let value = self.call_one(self.universe.members(callees)[index], arguments, dynamic);
            result = self.universe.join(result, value);
        }
        result
    }

    pub(super) fn call_one(&mut self, callee: AtomId, arguments: Arguments<'_>, dynamic: Dynamic) -> Value {
        match self.universe.atom(callee) {
            Atom::Closure(lambda, Context::Solver(scope)) => {
                self.call_closure(callee, lambda, InstanceId(scope), arguments, dynamic)
            }
            Atom::Primitive(primitive) => self.call_primitive(primitive, arguments, dynamic),
            Atom::Continuation(_, Context::Solver(capturer)) => {
                self.has_proceeded = true;
                if self.is_recording {
                    self.recording.jumps.insert((self.current, InstanceId(capturer)));
                }
                self.note_arguments(arguments, 0);
                let value = self.values(arguments.values, arguments.is_open);
                let cell = self.objects.cell(callee, 0);
                self.note(self.hub(), FlowPoint::Passage(cell), value);
                self.write_cell(cell, value);
                Value::NONE
            }
            other => unreachable!("{other:?} is among a value's procedures"),
        }
    }

    fn call_closure(
        &mut self,
        closure: AtomId,
        lambda: LambdaId,
        scope: InstanceId,
        arguments: Arguments<'_>,
        dynamic: Dynamic,
    ) -> Value {
        let Some((body, clause)) = self.layout.entered(self.program, lambda, arguments.values.len()) else {
            return Value::NONE;
        };
        let callee = self.callee_instance(closure, body, scope, arguments.values);
        let (mut has_grown, required) = (false, clause.required());
        for (slot, &variable) in clause.parameters.iter().enumerate() {
            let cell = self.instances[callee].slot(slot as u32);
            let (from, value) = if slot < required {
                (self.source_of(arguments, slot), arguments.values[slot])
            } else {
                self.note_arguments(arguments, required);
                (self.hub(), self.rest_list(callee, arguments, required))
            };
            self.note(from, FlowPoint::Variable(cell, variable), value);
            has_grown |= self.write_cell(cell, value);
        }
        self.enter(callee, has_grown, dynamic)
    }

    /// The list belongs to the callee, so calls that share the callee share it too.
    fn rest_list(&mut self, callee: InstanceId, arguments: Arguments<'_>, required: usize) -> Value {
        let InstanceCode::Body(body) = self.instances[callee].code else { unreachable!("closures have bodies") };
        let (items, root) = (&arguments.values[required..], self.layout.bodies[body].root);
        let first_keyword =
            items.iter().position(|&item| self.keyword_in(item).is_some()).filter(|_| !arguments.is_open);
        self.allocating_for =
            Some((root, callee, if first_keyword.is_some() { 9 } else { arguments.values.len().min(8) as u16 }));
        let list = match first_keyword {
            Some(first) => self.keyword_list(items, first, root, callee),
            None => self.list(items, arguments.is_open),
        };
        self.allocating_for = None;
        list
    }

    fn keyword_in(&self, value: Value) -> Option<AtomId> {
        let is_keyword = self.universe.kinds(value) == Kinds::OTHER && self.universe.is_identified(value);
        is_keyword.then(|| self.universe.members(value.constants)[0])
    }

    /// Its pairs are named by the keyword that they belong to, so calls in any order keep each keyword's values apart.
    fn keyword_list(&mut self, items: &[Value], first: usize, site: ExprId, callee: InstanceId) -> Value {
        let mut list = Value::NULL;
        for (position, &item) in items.iter().enumerate().rev() {
            let owner = position
                .checked_sub(first)
                .and_then(|after| Some((self.keyword_in(items[position - after % 2])?, after % 2)));
            let pair = match owner {
                Some((keyword, half)) => {
                    let index = (2 * keyword.0 as usize + half) % KEYWORD_PAIRS.len();
                    self.object(site, callee, KEYWORD_PAIRS.start + index as u16, ObjectShape::PAIR)
                }
                None => self.allocate(position.min(15) as u16, ObjectShape::PAIR),
            };
            self.initialise(pair, 0, item);
            self.initialise(pair, 1, list);
            list = self.universe.only_atom(pair);
        }
        list
    }

    /// Links the current call to `callee`, whose parameters are written, and gives its result so far.
    pub(super) fn enter(&mut self, callee: InstanceId, has_grown: bool, dynamic: Dynamic) -> Value {
        self.has_proceeded = true;
        let has_grown = self.inherit(callee, dynamic) | has_grown;
        let is_new = !self.instances[callee].is_evaluated;
        if self.is_recording {
            self.record_call(callee);
        }
        if is_new && !self.is_recording && self.depth < MAX_EAGER_DEPTH {
            self.evaluate(callee);
        } else if is_new || has_grown {
            self.wake(callee);
        }
        let cell = self.instances[callee].result();
        let result = self.read_cell(cell);
        self.note(FlowPoint::Passage(cell), self.destination(), result);
        self.canonical(result)
    }

    /// Passes on the handlers and permissions, and says whether either is new to the callee.
    pub(super) fn inherit(&mut self, callee: InstanceId, dynamic: Dynamic) -> bool {
        let mut has_grown = self.write_cell(self.instances[callee].handlers(), dynamic.handlers);
        if self.layout.all_permissions == 0 {
            return has_grown;
        }
        if dynamic.is_stack_unknown {
            return self.instances[callee].stacks.insert(PermissionBounds::unknown(self.layout)) | has_grown;
        }
        let is_dispatcher = matches!(self.instances[self.current].code, InstanceCode::Dispatch(_));
        for index in 0..self.instances[self.current].stacks.all().len() {
            let stack = self.instances[self.current].stacks.all()[index];
            let stack = if is_dispatcher { stack } else { stack.at(self.layout, self.site) };
            has_grown |= self.instances[callee].stacks.insert(stack);
        }
        has_grown
    }

    pub(super) fn call_primitive(&mut self, primitive: Primitive, arguments: Arguments<'_>, dynamic: Dynamic) -> Value {
        if !self.program.accepts(primitive, arguments.values.len()) {
            return Value::NONE;
        }
        let mut moves_values = true;
        if let Primitive::Builtin(id) = primitive {
            let effect = &id.get().effect;
            let never_returns = matches!(effect, Effect::Returns(ValueSource::Any(kinds)) if kinds.is_empty());
            if effect.takes_steps() || never_returns {
                let result = match *effect {
                    Effect::Control(control) => self.call_control(control, arguments, dynamic),
                    Effect::Prelude => {
                        let implementation = self.closure(self.program.implementations[&id], self.prelude_scope());
                        self.call(implementation, arguments, dynamic)
                    }
                    _ => {
                        self.has_proceeded = true;
                        Value::NONE
                    }
                };
                if self.is_recording && result.is_none() {
                    self.has_proceeded &= admitted(&mut self.universe, id.get(), arguments.values).is_some();
                }
                return result;
            }
            moves_values = effect.moves_values();
        }
        let result = call_primitive(self, self.program, primitive, arguments.values, arguments.is_open);
        if moves_values {
            self.note_arguments(arguments, 0);
            self.note(self.hub(), self.destination(), result);
        }
        result
    }

    pub(super) fn call_unknown(&mut self, arguments: &[Value], dynamic: Dynamic, cause: Doubt) -> Value {
        self.has_proceeded = true;
        self.record_capture(true);
        arguments.iter().for_each(|&argument| self.hand_over(argument, cause));
        self.blame_step(Doubt::At(self.destination()), cause);
        if dynamic.handlers.objects != SetId::EMPTY {
            self.blame_step(Doubt::At(self.hub()), cause);
        }
        // A second raise to the same handlers adds nothing but the record of who calls them.
        let raised = (self.evaluation, self.nested_control, dynamic.handlers);
        if self.is_recording || self.last_unknown_raise != Some(raised) {
            let answer = self.raise(Value::UNKNOWN, Dynamic { is_stack_unknown: true, ..dynamic }, true);
            self.hand_over(answer, cause);
            self.last_unknown_raise = Some(raised);
        }
        Value::UNKNOWN
    }

    pub(super) fn hand_over(&mut self, value: Value, cause: Doubt) {
        if value.procedures != SetId::EMPTY || value.objects != SetId::EMPTY {
            self.escaping.push(value);
            if self.is_recording {
                self.blame_escape(value, cause);
            }
        }
    }

    /// Unknown code calls the procedures in `value` with anything, and stores anything in its containers.
    pub(super) fn hand_to_unknown_code(&mut self, value: Value) {
        for set in [value.procedures, value.objects] {
            if !self.escaped_sets.insert(set) {
                continue;
            }
            for id in self.universe.copy_members(set) {
                if !self.escaped.insert(id) {
                    continue;
                }
                match self.universe.atom(id) {
                    Atom::Closure(lambda, _) => {
                        for clause in 0..self.program.lambdas[lambda].clauses.len() {
                            self.call_from_outside(id, self.layout.body_of(lambda, clause), Dynamic::UNKNOWN);
                        }
                    }
                    Atom::Continuation(..) => {
                        // An importer may call it although the library calls no unknown code and exports no procedure.
                        self.recording.meets_unknown_code = true;
                        let cell = self.objects.cell(id, 0);
                        self.write_cell(cell, Value::UNKNOWN);
                    }
                    Atom::Object(object) => {
                        self.objects.mutated |= object.shape.kind;
                        for field in 0..object.shape.fields {
                            let cell = self.objects.cell(id, field);
                            self.expose(cell);
                            if object.shape.kind != Kinds::THUNK {
                                self.write_cell(cell, Value::UNKNOWN);
                            }
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    pub(super) fn call_from_outside(&mut self, closure: AtomId, body: BodyId, dynamic: Dynamic) {
        let Atom::Closure(_, Context::Solver(scope)) = self.universe.atom(closure) else { return };
        let callee = self.shared_instance(closure, body, InstanceId(scope));
        let Some(clause) = self.layout.clause_of(self.program, body) else { return };
        for slot in 0..clause.parameters.len() {
            let value = if slot < clause.required() { Value::UNKNOWN } else { Value::any(Kinds::LIST) };
            self.write_cell(self.instances[callee].slot(slot as u32), value);
        }
        self.inherit(callee, dynamic);
        self.expose(self.instances[callee].result());
        self.wake(callee);
        self.recording.entered_from_outside.push(callee);
    }

    pub(super) fn source_of(&self, arguments: Arguments<'_>, index: usize) -> FlowPoint {
        match arguments.source {
            ArgumentSource::Operands(operands) => self.here(operands[index]),
            ArgumentSource::Builtin => self.hub(),
            ArgumentSource::Dispatcher => FlowPoint::Passage(self.instances[self.current].slot(index as u32)),
        }
    }

    pub(super) fn destination(&self) -> FlowPoint {
        match &self.instances[self.current] {
            instance if matches!(instance.code, InstanceCode::Dispatch(_)) => FlowPoint::Passage(instance.result()),
            _ => self.here(self.site),
        }
    }

    /// Notes that the arguments from `first` on go into the builtin being called.
    #[inline]
    pub(super) fn note_arguments(&mut self, arguments: Arguments<'_>, first: usize) {
        if self.trace.is_some() && !matches!(arguments.source, ArgumentSource::Builtin) {
            for (index, &value) in arguments.values.iter().enumerate().skip(first) {
                self.note(self.source_of(arguments, index), self.hub(), value);
            }
        }
    }
}
