//! What a library shows to its importers: its exported names, and the macros and bindings that they lead to.
//!
//! An interface has no node of any file. It numbers the nodes that it needs, its *anchors*, so an edit inside a
//! procedure leaves it equal and no importer is expanded again.

mod export;
mod import;
mod leading;

use std::sync::Arc;

pub(super) use export::{Exported, Exporter};
pub(super) use import::{Imports, Loader, Macros};
use smol_str::SmolStr;

use super::names::{BindingId, BindingKind};
use super::scopes::{Dialect, Meaning};
use crate::core::Constant;
use crate::source_map::FileId;

/// What is expanded by itself: a library, or the top level of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct UnitId {
    pub(crate) file: FileId,
    /// Which of the file's library forms it is.
    pub(crate) library: Option<u32>,
}

impl UnitId {
    pub(crate) fn top_level(file: FileId) -> Self {
        Self { file, library: None }
    }
}

/// A binding of an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Shared {
    pub(crate) unit: UnitId,
    pub(crate) index: u32,
}

type Anchor = u32;

/// Starts the key under which a module exports a name that is reached with `@@`. No identifier is written so.
pub(super) const PRIVATE_PREFIX: &str = "@@ ";

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Interface {
    pub(super) exports: Vec<(SmolStr, BindingLink)>,
    bindings: Vec<SharedBinding>,
    /// The patterns and templates of its transformers and their helpers.
    fragments: Vec<SharedMacro>,
    /// The file of each anchor, and whether it is another implementation's.
    anchor_files: Vec<(FileId, bool)>,
    dialect: Dialect,
    /// It is that of an input, whose top level is also that of the inputs that use it.
    is_of_input: bool,
    /// It may export more than we can see.
    pub(crate) is_partial: bool,
    /// It or one of its imports may evaluate code that we cannot see.
    pub(super) has_unseen_code: bool,
}

impl Interface {
    /// Whether another unit could come to ask for it.
    pub(crate) fn has_own_parts(&self) -> bool {
        !self.bindings.is_empty() || !self.fragments.is_empty()
    }

    pub(crate) fn exported_names(&self) -> impl Iterator<Item = &SmolStr> {
        self.exports.iter().map(|(name, _)| name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BindingLink {
    Standard(BindingId),
    Shared(Shared),
}

#[derive(Debug, PartialEq, Eq)]
struct SharedBinding {
    name: SmolStr,
    kind: BindingKind,
    site: Option<Anchor>,
    definition: Option<Anchor>,
    /// The library's own code binds it.
    is_own: bool,
    opens_caller: bool,
    target: SharedMeaning,
}

#[derive(Debug, PartialEq, Eq)]
enum SharedMeaning {
    Variable,
    Macro(Arc<SharedMacro>),
    /// Another name for an imported macro.
    SameMacro(Shared),
    Prefixed(BindingLink),
    Renamed(BindingLink),
    /// A meaning that is the same in every unit.
    Plain(Meaning),
}

#[derive(Debug, PartialEq, Eq)]
struct SharedMacro {
    source: SharedForm,
    pattern: Option<SharedForm>,
    is_opaque: bool,
    is_at_top_level: bool,
    words: Vec<Word>,
}

/// An identifier in a macro, and what it means where the macro is defined.
#[derive(Debug, PartialEq, Eq)]
struct Word {
    name: SmolStr,
    /// Another macro's expansion made it.
    is_renamed: bool,
    /// The transformer uses it as a variable, and has it in no template or quotation.
    is_only_run: bool,
    resolution: Resolution,
}

#[derive(Debug, PartialEq, Eq)]
enum Resolution {
    Bound(BindingLink),
    Unbound {
        may_be_defined: bool,
    },
    /// A later input may give the name another meaning, which then counts.
    AtTopLevel,
}

#[derive(Debug, PartialEq, Eq)]
struct SharedForm {
    shape: SharedShape,
    anchor: Option<Anchor>,
}

#[derive(Debug, PartialEq, Eq)]
enum SharedShape {
    /// An index into the macro's words.
    Identifier(usize),
    Constant(Constant),
    Bytevector(Box<[u8]>),
    List(Box<[SharedForm]>),
    Dotted(Box<[SharedForm]>),
    Vector(Box<[SharedForm]>),
    Reference(Anchor),
    Directive(SmolStr),
    Unknown,
}
