//! Abstract values, and what builtins do to them.

mod kinds;

pub(crate) use kinds::Kinds;
