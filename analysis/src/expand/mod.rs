//! From the data of a library or top level to the core language: hygiene, imports and scopes.
//!
//! Each such *unit* is expanded by itself, against the interfaces of its imports. Whatever is not understood becomes
//! an opaque expression, and is never dropped. Only `walk` recurses over code; the other modules are the parts that
//! it works with, and know nothing of it.

mod build;
mod circles;
mod cycles;
mod definitions;
pub(crate) mod evaluator;
mod interface;
mod keyword;
mod limits;
mod macros;
mod malformed;
mod names;
mod pieces;
mod questions;
mod reader;
mod scopes;
mod sources;
mod staged;
mod steps;
mod top_level;
mod unit;
mod usage;
mod walk;

pub(crate) use definitions::has_datum;
pub(crate) use interface::{Interface, Shared, UnitId};
pub(crate) use keyword::{Keyword, is_foreign_form};
pub(crate) use names::{Binding, BindingId, BindingKind, Names, Occurrence, PermissionMention, Role, ScopeId};
pub(crate) use pieces::{Piece, PieceReference};
pub(crate) use scopes::{VOCABULARY, standard_exports, standard_libraries};
pub(crate) use sources::{Absence, DeclaredImports, Outsiders, Sources};
pub(crate) use staged::{GlobalKey, RunningGlobal, Staged};
pub(crate) use top_level::TopLevel;
pub(crate) use unit::{External, Placer, Unit, Units};
pub(crate) use usage::{is_plain_slip, slips};
pub(crate) use walk::{
    Renaming, Reusable, add_prelude, declared_imports, expand, expand_again, expand_for_batch, expand_input,
    expansion_texts, is_built_in, is_prelude_global, standard_name,
};
