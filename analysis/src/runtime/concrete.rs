//! The concrete policy: every allocation is fresh, and nothing is ever joined.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::bindings::native;
use super::data::describe;
use super::fault::{Fault, FaultCause, Halt, Result, Topic};
use super::heap::{Address, MAX_LIVE_BYTES, Moves};
use super::interrupt::Interrupt;
use super::value::ConcreteValue;
use super::{Runtime, System};
use crate::builtins::{Builtin, BuiltinId, ControlBuiltin, Effect};
use crate::core::{
    BodyId, ConstantId, Expr, ExprId, Id, LambdaId, Layout, Permissions, Primitive, Program, RecordOperation,
    RecordProcedureId, RecordTypeId, VarId,
};
use crate::machine::{BadCall, Callee, Frame, OrStop, PendingCall, Policy, Resume, StateOf, Stop, Thunk};

pub(crate) struct Concrete<'p> {
    pub(crate) runtime: Runtime,
    program: &'p Program,
    layout: &'p Layout,
    globals: Vec<ConcreteValue>,
    constants: Vec<ConcreteValue>,
    quoted: Vec<ConcreteValue>,
    /// The program's latest call into the prelude, which no frame records if it was a tail call.
    pub(crate) prelude_entry: Option<ExprId>,
}

/// The machine without its program.
#[derive(Clone)]
pub(crate) struct ConcreteStore {
    runtime: Runtime,
    literals: (Vec<ConcreteValue>, Vec<ConcreteValue>),
    globals: Vec<ConcreteValue>,
    pub(crate) prelude_entry: Option<ExprId>,
}

impl ConcreteStore {
    pub(crate) fn new(host: Box<dyn System>) -> Self {
        Self { runtime: Runtime::new(host), literals: Default::default(), globals: Vec::new(), prelude_entry: None }
    }

    /// While the flag is set, a builtin that takes long or waits for input ends with [`Halt::Interrupted`].
    pub(crate) fn heed(&mut self, flag: Arc<AtomicBool>) {
        let Self { runtime, .. } = self;
        runtime.interrupt = Interrupt(Some(flag));
        for input in runtime.heap.ports().filter_map(|port| port.reader().ok()) {
            input.interrupt = runtime.interrupt.clone();
        }
    }

    /// About what a copy takes.
    pub(crate) fn bytes(&self) -> usize {
        let tables = [&self.literals.0, &self.literals.1, &self.globals].map(|table| size_of_val(&table[..]));
        self.runtime.heap.bytes() + self.runtime.symbol_bytes + tables.iter().sum::<usize>()
    }

    pub(crate) fn end_line(&mut self) {
        _ = self.runtime.end_line();
        _ = self.runtime.flush_ports();
    }
}

const FOREIGN: &str = "this procedure belongs to another implementation, and cannot be run";

// An environment is a block tagged with its first variable: the outer environment, then the values.
const FIRST_VARIABLE: usize = 2;

// A frame is a block tagged with its site and what it does there: a link, the marks, then the operands.
const AFTER: u32 = 0;
const CONSUME: u32 = 1;
const UPDATE: u32 = 2;
const RESUME_BITS: u32 = 2;

impl<'p> Concrete<'p> {
    pub(crate) fn new(program: &'p Arc<Program>, layout: &'p Layout, host: Box<dyn System>) -> Self {
        Self::over(program, layout, ConcreteStore::new(host))
    }

    /// Goes on with a store, for a program that may have grown.
    pub(crate) fn over(program: &'p Arc<Program>, layout: &'p Layout, store: ConcreteStore) -> Self {
        let ConcreteStore { mut runtime, literals: (mut constants, mut quoted), mut globals, prelude_entry } = store;
        runtime.program = program.clone();
        constants.extend(program.constants.iter().skip(constants.len()).map(|constant| runtime.constant(constant)));
        quoted.extend(program.quoted.iter().skip(quoted.len()).map(|(_, quoted)| runtime.quoted(quoted, &constants)));
        globals.resize(layout.global_count as usize, ConcreteValue::Undefined);
        Self { runtime, program, layout, globals, constants, quoted, prelude_entry }
    }

    pub(crate) fn into_store(mut self) -> ConcreteStore {
        self.runtime.program = Arc::default();
        let Self { runtime, globals, constants, quoted, prelude_entry, .. } = self;
        ConcreteStore { runtime, literals: (constants, quoted), globals, prelude_entry }
    }

    /// Collects everything that the state cannot reach, and says how many bytes are left.
    pub(crate) fn collect(&mut self, state: &mut StateOf<Self>) -> OrStop<usize, Self> {
        self.collect_with(state, std::iter::empty(), |_| {})
    }

    /// The same for one who holds values of its own, and addresses that keep nothing alive.
    pub(crate) fn collect_with<'r>(
        &mut self,
        state: &mut StateOf<Self>,
        held: impl Iterator<Item = &'r mut ConcreteValue>,
        follow: impl FnOnce(Moves),
    ) -> OrStop<usize, Self> {
        if self.runtime.heap.is_filled_by(state.kont) {
            return Err(Stop::Ended(Halt::OutOfMemory));
        }
        let mut link = ConcreteValue::Link { env: state.env, kont: state.kont };
        let Runtime { heap, current_ports, console, symbol_bytes, .. } = &mut self.runtime;
        let tables = [&mut state.operands[..], &mut self.globals, &mut self.constants, &mut self.quoted, current_ports];
        let roots = tables.into_iter().flatten().chain([&mut link, console]).chain(held.map(|value| &mut *value));
        let live = heap.collect(roots, follow).map(|live| live + *symbol_bytes);
        if let ConcreteValue::Link { env, kont } = link {
            (state.env, state.kont) = (env, kont);
        }
        live.filter(|&live| live <= MAX_LIVE_BYTES).ok_or(Stop::Ended(Halt::OutOfMemory))
    }

    /// The frames of a continuation, innermost first.
    pub(crate) fn frames(&self, kont: Address) -> impl Iterator<Item = Resume> {
        self.frames_with_addresses(kont).map(|(_, resume)| resume)
    }

    pub(crate) fn frames_with_addresses(&self, mut kont: Address) -> impl Iterator<Item = (Address, Resume)> {
        std::iter::from_fn(move || {
            let &ConcreteValue::Link { kont: beneath, .. } = self.runtime.heap.block(kont).first()? else {
                return None;
            };
            let frame = std::mem::replace(&mut kont, beneath);
            Some((frame, resume_of(self.runtime.heap.tag(frame))))
        })
    }

    /// The environment and the marks of a frame, and the frame beneath it.
    pub(crate) fn frame(&self, frame: Address) -> Option<(Address, Permissions, Address)> {
        let &[ConcreteValue::Link { env, kont }, ConcreteValue::Integer(marks), ..] = self.runtime.heap.block(frame)
        else {
            return None;
        };
        Some((env, marks as Permissions, kont))
    }

    /// The local variables in scope and their values, innermost group first.
    pub(crate) fn locals(&self, mut env: Address) -> impl Iterator<Item = (VarId, &[ConcreteValue])> {
        std::iter::from_fn(move || {
            let (&ConcreteValue::Outer(outer), values) = self.runtime.heap.block(env).split_first()? else {
                return None;
            };
            Some((VarId(self.runtime.heap.tag(std::mem::replace(&mut env, outer))), values))
        })
    }

    pub(crate) fn global(&self, variable: VarId) -> ConcreteValue {
        self.globals[self.layout.bindings[variable].slot as usize]
    }

    pub(crate) fn in_prelude(&self, expr: ExprId) -> bool {
        self.layout.in_prelude(self.program, self.layout.places[expr].body)
    }

    #[inline]
    pub(crate) fn location(&mut self, variable: VarId, env: Address) -> &mut ConcreteValue {
        let binding = &self.layout.bindings[variable];
        match self.holder(variable, env) {
            Some(holder) => self.runtime.heap.cell_mut(holder, FIRST_VARIABLE + binding.index as usize),
            None => &mut self.globals[binding.slot as usize],
        }
    }

    /// The environment that holds a local variable.
    #[inline]
    pub(crate) fn holder(&self, variable: VarId, mut env: Address) -> Option<Address> {
        let (binding, heap) = (&self.layout.bindings[variable], &self.runtime.heap);
        binding.owner?;
        while heap.tag(env) != binding.group.0 {
            let ConcreteValue::Outer(outer) = heap.cell(env, 1) else {
                unreachable!("a local is in scope where it is used")
            };
            env = outer;
        }
        Some(env)
    }

    #[inline]
    fn extend(&mut self, variables: &[VarId], values: &[ConcreteValue], env: Address) -> Address {
        self.runtime.heap.add_block(
            variables.first().map_or(u32::MAX, |first| first.0),
            [ConcreteValue::Outer(env)],
            values,
        )
    }

    fn call_record(&mut self, id: RecordProcedureId, arguments: &[ConcreteValue]) -> Result<ConcreteValue> {
        let procedure = &self.program.record_procedures[id];
        let (record_type, heap) = (&self.program.record_types[procedure.record], &mut self.runtime.heap);
        let record = match arguments.first() {
            Some(&ConcreteValue::Record(address))
                if self.program.is_subtype(RecordTypeId(heap.tag(address)), procedure.record) =>
            {
                Some(address)
            }
            _ => None,
        };
        match (&procedure.operation, record) {
            (RecordOperation::Construct(fields), _) => {
                let unset = smallvec::SmallVec::<[ConcreteValue; 8]>::from_elem(
                    ConcreteValue::Unspecified,
                    record_type.fields.len(),
                );
                let address = heap.add_block(procedure.record.0, [], &unset);
                for (&field, &value) in fields.iter().zip(arguments) {
                    heap.block_mut(address)[field as usize] = value;
                }
                Ok(ConcreteValue::Record(address))
            }
            (RecordOperation::Test, _) => Ok(ConcreteValue::Boolean(record.is_some())),
            (&RecordOperation::Get(field), Some(address)) => Ok(heap.block(address)[field as usize]),
            (&RecordOperation::Set(field), Some(address)) => {
                heap.block_mut(address)[field as usize] = arguments[1];
                Ok(ConcreteValue::Unspecified)
            }
            (_, None) => Err(Fault::expected(&format!("a record of type {}", record_type.name), arguments[0])),
        }
    }

    #[cold]
    fn stop(&mut self, procedure: &str, fault: Fault) -> Stop<ConcreteValue, Halt> {
        match *fault.0 {
            FaultCause::Halt(halt) => Stop::Ended(halt),
            FaultCause::Error { topic, message, value } => {
                let value = value.map(|value| format!(" {}", self.runtime.brief(value))).unwrap_or_default();
                // A primitive's name says nothing of the procedure that is defined with it.
                let is_nameless = message == FOREIGN && procedure.starts_with('%');
                let who = if is_nameless { String::new() } else { format!("{}: ", procedure.trim_start_matches('%')) };
                Stop::Condition(self.runtime.failure(topic, &format!("{who}{message}{value}")))
            }
        }
    }
}

/// Whether a call of it fails because it is another implementation's.
pub(crate) fn is_foreign(builtin: BuiltinId) -> bool {
    match builtin.get().effect {
        Effect::Control(ControlBuiltin::Host) => true,
        effect => !effect.takes_steps() && native(builtin).is_none(),
    }
}

#[inline]
pub(crate) fn check_kinds(builtin: &Builtin, arguments: &[ConcreteValue]) -> Result<()> {
    for (index, &argument) in arguments.iter().enumerate() {
        if let Some(kinds) = builtin.parameter(index).filter(|&kinds| !argument.is(kinds)) {
            return Err(Fault::expected(&describe(kinds), argument));
        }
    }
    Ok(())
}

#[inline]
fn resume_of(tag: u32) -> Resume {
    let site = ExprId(tag >> RESUME_BITS);
    match tag & ((1 << RESUME_BITS) - 1) {
        AFTER => Resume::After(site),
        CONSUME => Resume::Consume(site),
        _ => Resume::Update(site),
    }
}

#[inline]
fn last(state: &StateOf<Concrete>) -> ConcreteValue {
    state.operands[state.operands.len() - 1]
}

impl Policy for Concrete<'_> {
    type Value = ConcreteValue;
    type Env = Address;
    type Kont = Address;
    type End = Halt;

    #[inline]
    fn literal(&mut self, expr: ExprId) -> ConcreteValue {
        match self.program.exprs[expr] {
            Expr::Constant(constant) => self.constants[constant.index()],
            Expr::Quoted(quoted) => self.quoted[quoted.index()],
            Expr::Builtin(builtin) => ConcreteValue::Primitive(Primitive::Builtin(builtin)),
            Expr::RecordProcedure(procedure) => ConcreteValue::Primitive(Primitive::Record(procedure)),
            _ => ConcreteValue::Unspecified,
        }
    }

    fn primitive(&mut self, primitive: Primitive) -> ConcreteValue {
        ConcreteValue::Primitive(primitive)
    }

    fn boolean(&mut self, truth: bool) -> ConcreteValue {
        ConcreteValue::Boolean(truth)
    }

    fn unspecified(&mut self) -> ConcreteValue {
        ConcreteValue::Unspecified
    }

    fn close(&mut self, lambda: LambdaId, env: Address) -> ConcreteValue {
        ConcreteValue::Closure(lambda, env)
    }

    fn suspend(&mut self, _: ExprId, lambda: LambdaId, env: Address) -> ConcreteValue {
        ConcreteValue::Thunk(self.runtime.heap.add_block(
            0,
            [ConcreteValue::Boolean(false), ConcreteValue::Closure(lambda, env)],
            &[],
        ))
    }

    fn matches(&mut self, key: ConcreteValue, constants: &[ConstantId]) -> ConcreteValue {
        ConcreteValue::Boolean(constants.iter().any(|constant| self.runtime.eqv(key, self.constants[constant.index()])))
    }

    fn condition(&mut self, failure: BadCall<ConcreteValue>) -> ConcreteValue {
        let message = match failure {
            BadCall::NotAProcedure(value) => format!("{} is not a procedure", self.runtime.brief(value)),
            BadCall::WrongArity(procedure, count) => {
                let plural = if count == 1 { "" } else { "s" };
                format!("{} does not take {count} argument{plural}", self.runtime.brief(procedure))
            }
        };
        self.runtime.failure(Topic::General, &message)
    }

    fn top_level(&mut self, _: Option<BodyId>) -> Address {
        Address::EMPTY
    }

    #[inline]
    fn bind(&mut self, variables: &[VarId], values: Option<&[ConcreteValue]>, env: Address) -> Address {
        match values {
            Some(values) => self.extend(variables, values, env),
            None => {
                let undefined =
                    smallvec::SmallVec::<[ConcreteValue; 8]>::from_elem(ConcreteValue::Undefined, variables.len());
                self.extend(variables, &undefined, env)
            }
        }
    }

    #[inline]
    fn unbind(&mut self, env: Address) -> Address {
        if let ConcreteValue::Outer(outer) = self.runtime.heap.cell(env, 1) { outer } else { Address::EMPTY }
    }

    #[inline]
    fn enter(&mut self, _: PendingCall, body: BodyId, env: Address, arguments: &[ConcreteValue]) -> Address {
        match self.layout.clause_of(self.program, body) {
            Some(clause) if clause.has_rest => {
                let (required, rest) = arguments.split_at(clause.required());
                let mut values = smallvec::SmallVec::<[ConcreteValue; 8]>::from_slice(required);
                values.push(self.runtime.list(rest));
                self.extend(&clause.parameters, &values, env)
            }
            Some(clause) if !arguments.is_empty() => self.extend(&clause.parameters, arguments, env),
            _ => env,
        }
    }

    #[inline]
    fn lookup(&mut self, site: ExprId, variable: VarId, env: Address) -> OrStop<ConcreteValue, Self> {
        match *self.location(variable, env) {
            ConcreteValue::Undefined => Err(Stop::Ended(Halt::Undefined(site, variable))),
            value => Ok(value),
        }
    }

    #[inline]
    fn assign(&mut self, _: ExprId, variable: VarId, value: ConcreteValue, env: Address) -> ConcreteValue {
        match std::mem::replace(self.location(variable, env), value) {
            ConcreteValue::Undefined => ConcreteValue::Unspecified,
            old => old,
        }
    }

    fn update(&mut self, thunk: ConcreteValue, value: ConcreteValue) {
        self.runtime.set_field(thunk, 0, ConcreteValue::Boolean(true));
        self.runtime.set_field(thunk, 1, value);
    }

    #[inline]
    fn push(&mut self, frame: Frame<'_, ConcreteValue, Address>, kont: &mut Address) {
        let tag = match frame.resume {
            Resume::After(site) => site.0 << RESUME_BITS | AFTER,
            Resume::Consume(site) => site.0 << RESUME_BITS | CONSUME,
            Resume::Update(site) => site.0 << RESUME_BITS | UPDATE,
        };
        // Only a frame that goes back into its body needs the environment; the others must not keep it alive.
        let env = if matches!(frame.resume, Resume::After(_)) { frame.env } else { Address::EMPTY };
        let fixed = [ConcreteValue::Link { env, kont: *kont }, ConcreteValue::Integer(frame.marks as i64)];
        *kont = self.runtime.heap.add_block(tag, fixed, frame.operands);
    }

    #[inline]
    fn pop(&mut self, state: &mut StateOf<Self>) -> Resume {
        let heap = &self.runtime.heap;
        let &[ConcreteValue::Link { env, kont }, ConcreteValue::Integer(marks), ref operands @ ..] =
            heap.block(state.kont)
        else {
            unreachable!("nothing at top level is in tail position, so every return has a frame");
        };
        let resume = resume_of(heap.tag(state.kont));
        (state.env, state.kont, state.marks) = (env, kont, marks as Permissions);
        state.operands.clear();
        state.operands.extend(operands.iter().copied());
        resume
    }

    fn capture(&mut self, site: ExprId, kont: &Address) -> ConcreteValue {
        ConcreteValue::Continuation(site, *kont)
    }

    #[inline]
    fn call(
        &mut self,
        _: PendingCall,
        primitive: Primitive,
        arguments: &[ConcreteValue],
    ) -> OrStop<ConcreteValue, Self> {
        match primitive {
            Primitive::Builtin(builtin) => {
                let native = native(builtin).unwrap_or(|_, _| Err(Fault::new(FOREIGN)));
                let builtin = builtin.get();
                let result = check_kinds(builtin, arguments).and_then(|()| native(&mut self.runtime, arguments));
                result.map_err(|fault| self.stop(builtin.name, fault))
            }
            Primitive::Record(id) => {
                let name = &self.program.record_procedures[id].name;
                self.call_record(id, arguments).map_err(|fault| self.stop(name, fault))
            }
        }
    }

    fn summarise(&mut self, site: ExprId, _: &[ConcreteValue], _: &StateOf<Self>) -> OrStop<ConcreteValue, Self> {
        Err(Stop::Ended(Halt::Opaque(site)))
    }

    fn marks_to_value(&mut self, marks: Permissions) -> ConcreteValue {
        ConcreteValue::Integer(marks as i64)
    }

    #[inline]
    fn is_true(&mut self, _: ExprId, state: &mut StateOf<Self>) -> OrStop<bool, Self> {
        Ok(last(state).is_true())
    }

    #[inline]
    fn callee(&mut self, call: PendingCall, state: &StateOf<Self>) -> OrStop<Callee<Address, Address>, Self> {
        let start = state.operands.len() - call.count;
        Ok(match state.operands[start - 1] {
            ConcreteValue::Closure(lambda, env) => Callee::Closure(lambda, env),
            ConcreteValue::Primitive(primitive @ Primitive::Builtin(builtin)) if builtin.get().effect.takes_steps() => {
                if !self.in_prelude(call.site) {
                    self.prelude_entry = Some(call.site);
                }
                let builtin = builtin.get();
                check_kinds(builtin, &state.operands[start..]).map_err(|fault| self.stop(builtin.name, fault))?;
                Callee::Primitive(primitive)
            }
            ConcreteValue::Primitive(primitive) => Callee::Primitive(primitive),
            ConcreteValue::Continuation(_, kont) => Callee::Continuation(kont),
            _ => Callee::Failing,
        })
    }

    #[inline]
    fn thunk(&mut self, _: ExprId, state: &StateOf<Self>) -> OrStop<Thunk<ConcreteValue, Address>, Self> {
        let ConcreteValue::Thunk(address) = last(state) else { return Ok(Thunk::Computed(last(state))) };
        Ok(match (self.runtime.heap.cell(address, 1), self.runtime.heap.cell(address, 2)) {
            (ConcreteValue::Boolean(false), ConcreteValue::Closure(lambda, env)) => Thunk::Delayed(lambda, env),
            (_, value) => Thunk::Computed(value),
        })
    }

    fn spread(&mut self, _: ConcreteValue, is_values: bool, state: &mut StateOf<Self>) -> OrStop<bool, Self> {
        let members = match last(state) {
            ConcreteValue::Values(address) if is_values => self.runtime.heap.block(address).to_vec(),
            _ if is_values => return Ok(false),
            list => self.runtime.elements(list).map_err(|fault| self.stop("apply", fault))?,
        };
        state.operands.pop();
        state.operands.extend(members);
        Ok(false)
    }

    fn value_to_marks(&mut self, value: ConcreteValue, _: &StateOf<Self>) -> OrStop<Permissions, Self> {
        Ok(if let ConcreteValue::Integer(marks) = value { marks as Permissions } else { 0 })
    }
}
