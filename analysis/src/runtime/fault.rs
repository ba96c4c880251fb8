//! The ways in which a builtin does not return.

use std::io;

use super::value::ConcreteValue;
use crate::core::{ExprId, VarId};

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// Boxed, so that a result is no larger than a value.
#[derive(Debug)]
pub(crate) struct Fault(pub(crate) Box<FaultCause>);

#[derive(Debug)]
pub(crate) enum FaultCause {
    /// The program can handle it. The value, if any, is written after the message.
    Error {
        topic: Topic,
        message: String,
        value: Option<ConcreteValue>,
    },
    Halt(Halt),
}

/// What `read-error?` and `file-error?` ask about.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Topic {
    General,
    Read,
    File,
}

/// An end of the run that no handler sees.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    Exit(u8),
    Uncaught(ConcreteValue),
    Interrupted,
    OutOfFuel,
    Undefined(ExprId, VarId),
    /// Code that the expander could not see.
    Opaque(ExprId),
    /// Not an end: the run goes on once this has been added to the program.
    Evaluate {
        code: ConcreteValue,
        /// It is the text of a file, and not a datum.
        is_text: bool,
        sees_globals: bool,
    },
    OutOfMemory,
    /// An exact number would have more than this many bits.
    NumberTooLarge(u64),
    /// Nothing reads the program's output any more.
    OutputClosed,
}

impl Halt {
    pub(crate) fn exit(status: Option<ConcreteValue>) -> Self {
        Self::Exit(match status {
            Some(ConcreteValue::Boolean(false)) => 1,
            Some(ConcreteValue::Integer(code)) => code as u8,
            _ => 0,
        })
    }
}

impl Fault {
    #[cold]
    pub(crate) fn about(topic: Topic, message: impl Into<String>) -> Self {
        Self(Box::new(FaultCause::Error { topic, message: message.into(), value: None }))
    }

    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::about(Topic::General, message)
    }

    #[cold]
    pub(crate) fn expected(wanted: &str, value: ConcreteValue) -> Self {
        let message = format!("expected {wanted}, but got");
        Self(Box::new(FaultCause::Error { topic: Topic::General, message, value: Some(value) }))
    }
}

impl From<Halt> for Fault {
    #[cold]
    fn from(halt: Halt) -> Self {
        Self(Box::new(FaultCause::Halt(halt)))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Halt::OutputClosed.into(),
            _ => Self::about(Topic::File, error.to_string()),
        }
    }
}
