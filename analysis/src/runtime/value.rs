//! Concrete values. Each is two words, and what does not fit lives in the heap.

use super::fault::{Fault, Halt, Result};
use super::heap::{Address, BlobId, MAX_LENGTH};
use crate::core::{ExprId, LambdaId, Primitive};
use crate::domain::Kinds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

/// `==` is identity, except that it follows IEEE rules for reals and compares big numbers by address.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ConcreteValue {
    Boolean(bool),
    Null,
    Unspecified,
    Eof,
    /// What `environment` and its like return.
    Environment {
        has_globals: bool,
    },
    Integer(i64),
    Real(f64),
    Char(char),
    Symbol(Symbol),
    Keyword(Symbol),
    Primitive(Primitive),
    Closure(LambdaId, Address),
    /// The `%call/cc` call and its frames.
    Continuation(ExprId, Address),
    Pair(Address),
    Vector(Address),
    /// Its block's tag is its type.
    Record(Address),
    Promise(Address),
    /// A message, irritants and a [`super::fault::Topic`].
    Condition(Address),
    Values(Address),
    /// Whether it has been forced, then its value or the closure that computes it.
    Thunk(Address),
    /// An exact integer beyond 64 bits.
    BigInteger(BlobId),
    /// A fraction or a complex number.
    OtherNumber(BlobId),
    String(BlobId),
    Bytevector(BlobId),
    Port(BlobId),
    Table(BlobId),
    /// A syntax object, by the expander's number for it. Only a macro's transformer has any.
    Syntax(u32),

    // Programs never see the rest.
    /// A variable whose definition has not run.
    Undefined,
    /// The first cell of a block.
    Header {
        length: u32,
        tag: u32,
    },
    /// The environment around an environment.
    Outer(Address),
    /// A frame's environment, and the frame beneath it.
    Link {
        env: Address,
        kont: Address,
    },
    /// Where the collector has put what was here.
    Moved(Address),
}

impl ConcreteValue {
    #[inline]
    pub(crate) fn kind(self) -> Kinds {
        match self {
            Self::Boolean(false) => Kinds::FALSE,
            Self::Boolean(true) => Kinds::TRUE,
            Self::Null => Kinds::NULL,
            Self::Unspecified => Kinds::UNSPECIFIED,
            Self::Eof => Kinds::EOF,
            Self::Integer(_) | Self::BigInteger(_) => Kinds::INTEGER,
            Self::Real(_) | Self::OtherNumber(_) => Kinds::OTHER_NUMBER,
            Self::Char(_) => Kinds::CHAR,
            Self::Symbol(_) => Kinds::SYMBOL,
            Self::Primitive(_) | Self::Closure(..) | Self::Continuation(..) => Kinds::PROCEDURE,
            Self::Pair(_) => Kinds::PAIR,
            Self::Vector(_) => Kinds::VECTOR,
            Self::Record(_) => Kinds::RECORD,
            Self::Promise(_) => Kinds::PROMISE,
            Self::Condition(_) => Kinds::CONDITION,
            Self::Values(_) => Kinds::VALUES,
            Self::Thunk(_) => Kinds::THUNK,
            Self::String(_) => Kinds::STRING,
            Self::Bytevector(_) => Kinds::BYTEVECTOR,
            Self::Port(_) => Kinds::PORT,
            Self::Table(_) => Kinds::TABLE,
            Self::Environment { .. } | Self::Keyword(_) | Self::Syntax(_) => Kinds::OTHER,
            Self::Undefined | Self::Header { .. } | Self::Outer(_) | Self::Link { .. } | Self::Moved(_) => Kinds::OTHER,
        }
    }

    #[inline]
    pub(crate) fn is(self, kinds: Kinds) -> bool {
        kinds.intersects(self.kind())
    }

    #[inline]
    pub(crate) fn is_true(self) -> bool {
        !matches!(self, Self::Boolean(false))
    }

    /// Where its parts are, if the collector may move them.
    #[inline]
    pub(crate) fn address(self) -> Option<Address> {
        match self {
            Self::Pair(address)
            | Self::Vector(address)
            | Self::Record(address)
            | Self::Promise(address)
            | Self::Condition(address)
            | Self::Values(address)
            | Self::Thunk(address)
            | Self::Closure(_, address)
            | Self::Continuation(_, address) => Some(address),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn index(self) -> Result<usize> {
        match self {
            Self::Integer(index) if index >= 0 => Ok(index as usize),
            _ => Err(Fault::expected("an index or count of 0 or more", self)),
        }
    }

    /// The length of something to be made.
    pub(crate) fn size(self) -> Result<usize> {
        let size = self.index()?;
        if size > MAX_LENGTH { Err(Halt::OutOfMemory.into()) } else { Ok(size) }
    }

    pub(crate) fn byte(self) -> Result<u8> {
        let byte = self.index().ok().and_then(|byte| u8::try_from(byte).ok());
        byte.ok_or_else(|| Fault::expected("a byte, from 0 to 255", self))
    }

    #[inline]
    pub(crate) fn char(self) -> Result<char> {
        match self {
            Self::Char(char) => Ok(char),
            _ => Err(Fault::expected("a character", self)),
        }
    }

    pub(crate) fn code_point(self) -> Result<char> {
        let char = self.index().ok().and_then(|code| char::from_u32(u32::try_from(code).ok()?));
        char.ok_or_else(|| Fault::expected("a Unicode code point", self))
    }
}
