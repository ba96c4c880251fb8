//! Decides each file's *world*: which Scheme runs it, and what else shares its top level.
//!
//! Each file gives [`Evidence`], without being expanded. A file that says all for itself has its world from that
//! alone; the others get theirs from the whole project's, in [`decide`]. The expander reads a world and guesses nothing.

mod decision;
mod evidence;
mod groups;
pub(crate) mod header;
mod look;
mod mentions;
mod notes;
pub(crate) mod paths;
mod project;
mod roles;
mod schemes;
#[cfg(test)]
mod tests;
mod words;

use std::sync::Arc;

pub(crate) use decision::{Worlds, alone, decide};
pub(crate) use evidence::{Evidence, FileShape, Writing, brief_evidence, evidence, language};
pub(crate) use look::{Look, is_export_option, look};
pub(crate) use mentions::{Mentions, Spelling, mentions};
pub use notes::is_build_file;
pub(crate) use notes::{Note, note};
pub(crate) use project::{ProjectFile, Stated, Vocabulary, is_global};
pub use schemes::runs_scheme;
use smol_str::SmolStr;
pub(crate) use words::{is_loader, is_plain_loader};

use crate::implementations::Implementation;
use crate::source_map::FileId;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct World {
    pub(crate) scheme: Scheme,
    pub(crate) kind: FileKind,
    /// Why it is of that kind, as a clause.
    pub(crate) reason: String,
    pub(crate) folds_case: bool,
    /// It is part of a library on this machine, and not of the project.
    pub(crate) is_installed: bool,
    /// Nothing can give it a name but its own code, what it imports, its group and `globals`.
    pub(crate) knows_names: bool,
    /// The files that it is analysed with, in no known order.
    pub(crate) group: Option<Arc<Group>>,
    /// Patterns of the names that the user says a host supplies.
    pub(crate) globals: Vec<String>,
    /// Names that it lacks and that something else is taken to supply. Sorted.
    pub(crate) supplied: Vec<SmolStr>,
    /// Names of its implementation that a library of the project defines too, and that its host may give it instead.
    pub(crate) replaced: Vec<SmolStr>,
    /// The procedures that whatever runs it will call.
    pub(crate) entry_points: Vec<SmolStr>,
}

/// Which Scheme runs a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scheme {
    /// With none, what is said of the file must hold in each.
    pub(crate) implementation: Option<Implementation>,
    pub(crate) dialect: Dialect,
    /// One whose names it has beside ours, which may or may not be what runs it.
    pub(crate) lender: Option<Implementation>,
    /// As a clause.
    pub(crate) reason: String,
}

/// The names that a top level has without importing them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dialect {
    /// None.
    Importing,
    /// Ours.
    #[default]
    Importless,
    /// Its implementation's, and those that all share.
    Foreign,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FileKind {
    /// With what it imports, includes and loads, it is all the code there is.
    #[default]
    Program,
    /// It has libraries, or is a module.
    Library,
    /// Other files share its top level.
    Fragment,
    /// A host supplies names to it, and may use its own.
    Hosted,
    /// It is only read.
    Data,
}

/// Files that are expanded as one top level, which is that of the first member.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    /// Those whose answers come from it.
    pub(crate) members: Vec<FileId>,
    /// The members and their company. A file comes after those whose macros it uses.
    pub(crate) files: Vec<FileId>,
    /// Names that code elsewhere may define or assign. Sorted.
    pub(crate) unsure: Vec<SmolStr>,
    /// We see the definition of every name that its files need, and every file that they load.
    pub(crate) is_complete: bool,
}

impl FileKind {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Program => "program",
            Self::Library => "library",
            Self::Fragment => "fragment",
            Self::Hosted => "hosted",
            Self::Data => "data",
        }
    }
}

impl World {
    /// Whether code that is no part of the unit may use its definitions and supply its names.
    pub(crate) fn is_shared(&self) -> bool {
        self.group.is_some() || matches!(self.kind, FileKind::Fragment | FileKind::Hosted)
    }

    /// Whether a form that we would call malformed may mean something there.
    pub(crate) fn is_lenient(&self) -> bool {
        self.scheme.dialect == Dialect::Foreign
            || matches!(self.kind, FileKind::Hosted | FileKind::Data)
            || !self.knows_names
    }

    /// Whether something that we cannot see is taken to define this name.
    pub(crate) fn supplies(&self, name: &str) -> bool {
        // An R6RS program may be run as a script, beside the names of whatever runs it.
        let is_script = self.scheme.implementation == Some(Implementation::R6rs) && self.kind != FileKind::Library;
        let may_be_any =
            (self.scheme.implementation.is_none() || is_script) && self.scheme.dialect != Dialect::Importing;
        self.is_taken_for_given(name)
            || is_global(&self.globals, name)
            || may_be_any && schemes::is_supplied_somewhere(name)
    }

    /// The same, by what the project's other files show.
    pub(crate) fn is_taken_for_given(&self, name: &str) -> bool {
        evidence::has(&self.supplied, name)
    }

    pub(crate) fn is_unsure(&self, name: &str) -> bool {
        self.group.as_ref().is_some_and(|group| evidence::has(&group.unsure, name))
    }

    /// The file whose top level stands for this one's.
    pub(crate) fn leader(&self) -> Option<FileId> {
        self.group.as_ref().map(|group| group.members[0])
    }
}
