//! Values for the data in a program's text, and for what `read` reads. Both may hold cycles, so every container is
//! made first and filled afterwards.

use schemeflow_syntax::{Datum, Forms, NodeId, Number, parse_number};

use super::Runtime;
use super::fault::{Fault, Result, Topic};
use super::number::Num;
use super::value::ConcreteValue;
use crate::core::{Constant, Id, Quoted, QuotedCell};

impl Runtime {
    pub(crate) fn constant(&mut self, constant: &Constant) -> ConcreteValue {
        match constant {
            Constant::Boolean(truth) => ConcreteValue::Boolean(*truth),
            Constant::Null => ConcreteValue::Null,
            Constant::Unspecified => ConcreteValue::Unspecified,
            Constant::Number(number) => self.store_number(Num::from(number)),
            Constant::Char(char) => ConcreteValue::Char(*char),
            Constant::String(text) => self.string(text),
            Constant::Symbol(name) => self.symbol(name),
            Constant::Keyword(name) => ConcreteValue::Keyword(self.intern(name)),
        }
    }

    pub(crate) fn constant_of(&self, value: ConcreteValue) -> Option<Constant> {
        Some(match value {
            ConcreteValue::Boolean(truth) => Constant::Boolean(truth),
            ConcreteValue::Null => Constant::Null,
            ConcreteValue::Unspecified => Constant::Unspecified,
            ConcreteValue::Integer(integer) => Constant::Number(Number::Integer(integer)),
            ConcreteValue::Real(real) => Constant::Number(Number::Real(real)),
            ConcreteValue::BigInteger(_) | ConcreteValue::OtherNumber(_) => {
                Constant::Number(parse_number(&self.displayed(value), 10)?)
            }
            ConcreteValue::Char(char) => Constant::Char(char),
            ConcreteValue::String(_) => Constant::String(self.text(value).ok()?.into()),
            ConcreteValue::Symbol(symbol) => Constant::Symbol(self.name(symbol).into()),
            ConcreteValue::Keyword(symbol) => Constant::Keyword(self.name(symbol).into()),
            _ => return None,
        })
    }

    pub(super) fn quoted(&mut self, quoted: &Quoted, constants: &[ConcreteValue]) -> ConcreteValue {
        let shell = |cell: &QuotedCell| match cell {
            QuotedCell::Constant(constant) => constants[constant.index()],
            QuotedCell::Pair(..) => self.cons(ConcreteValue::Null, ConcreteValue::Null),
            QuotedCell::Vector(items) => self.vector(&vec![ConcreteValue::Null; items.len()]),
            QuotedCell::Bytevector(bytes) => self.bytevector(bytes.to_vec()),
            QuotedCell::Unknown => ConcreteValue::Unspecified,
        };
        let values: Vec<ConcreteValue> = quoted.cells.iter().map(shell).collect();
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

    pub(super) fn datum(&mut self, forms: &Forms, root: NodeId) -> Result<ConcreteValue> {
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

    fn shell(&mut self, datum: &Datum) -> Result<ConcreteValue> {
        Ok(match datum {
            Datum::Boolean(truth) => ConcreteValue::Boolean(*truth),
            Datum::Number(number) => self.store_number(Num::from(number)),
            Datum::Char(char) => ConcreteValue::Char(*char),
            Datum::String(text) => self.string(text),
            Datum::Symbol(name) => self.symbol(name),
            Datum::Bytevector(bytes) => self.bytevector(bytes.to_vec()),
            Datum::List(elements) | Datum::Dotted(elements, _) => self.list(&vec![ConcreteValue::Null; elements.len()]),
            Datum::Vector(items) => self.vector(&vec![ConcreteValue::Null; items.len()]),
            Datum::Reference(_) => ConcreteValue::Null,
            Datum::Keyword(_) | Datum::Directive(_) | Datum::Opaque => {
                return Err(Fault::about(Topic::Read, "the text uses syntax that R7RS does not have"));
            }
        })
    }
}
