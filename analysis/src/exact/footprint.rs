//! The cells that a primitive's call may read and write, by its row.

use super::choices::writes_to_console;
use super::cost::{MAX_CALL, measure_of};
use super::parts::parts;
use crate::builtins::{Builtin, ContainerPart, ControlBuiltin, Cost, Effect, Kinds, Mutates, ValueSource};
use crate::core::{Primitive, Program, RecordOperation, VarId};
use crate::runtime::Runtime;
use crate::runtime::heap::{Address, BlobId};
use crate::runtime::value::ConcreteValue;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ConcreteCell {
    Global(VarId),
    /// A part of a pair, vector, record, promise or environment.
    Field(Address, u32),
    /// All of a string, bytevector or table.
    Blob(BlobId),
    /// Every port, and which ones are current.
    Ports,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CellAccess {
    Read,
    Write,
}

pub(super) struct Footprint<'a> {
    pub(super) runtime: &'a Runtime,
    pub(super) cells: &'a mut Vec<(ConcreteCell, CellAccess)>,
}

impl Footprint<'_> {
    /// Nothing, if there are too many cells to list.
    pub(super) fn add_call(&mut self, callee: Primitive, arguments: &[ConcreteValue], program: &Program) -> Option<()> {
        match callee {
            Primitive::Builtin(id) if id.get().accepts(arguments.len()) => self.builtin(id.get(), arguments),
            Primitive::Builtin(_) => {}
            Primitive::Record(id) => match (&program.record_procedures[id].operation, arguments.first()) {
                (&RecordOperation::Get(field), Some(&record)) => self.field(record, field, CellAccess::Read),
                (&RecordOperation::Set(field), Some(&record)) => self.field(record, field, CellAccess::Write),
                _ => {}
            },
        }
        (!self.is_full()).then_some(())
    }

    fn is_full(&self) -> bool {
        self.cells.len() as u64 > MAX_CALL
    }

    fn builtin(&mut self, builtin: &Builtin, arguments: &[ConcreteValue]) {
        match (builtin.effect, arguments) {
            (Effect::Control(ControlBuiltin::Apply), &[.., list]) => self.add_spine(list),
            // Its steps speak for themselves.
            (Effect::Prelude | Effect::Control(_), _) => {}
            (Effect::Returns(flow), &[first]) if is_path(&flow) => _ = self.follow(&flow, first),
            (
                Effect::Stores { into: ValueSource::Argument(0), part: ContainerPart::Field(_, field), .. },
                &[container, _],
            ) => {
                self.field(container, field, CellAccess::Write);
            }
            (Effect::VectorRef, &[vector, ConcreteValue::Integer(index)]) => {
                self.field(vector, index as u32, CellAccess::Read)
            }
            (Effect::VectorSet, &[vector, ConcreteValue::Integer(index), _]) => {
                self.field(vector, index as u32, CellAccess::Write)
            }
            // It only asks which port is current.
            (Effect::Returns(ValueSource::Either([ValueSource::Any(Kinds::PORT), ..])), []) => {
                self.cells.push((ConcreteCell::Ports, CellAccess::Read))
            }
            _ if writes_to_console(builtin, arguments, self.runtime) => {
                self.cells.push((ConcreteCell::Ports, CellAccess::Read))
            }
            _ => {
                self.reads(builtin, arguments);
                self.writes(builtin, arguments);
            }
        }
    }

    /// A call looks no further into its arguments than its cost says.
    fn reads(&mut self, builtin: &Builtin, arguments: &[ConcreteValue]) {
        let cost = measure_of(builtin, arguments);
        if builtin.parameters.contains(&Kinds::PORT) {
            self.cells.push((ConcreteCell::Ports, CellAccess::Read));
        }
        for (index, &argument) in arguments.iter().enumerate() {
            let is_last = index + 1 == arguments.len();
            match (cost, argument) {
                (Cost::Identity, _) => {}
                (Cost::Constant, _) if builtin.parameter(index) == Some(Kinds::ANY) => {}
                // No vector changes its length.
                (Cost::Constant, ConcreteValue::Vector(_)) => {}
                (Cost::LeadingLengths, _) if is_last => {}
                (Cost::Scan, _) if index == 1 => self.scan(builtin, arguments[0], argument),
                (Cost::Scan, _) => {}
                (Cost::Count(count) | Cost::Items(count), ConcreteValue::Pair(_)) => {
                    let count = arguments.get(count).and_then(|it| it.index().ok());
                    self.list(argument, count.map_or(usize::MAX, |count| count + 1));
                }
                (Cost::Lookup, _) if self.runtime.table(arguments[0]).is_ok_and(|it| it.is_by_identity()) => {
                    self.whole(arguments[0], CellAccess::Read);
                }
                (Cost::Parts | Cost::Printing | Cost::Product | Cost::Lookup, _) => self.deep(argument),
                (_, ConcreteValue::Pair(_)) => self.list(argument, usize::MAX),
                _ => self.whole(argument, CellAccess::Read),
            }
        }
    }

    fn writes(&mut self, builtin: &Builtin, arguments: &[ConcreteValue]) {
        match builtin.changes {
            Mutates::Nothing | Mutates::World => {}
            Mutates::First => self.whole(arguments[0], CellAccess::Write),
            // `format` may be asked for a string.
            Mutates::Output(port) if arguments.get(port).is_some_and(|it| it.is(Kinds::FALSE | Kinds::STRING)) => {}
            Mutates::Output(_) => self.cells.push((ConcreteCell::Ports, CellAccess::Write)),
            Mutates::Within(kinds) => {
                self.cells.iter_mut().for_each(|(_, access)| *access = CellAccess::Write);
                self.cells.extend(kinds.contains(Kinds::PORT).then_some((ConcreteCell::Ports, CellAccess::Write)));
            }
        }
    }

    fn field(&mut self, container: ConcreteValue, field: u32, access: CellAccess) {
        self.cells.extend(container.address().map(|address| (ConcreteCell::Field(address, field), access)));
    }

    fn whole(&mut self, value: ConcreteValue, access: CellAccess) {
        let fields = match value {
            ConcreteValue::Pair(_) => 2,
            ConcreteValue::Vector(block) | ConcreteValue::Record(block) | ConcreteValue::Promise(block) => {
                self.runtime.heap.block(block).len()
            }
            ConcreteValue::String(blob) | ConcreteValue::Bytevector(blob) | ConcreteValue::Table(blob) => {
                return self.cells.push((ConcreteCell::Blob(blob), access));
            }
            ConcreteValue::Port(_) => return self.cells.push((ConcreteCell::Ports, access)),
            _ => 0,
        };
        (0..fields as u32).for_each(|field| self.field(value, field, access));
    }

    /// Gives the value at the end of a path, as far as it leads through pairs.
    fn follow(&mut self, path: &ValueSource, start: ConcreteValue) -> Option<ConcreteValue> {
        let ValueSource::Part(ContainerPart::Field(_, field), inner) = *path else { return Some(start) };
        let container = self.follow(inner, start)?;
        self.field(container, field, CellAccess::Read);
        self.runtime.parts(container).map(|(first, rest)| if field == 0 { first } else { rest })
    }

    /// Visits each element for as long as `visit` holds.
    fn along(&mut self, mut list: ConcreteValue, mut visit: impl FnMut(&mut Self, ConcreteValue) -> bool) {
        while let Some((element, rest)) = self.runtime.parts(list).filter(|_| !self.is_full()) {
            self.whole(std::mem::replace(&mut list, rest), CellAccess::Read);
            if !visit(self, element) {
                break;
            }
        }
    }

    pub(super) fn add_spine(&mut self, list: ConcreteValue) {
        self.along(list, |_, _| true);
    }

    /// The first pairs of a list, and the lists or entries that start in them.
    fn list(&mut self, list: ConcreteValue, mut count: usize) {
        self.along(list, |this, element| {
            if element.is(Kinds::PAIR) {
                this.whole(element, CellAccess::Read);
            }
            count -= 1;
            count > 0
        });
    }

    /// A search ends no later than at the key itself.
    fn scan(&mut self, builtin: &Builtin, key: ConcreteValue, list: ConcreteValue) {
        match builtin.effect {
            Effect::Returns(ValueSource::Either([ValueSource::Keyed(_, ValueSource::Tails(_)), _])) => {
                self.along(list, |_, it| it != key)
            }
            Effect::Returns(ValueSource::Either([ValueSource::Keyed(_, ValueSource::Elements(_)), _])) => {
                self.along(list, |this, entry| {
                    this.field(entry, 0, CellAccess::Read);
                    this.runtime.parts(entry).is_some_and(|(own, _)| own != key)
                })
            }
            _ => self.whole(list, CellAccess::Read),
        }
    }

    fn deep(&mut self, value: ConcreteValue) {
        for part in parts(value, self.runtime) {
            self.whole(part, CellAccess::Read);
            if self.is_full() {
                break;
            }
        }
    }
}

/// Whether the flow only takes fields, starting from the first argument.
fn is_path(flow: &ValueSource) -> bool {
    match flow {
        ValueSource::Part(ContainerPart::Field(..), inner) => is_path(inner),
        flow => matches!(flow, ValueSource::Argument(0)),
    }
}
