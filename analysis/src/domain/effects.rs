//! What calling a primitive does to abstract values.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{AbstractHeap, Atom, Kinds, ObjectShape, SetId, Universe, Value};
use crate::builtins::{Builtin, ContainerPart, Effect, Habits, ValueSource};
use crate::core::{Primitive, Program, RecordOperation, RecordProcedureId, RecordTypeId};
use crate::implementations::habits_of;

/// Other implementations read keywords, boxes and more.
const READABLE_ATOMS: Kinds = Kinds::BOOLEAN
    .union(Kinds::NULL)
    .union(Kinds::NUMBER)
    .union(Kinds::CHAR)
    .union(Kinds::STRING)
    .union(Kinds::SYMBOL)
    .union(Kinds::BYTEVECTOR)
    .union(Kinds::OTHER);

/// The arguments as far as the builtin accepts them, unless one of them is certain to fail.
pub(crate) fn admitted(
    universe: &mut Universe,
    builtin: &Builtin,
    arguments: &[Value],
) -> Option<SmallVec<[Value; 4]>> {
    let mut kept = SmallVec::from_slice(arguments);
    for (index, argument) in kept.iter_mut().enumerate() {
        let kinds = builtin.parameter(index)?;
        if kinds != Kinds::ANY {
            *argument = universe.restrict(*argument, kinds);
        }
        if argument.is_none() {
            return None;
        }
    }
    Some(kept)
}

/// The result of a primitive that takes no steps, called with a number of arguments that it accepts.
pub(crate) fn call_primitive<H: AbstractHeap>(
    heap: &mut H,
    program: &Program,
    primitive: Primitive,
    arguments: &[Value],
    is_open: bool,
) -> Value {
    let builtin = match primitive {
        Primitive::Builtin(builtin) => builtin.get(),
        Primitive::Record(procedure) => return call_record_procedure(heap, program, procedure, arguments),
    };
    let Some(arguments) = admitted(heap.universe(), builtin, arguments) else { return Value::NONE };
    let mut call =
        BuiltinCall { heap, arguments: &arguments, is_open, habits: habits_of(program.scheme), allocated: 0 };
    call.perform(builtin.effect)
}

struct BuiltinCall<'a, H> {
    heap: &'a mut H,
    arguments: &'a [Value],
    is_open: bool,
    habits: Habits,
    /// Counts the flows that allocate, whether or not they do this time, so that each keeps its index.
    allocated: u16,
}

impl<H: AbstractHeap> BuiltinCall<'_, H> {
    fn perform(&mut self, effect: Effect) -> Value {
        let arguments = self.arguments;
        let universe = self.heap.universe();
        match effect {
            Effect::Returns(flow) => self.values_of(&flow),
            Effect::Stores { into, part, value } => {
                // `vector-fill!` and the table procedures may leave the old value in place.
                let is_plain = matches!((into, value), (ValueSource::Argument(_), ValueSource::Argument(_)));
                let (into, value) = (self.values_of(&into), self.values_of(&value));
                match part {
                    ContainerPart::Field(kind, field) => {
                        let is_certain = is_plain && kind != Kinds::TABLE;
                        self.heap.write_field(into, kind, field, value, is_certain);
                    }
                    ContainerPart::Items => self.heap.write_items(into, None, value),
                }
                Value::UNSPECIFIED
            }
            Effect::Tests { true_for, false_for } => {
                Value::boolean(universe.may_be(arguments[0], true_for), universe.may_be(arguments[0], false_for))
            }
            Effect::Same => match *arguments {
                [a, b] if a == b && !self.is_open && self.heap.is_one_object(a) => Value::boolean(true, false),
                [a, b] if !self.is_open => self.heap.universe().same(a, b),
                _ => Value::any(Kinds::BOOLEAN),
            },
            Effect::Compares { less, equal, greater, with_zero } => {
                let holds = |order| match order {
                    Ordering::Less => less,
                    Ordering::Equal => equal,
                    Ordering::Greater => greater,
                };
                if with_zero {
                    let zero = universe.value_of(Atom::Integer(0));
                    let (may_hold, may_fail) = universe.order(arguments[0], zero, holds);
                    return Value::boolean(may_hold, may_fail);
                }
                let outcomes = || arguments.windows(2).map(|pair| universe.order(pair[0], pair[1], holds));
                Value::boolean(outcomes().all(|(holds, _)| holds), self.is_open || outcomes().any(|(_, fails)| fails))
            }
            Effect::Arithmetic(operation) => universe.arithmetic(operation, arguments, H::FOLDS && !self.is_open),
            Effect::Makes(Kinds::VALUES) => self.heap.values(arguments, self.is_open),
            Effect::Makes(kind) => self.heap.row(kind, arguments, self.is_open),
            Effect::List => self.heap.list(arguments, self.is_open),
            Effect::VectorRef => self.heap.items(arguments[0], Some(arguments[1])),
            Effect::VectorSet => {
                self.heap.write_items(arguments[0], Some(arguments[1]), arguments[2]);
                Value::UNSPECIFIED
            }
            Effect::Prelude | Effect::Control(_) => unreachable!("the engines take the steps of these builtins"),
        }
    }

    fn next_index(&mut self) -> u16 {
        self.allocated += 1;
        self.allocated - 1
    }

    fn join_arguments(&mut self, range: std::ops::Range<usize>) -> Value {
        self.heap.universe().join_all(self.arguments.get(range).unwrap_or_default().iter().copied())
    }

    fn values_of(&mut self, flow: &ValueSource) -> Value {
        let count = self.arguments.len();
        match *flow {
            ValueSource::Any(kinds) => Value::any(kinds),
            ValueSource::Argument(index) => self.arguments.get(index).copied().unwrap_or(Value::NONE),
            ValueSource::ArgumentOr(index, default) => match self.arguments.get(index) {
                Some(&argument) => argument,
                None => self.values_of(default),
            },
            ValueSource::From(index) => self.join_arguments(index..count),
            ValueSource::Leading => self.join_arguments(0..if self.is_open { count } else { count.saturating_sub(1) }),
            ValueSource::Last => self.arguments.last().copied().unwrap_or(Value::NULL),
            ValueSource::Part(part, of) => {
                let of = self.values_of(of);
                match part {
                    ContainerPart::Field(kind, field) => self.heap.field(of, kind, field),
                    ContainerPart::Items => self.heap.items(of, None),
                }
            }
            ValueSource::Elements(of) => {
                let of = self.values_of(of);
                self.heap.elements(of)
            }
            ValueSource::Dropped(of) => {
                let of = self.values_of(of);
                self.heap.dropped(of, self.arguments[1])
            }
            ValueSource::Count(of) => {
                let of = self.values_of(of);
                self.heap.count(of)
            }
            ValueSource::Tails(of) => {
                let of = self.values_of(of);
                self.heap.tails(of)
            }
            ValueSource::Only(kinds, of) => {
                let of = self.values_of(of);
                self.heap.universe().restrict(of, kinds)
            }
            ValueSource::Keyed(key, of) => {
                let of = self.values_of(of);
                self.heap.keyed(of, self.arguments[key])
            }
            ValueSource::AfterKeyword(of) => {
                let of = self.values_of(of);
                self.heap.after_keyword(of, self.arguments[0])
            }
            ValueSource::OfClass { names, instances } => {
                let (names, instances) = (self.values_of(names), self.values_of(instances));
                self.heap.of_class(instances, names)
            }
            ValueSource::Filled(fill) => {
                let (index, fill) = (self.next_index(), self.values_of(fill));
                self.heap.filled(index, self.arguments[0], fill)
            }
            ValueSource::Either(flows) => flows.iter().fold(Value::NONE, |all, flow| {
                let one = self.values_of(flow);
                self.heap.universe().join(all, one)
            }),
            ValueSource::ListOf(elements) => {
                let (index, elements) = (self.next_index(), self.values_of(elements));
                self.heap.chain(index, elements, Value::NULL).with(Kinds::NULL)
            }
            ValueSource::Chain { elements, tail } => {
                let (index, elements, tail) = (self.next_index(), self.values_of(elements), self.values_of(tail));
                self.heap.chain(index, elements, tail)
            }
            ValueSource::VectorOf(items) => {
                let (index, items) = (self.next_index(), self.values_of(items));
                self.heap.make(index, ObjectShape::ITEMS, &[items])
            }
            ValueSource::Provided(flow, condition) => {
                let (value, condition) = (self.values_of(flow), self.values_of(condition));
                if condition.is_none() { Value::NONE } else { value }
            }
            ValueSource::With(habits, flow) => {
                let value = self.values_of(flow);
                if self.habits.contains(habits) { value } else { Value::NONE }
            }
            ValueSource::Datum => self.datum(),
        }
    }

    fn datum(&mut self) -> Value {
        let index = self.next_index();
        let (pair, vector) =
            (self.heap.allocate(index, ObjectShape::PAIRS), self.heap.allocate(index, ObjectShape::ITEMS));
        let datum = Value { objects: self.heap.universe().set_of([pair, vector]), ..Value::any(READABLE_ATOMS) };
        for (object, field) in [(pair, 0), (pair, 1), (vector, 0)] {
            self.heap.initialise(object, field, datum);
        }
        datum
    }
}

fn call_record_procedure(
    heap: &mut impl AbstractHeap,
    program: &Program,
    id: RecordProcedureId,
    arguments: &[Value],
) -> Value {
    let procedure = &program.record_procedures[id];
    let record = procedure.record;
    let own = |universe: &mut Universe| universe.records(arguments[0], record);
    match procedure.operation {
        RecordOperation::Construct(ref filled) => {
            let mut fields = vec![Value::UNSPECIFIED; program.record_types[record].fields.len()];
            for (&field, &argument) in filled.iter().zip(arguments) {
                fields[field as usize] = argument;
            }
            heap.make(
                0,
                ObjectShape { record: Some(record), ..ObjectShape::exact(Kinds::RECORD, fields.len() as u32) },
                &fields,
            )
        }
        RecordOperation::Test => {
            let own = own(heap.universe());
            let is_certain = own == arguments[0] && own.any.is_empty() && !program.record_types[record].is_local;
            Value::boolean(!own.is_none(), !is_certain)
        }
        RecordOperation::Get(field) => {
            let own = own(heap.universe());
            heap.field(own, Kinds::RECORD, field)
        }
        RecordOperation::Set(field) => {
            let own = own(heap.universe());
            heap.write_field(own, Kinds::RECORD, field, arguments[1], true);
            let gives_value = habits_of(program.scheme).contains(Habits::MODIFIERS_GIVE_VALUE);
            let result = if gives_value { arguments[1] } else { Value::NONE };
            if own.is_none() { Value::NONE } else { result.with(Kinds::UNSPECIFIED) }
        }
    }
}

impl Universe {
    /// The members that may be records of this type.
    pub(crate) fn records(&mut self, value: Value, record: RecordTypeId) -> Value {
        let objects = self.retain(value.objects, |universe, id| universe.is_record_of(id, record));
        Value { any: value.any & Kinds::RECORD, constants: SetId::EMPTY, procedures: SetId::EMPTY, objects }
    }
}
