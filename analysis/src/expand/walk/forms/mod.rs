//! The special forms, grouped by what they do.
//!
//! Each checks its whole shape before it expands any part, so a malformed form leaves nothing behind.

mod binding;
mod classes;
mod conditional;
mod control;
mod definition;
mod matching;
mod options;
mod procedure;
mod quotation;
mod record;
mod security;

pub(super) use classes::{ClassDefinition, Method};
pub(super) use procedure::{Formals, ProcedureHead};
pub(super) use record::Protocol;
