//! Values for the data in a program's text, and for what `read` reads. Both may hold cycles, so every container is
//! made first and filled afterwards.

use schemeflow_syntax::{Datum, Forms, NodeId, Number, parse_number};

use super::Runtime;
use super::fault::{Fault, Result, Topic};
use super::number::Num;
use super::value::Value;
use crate::core::{Constant, Id, Quoted, QuotedCell};

impl Runtime {
    pub(crate) fn constant(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Boolean(truth) => Value::Boolean(*truth),
            Constant::Null => Value::Null,
            Constant::Unspecified => Value::Unspecified,
            Constant::Number(number) => self.store_number(Num::from(number)),
            Constant::Char(char) => Value::Char(*char),
            Constant::String(text) => self.string(text),
            Constant::Symbol(name) => self.symbol(name),
            Constant::Keyword(name) => Value::Keyword(self.intern(name)),
        }
    }

    pub(crate) fn constant_of(&self, value: Value) -> Option<Constant> {
        Some(match value {
            Value::Boolean(truth) => Constant::Boolean(truth),
            Value::Null => Constant::Null,
            Value::Unspecified => Constant::Unspecified,
            Value::Integer(integer) => Constant::Number(Number::Integer(integer)),
            Value::Real(real) => Constant::Number(Number::Real(real)),
            Value::BigInteger(_) | Value::OtherNumber(_) => Constant::Number(parse_number(&self.displayed(value), 10)?),
            Value::Char(char) => Constant::Char(char),
            Value::String(_) => Constant::String(self.text(value).ok()?.into()),
            Value::Symbol(symbol) => Constant::Symbol(self.name(symbol).into()),
            Value::Keyword(symbol) => Constant::Keyword(self.name(symbol).into()),
            _ => return None,
        })
    }

    pub(super) fn quoted(&mut self, quoted: &Quoted, constants: &[Value]) -> Value {
        let shell = |cell: &QuotedCell| match cell {
            QuotedCell::Constant(constant) => constants[constant.index()],
            QuotedCell::Pair(..) => self.cons(Value::Null, Value::Null),
            QuotedCell::Vector(items) => self.vector(&vec![Value::Null; items.len()]),
            QuotedCell::Bytevector(bytes) => self.bytevector(bytes.to_vec()),
            QuotedCell::Unknown => Value::Unspecified,
        };
        let values: Vec<Value> = quoted.cells.iter().map(shell).collect();
        for (cell, &value) in quoted.cells.iter().zip(&values) {
            let parts: &[u32] = match cell {
                &QuotedCell::Pair(car, cdr) => &[car, cdr],
                QuotedCell::Vector(items) => items,
                _ => &[],
            };
            for (index, &part) in parts.iter().enumerate() {
                self.set_field(value, index, values[part as usize]);
            }
        }
        values[0]
    }

    pub(super) fn datum(&mut self, forms: &Forms, root: NodeId) -> Result<Value> {
        let data = || (0..forms.len() as u32).map(|id| forms.get(NodeId(id)));
        let values = data().map(|datum| self.shell(datum)).collect::<Result<Vec<_>>>()?;
        let value_of = |id: NodeId| match *forms.get(id) {
            Datum::Reference(labelled) => values[labelled.0 as usize],
            _ => values[id.0 as usize],
        };
        for (datum, &value) in data().zip(&values) {
            match datum {
                Datum::List(elements) | Datum::Dotted(elements, _) => {
                    let (mut last, mut rest) = (value, value);
                    for &element in elements {
                        self.set_field(rest, 0, value_of(element));
                        (last, rest) = (rest, self.pair(rest)?.1);
                    }
                    if let &Datum::Dotted(_, tail) = datum {
                        self.set_field(last, 1, value_of(tail));
                    }
                }
                Datum::Vector(items) => {
                    items.iter().enumerate().for_each(|(index, &item)| self.set_field(value, index, value_of(item)));
                }
                _ => {}
            }
        }
        Ok(value_of(root))
    }

    fn shell(&mut self, datum: &Datum) -> Result<Value> {
        Ok(match datum {
            Datum::Boolean(truth) => Value::Boolean(*truth),
            Datum::Number(number) => self.store_number(Num::from(number)),
            Datum::Char(char) => Value::Char(*char),
            Datum::String(text) => self.string(text),
            Datum::Symbol(name) => self.symbol(name),
            Datum::Bytevector(bytes) => self.bytevector(bytes.to_vec()),
            Datum::List(elements) | Datum::Dotted(elements, _) => self.list(&vec![Value::Null; elements.len()]),
            Datum::Vector(items) => self.vector(&vec![Value::Null; items.len()]),
            Datum::Reference(_) => Value::Null,
            Datum::Keyword(_) | Datum::Directive(_) | Datum::Opaque => {
                return Err(Fault::about(Topic::Read, "the text uses syntax that R7RS does not have"));
            }
        })
    }
}
