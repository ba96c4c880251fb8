//! Each request's answer, from the analysis's terms into LSP's and within what the client can take.

pub(super) mod actions;
pub(super) mod calls;
pub(super) mod diagnostics;
pub(super) mod explain;
pub(super) mod hover;
pub(super) mod layout;
pub(super) mod macros;
pub(super) mod names;
pub(super) mod navigation;
mod refactor;
pub(crate) mod states;
pub(super) mod structure;
pub(super) mod symbols;
