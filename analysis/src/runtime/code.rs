//! A value as the code that `eval` takes it for.

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, Forms, MAX_NESTING, NodeId};

use super::Runtime;
use super::heap::Address;
use super::print::PrintStyle;
use super::value::ConcreteValue;
use crate::core::Constant;

/// The most data in one form, counting a shared part each time.
const MAX_EVALUATED_DATA: usize = 4_000_000;

struct Writer<'r> {
    runtime: &'r Runtime,
    data: Vec<Datum>,
    /// The containers that hold themselves, and the id of each that has been met.
    circular: FxHashSet<Address>,
    labels: FxHashMap<Address, NodeId>,
}

impl Runtime {
    pub(crate) fn code_of(&self, value: ConcreteValue) -> Result<Forms, String> {
        let circular = self.labelled(value, PrintStyle::Write, MAX_EVALUATED_DATA);
        let mut writer = Writer { runtime: self, data: Vec::new(), circular, labels: FxHashMap::default() };
        writer.add(value, 0).map(|_| Forms::of_one(writer.data))
    }
}

impl Writer<'_> {
    fn label(&self, value: ConcreteValue) -> Option<Address> {
        value.address().filter(|address| self.circular.contains(address))
    }

    fn add(&mut self, value: ConcreteValue, depth: usize) -> Result<NodeId, String> {
        if depth > MAX_NESTING || self.data.len() == MAX_EVALUATED_DATA {
            return Err(format!("the code is past the limit of {MAX_NESTING} levels or {MAX_EVALUATED_DATA} data"));
        }
        let id = NodeId(self.data.len() as u32);
        self.data.push(Datum::Opaque);
        self.data[id.0 as usize] = match self.label(value).map(|address| *self.labels.entry(address).or_insert(id)) {
            Some(first) if first != id => Datum::Reference(first),
            _ => self.datum(value, depth + 1)?,
        };
        Ok(id)
    }

    fn datum(&mut self, value: ConcreteValue, depth: usize) -> Result<Datum, String> {
        let runtime = self.runtime;
        Ok(match (value, runtime.constant_of(value)) {
            (ConcreteValue::Pair(_), _) => self.list(value, depth)?,
            (ConcreteValue::Vector(address), _) => {
                let items = runtime.heap.block(address).iter().map(|&item| self.add(item, depth));
                Datum::Vector(items.collect::<Result<_, _>>()?)
            }
            (ConcreteValue::Bytevector(_), _) => Datum::Bytevector(runtime.bytes(value).unwrap_or_default().into()),
            (_, Some(Constant::Null)) => Datum::List(Default::default()),
            (_, Some(Constant::Boolean(truth))) => Datum::Boolean(truth),
            (_, Some(Constant::Number(number))) => Datum::Number(number),
            (_, Some(Constant::Char(char))) => Datum::Char(char),
            (_, Some(Constant::String(text))) => Datum::String(text),
            (_, Some(Constant::Symbol(name))) => Datum::Symbol(name),
            (_, Some(Constant::Keyword(name))) => Datum::Keyword(name),
            (_, Some(Constant::Unspecified) | None) => return Err(format!("{} is not code", runtime.brief(value))),
        })
    }

    fn list(&mut self, mut rest: ConcreteValue, depth: usize) -> Result<Datum, String> {
        let mut items = Vec::new();
        while let Some((item, next)) =
            self.runtime.parts(rest).filter(|_| items.is_empty() || self.label(rest).is_none())
        {
            items.push(self.add(item, depth)?);
            rest = next;
        }
        Ok(if rest == ConcreteValue::Null {
            Datum::List(items.into())
        } else {
            Datum::Dotted(items.into(), self.add(rest, depth)?)
        })
    }
}
