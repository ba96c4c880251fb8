//! Making values, and taking them apart.

use super::Runtime;
use super::fault::{Fault, Halt, Result, Topic};
use super::heap::Blob;
use super::number::Num;
use super::port::Port;
use super::value::ConcreteValue;
use crate::domain::Kinds;

impl Runtime {
    #[inline]
    pub(crate) fn cons(&mut self, car: ConcreteValue, cdr: ConcreteValue) -> ConcreteValue {
        ConcreteValue::Pair(self.heap.add_pair(car, cdr))
    }

    #[inline]
    pub(crate) fn pair(&self, value: ConcreteValue) -> Result<(ConcreteValue, ConcreteValue)> {
        self.parts(value).ok_or_else(|| Fault::expected("a pair", value))
    }

    #[inline]
    pub(crate) fn parts(&self, value: ConcreteValue) -> Option<(ConcreteValue, ConcreteValue)> {
        match value {
            ConcreteValue::Pair(address) => Some((self.heap.cell(address, 0), self.heap.cell(address, 1))),
            _ => None,
        }
    }

    pub(crate) fn list(&mut self, elements: &[ConcreteValue]) -> ConcreteValue {
        self.list_onto(elements, ConcreteValue::Null)
    }

    pub(crate) fn list_onto(&mut self, elements: &[ConcreteValue], tail: ConcreteValue) -> ConcreteValue {
        elements.iter().rfold(tail, |rest, &element| self.cons(element, rest))
    }

    pub(crate) fn vector(&mut self, items: &[ConcreteValue]) -> ConcreteValue {
        ConcreteValue::Vector(self.heap.add_block(0, [], items))
    }

    pub(super) fn string(&mut self, text: &str) -> ConcreteValue {
        ConcreteValue::String(self.heap.add_blob(Blob::Text(text.chars().collect())))
    }

    pub(crate) fn bytevector(&mut self, bytes: Vec<u8>) -> ConcreteValue {
        ConcreteValue::Bytevector(self.heap.add_blob(Blob::Bytes(bytes)))
    }

    pub(crate) fn symbol(&mut self, name: &str) -> ConcreteValue {
        ConcreteValue::Symbol(self.intern(name))
    }

    pub(crate) fn values(&mut self, values: &[ConcreteValue]) -> ConcreteValue {
        if let &[only] = values { only } else { ConcreteValue::Values(self.heap.add_block(0, [], values)) }
    }

    pub(crate) fn promise(&mut self, state: ConcreteValue) -> ConcreteValue {
        ConcreteValue::Promise(self.heap.add_block(0, [state], &[]))
    }

    pub(crate) fn condition(&mut self, message: ConcreteValue, irritants: ConcreteValue) -> ConcreteValue {
        ConcreteValue::Condition(self.heap.add_block(Topic::General as u32, [message, irritants], &[]))
    }

    /// The condition of a failing call. It holds no value of the program's, so none escapes the analysis through it.
    pub(super) fn failure(&mut self, topic: Topic, message: &str) -> ConcreteValue {
        let message = self.string(message);
        ConcreteValue::Condition(self.heap.add_block(topic as u32, [message, ConcreteValue::Null], &[]))
    }

    pub(crate) fn is_error_of(&self, value: ConcreteValue, topic: Topic) -> bool {
        matches!(value, ConcreteValue::Condition(address) if self.heap.tag(address) == topic as u32)
    }

    /// A field of a promise or an error object.
    pub(crate) fn field(&self, value: ConcreteValue, kind: Kinds, index: usize) -> Result<ConcreteValue> {
        match value.address().filter(|_| value.is(kind)) {
            Some(address) => Ok(self.heap.block(address)[index]),
            None => Err(Fault::expected(&describe(kind), value)),
        }
    }

    /// Changes a field of a pair or a block.
    #[inline]
    pub(crate) fn set_field(&mut self, container: ConcreteValue, index: usize, value: ConcreteValue) {
        if let Some(address) = container.address() {
            *self.heap.cell_mut(address, index + usize::from(!matches!(container, ConcreteValue::Pair(_)))) = value;
        }
    }

    #[inline]
    pub(crate) fn items(&self, value: ConcreteValue) -> Result<&[ConcreteValue]> {
        match value {
            ConcreteValue::Vector(address) => Ok(self.heap.block(address)),
            _ => Err(Fault::expected("a vector", value)),
        }
    }

    #[inline]
    pub(crate) fn items_mut(&mut self, value: ConcreteValue) -> Result<&mut [ConcreteValue]> {
        match value {
            ConcreteValue::Vector(address) => Ok(self.heap.block_mut(address)),
            _ => Err(Fault::expected("a vector", value)),
        }
    }

    pub(crate) fn chars(&self, value: ConcreteValue) -> Result<&[char]> {
        if let ConcreteValue::String(id) = value
            && let Blob::Text(chars) = self.heap.blob(id)
        {
            return Ok(chars);
        }
        Err(Fault::expected("a string", value))
    }

    pub(crate) fn chars_mut(&mut self, value: ConcreteValue) -> Result<&mut [char]> {
        if let ConcreteValue::String(id) = value
            && let Blob::Text(chars) = self.heap.blob_mut(id)
        {
            return Ok(chars);
        }
        Err(Fault::expected("a string", value))
    }

    /// The text of a string, or the name of a symbol.
    pub(crate) fn text(&self, value: ConcreteValue) -> Result<String> {
        match value {
            ConcreteValue::Symbol(symbol) => Ok(self.name(symbol).to_owned()),
            _ => Ok(self.chars(value)?.iter().collect()),
        }
    }

    pub(crate) fn bytes(&self, value: ConcreteValue) -> Result<&[u8]> {
        if let ConcreteValue::Bytevector(id) = value
            && let Blob::Bytes(bytes) = self.heap.blob(id)
        {
            return Ok(bytes);
        }
        Err(Fault::expected("a bytevector", value))
    }

    pub(crate) fn bytes_mut(&mut self, value: ConcreteValue) -> Result<&mut [u8]> {
        if let ConcreteValue::Bytevector(id) = value
            && let Blob::Bytes(bytes) = self.heap.blob_mut(id)
        {
            return Ok(bytes);
        }
        Err(Fault::expected("a bytevector", value))
    }

    pub(crate) fn port(&mut self, value: ConcreteValue) -> Result<&mut Port> {
        if let ConcreteValue::Port(id) = value
            && let Blob::Port(port) = self.heap.blob_mut(id)
        {
            return Ok(port);
        }
        Err(Fault::expected("a port", value))
    }

    #[inline]
    pub(crate) fn number(&self, value: ConcreteValue) -> Result<Num> {
        match value {
            ConcreteValue::Integer(integer) => Ok(Num::Small(integer)),
            ConcreteValue::Real(real) => Ok(Num::Real(real)),
            ConcreteValue::BigInteger(id) | ConcreteValue::OtherNumber(id)
                if let Blob::Number(number) = self.heap.blob(id) =>
            {
                Ok(number.clone())
            }
            _ => Err(Fault::expected("a number", value)),
        }
    }

    pub(crate) fn number_bits(&self, value: ConcreteValue) -> u64 {
        match value {
            ConcreteValue::Integer(integer) => Num::Small(integer).bits(),
            ConcreteValue::BigInteger(id) | ConcreteValue::OtherNumber(id)
                if let Blob::Number(number) = self.heap.blob(id) =>
            {
                number.bits()
            }
            _ => 0,
        }
    }

    #[inline]
    pub(super) fn store_number(&mut self, number: Num) -> ConcreteValue {
        match number {
            Num::Small(integer) => ConcreteValue::Integer(integer),
            Num::Real(real) => ConcreteValue::Real(real),
            Num::Big(_) => ConcreteValue::BigInteger(self.heap.add_blob(Blob::Number(number))),
            Num::Ratio(_) | Num::Complex(_) => ConcreteValue::OtherNumber(self.heap.add_blob(Blob::Number(number))),
        }
    }
}

/// The values of these kinds, as in "a list or a vector".
pub(super) fn describe(mut kinds: Kinds) -> String {
    const NAMES: &[(Kinds, &str)] = &[
        (Kinds::LIST, "a list"),
        (Kinds::NUMBER, "a number"),
        (Kinds::BOOLEAN, "a boolean"),
        (Kinds::INTEGER, "an exact integer"),
        (Kinds::PAIR, "a pair"),
        (Kinds::CHAR, "a character"),
        (Kinds::STRING, "a string"),
        (Kinds::SYMBOL, "a symbol"),
        (Kinds::VECTOR, "a vector"),
        (Kinds::BYTEVECTOR, "a bytevector"),
        (Kinds::PORT, "a port"),
        (Kinds::PROCEDURE, "a procedure"),
        (Kinds::PROMISE, "a promise"),
        (Kinds::TABLE, "a hash table"),
        (Kinds::CONDITION, "an error object"),
    ];
    let mut names = Vec::new();
    for &(named, name) in NAMES {
        if kinds.contains(named) {
            kinds.remove(named);
            names.push(name);
        }
    }
    names.join(" or ")
}

/// What a row of the table may give as its concrete result. A `Vec` is a list, and `None` is `#f`.
pub(crate) trait IntoValue {
    fn into_value(self, runtime: &mut Runtime) -> Result<ConcreteValue>;
}

/// A new string.
pub(crate) struct NewString(pub(crate) Vec<char>);
/// A new vector.
pub(crate) struct NewVector(pub(crate) Vec<ConcreteValue>);
/// A new bytevector.
pub(crate) struct Bytes(pub(crate) Vec<u8>);
/// `None` is the end-of-file object.
pub(crate) struct OrEof<T>(pub(crate) Option<T>);

macro_rules! into_value {
    (|$this:ident, $runtime:ident| $($(<$($parameter:ident),+>)? for $type:ty => $value:expr;)*) => {$(
        impl$(<$($parameter: IntoValue),+>)? IntoValue for $type {
            #[inline]
            fn into_value(self, $runtime: &mut Runtime) -> Result<ConcreteValue> {
                let $this = self;
                let _ = (&$this, &$runtime);
                $value
            }
        }
    )*};
}

into_value! { |this, runtime|
    for ConcreteValue => Ok(this);
    for () => Ok(ConcreteValue::Unspecified);
    for bool => Ok(ConcreteValue::Boolean(this));
    for i64 => Ok(ConcreteValue::Integer(this));
    for usize => Ok(ConcreteValue::Integer(this as i64));
    for f64 => Ok(ConcreteValue::Real(this));
    for char => Ok(ConcreteValue::Char(this));
    for Num => Ok(runtime.store_number(this));
    for String => Ok(runtime.string(&this));
    for NewString => Ok(ConcreteValue::String(runtime.heap.add_blob(Blob::Text(this.0))));
    for NewVector => Ok(runtime.vector(&this.0));
    for Bytes => Ok(runtime.bytevector(this.0));
    for Port => Ok(ConcreteValue::Port(runtime.heap.add_blob(Blob::Port(Box::new(this)))));
    for Halt => Err(this.into());
    <T> for Option<T> => this.map_or(Ok(ConcreteValue::Boolean(false)), |value| value.into_value(runtime));
    <T> for OrEof<T> => this.0.map_or(Ok(ConcreteValue::Eof), |value| value.into_value(runtime));
    <A, B> for (A, B) => {
        let (car, cdr) = (this.0.into_value(runtime)?, this.1.into_value(runtime)?);
        Ok(runtime.cons(car, cdr))
    };
    <T> for Vec<T> => this.into_iter().try_rfold(ConcreteValue::Null, |rest, element| (element, rest).into_value(runtime));
}
