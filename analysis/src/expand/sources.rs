//! What the expander asks about other files and libraries.

use std::sync::Arc;

use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::evaluator::{Obstacle, TransformerMachine};
use super::interface::{Interface, UnitId};
use super::pieces::Piece;
use super::staged::{GlobalKey, RunningGlobal};
use crate::core::Program;
use crate::implementations::Implementation;
use crate::source_map::FileId;
use crate::worlds::header::{Header, header};
use crate::worlds::{Look, World, Writing, look};

/// What a library or module may import.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct DeclaredImports {
    /// Before it runs.
    pub(crate) early: Vec<UnitId>,
    /// Only when it needs them. Modules import each other in this way all the time.
    pub(super) late: Vec<UnitId>,
}

/// What the project's other files do to a file, beyond importing what it exports.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Outsiders {
    /// They take these names from its module although it does not export them.
    pub(crate) private_uses: Vec<SmolStr>,
    /// They may assign these names of its module.
    pub(crate) assigned: Vec<SmolStr>,
    /// They may do so by name, and so even if it does not export these.
    pub(crate) rebound: Vec<SmolStr>,
    /// They get hold of its module, and may do anything to it.
    pub(crate) reflect: bool,
    /// Another file declares the same module, and may add to it.
    pub(crate) share_module: bool,
    /// They let these builtins take further kinds of value.
    pub(crate) extended: Vec<SmolStr>,
}

/// What to make of a library or file that is not found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Absence {
    /// This one is probably meant, and is written as it would be there.
    Near(String),
    /// We see all of the place where it should be.
    Certain,
    /// It probably comes with an implementation.
    Bundled,
    /// It may be installed, generated or somewhere else.
    Unknown,
}

pub(crate) trait Sources {
    fn forms(&self, file: FileId) -> Arc<Forms>;
    /// The library or Guile module with this name, as this implementation would pick it.
    fn library(&self, from: FileId, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId>;
    /// Whether a file is part of a library on this machine, and not of the project.
    fn is_installed(&self, _file: FileId) -> bool {
        false
    }
    /// Whether some implementation has a file of its own for this library.
    fn has_twins(&self, _library: UnitId) -> bool {
        false
    }
    fn absent_library(&self, _from: FileId, _name: &[SmolStr]) -> Absence {
        Absence::Unknown
    }
    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId>;
    fn absent_file(&self, _from: FileId, _relative_path: &str) -> Absence {
        Absence::Unknown
    }
    fn world(&self, file: FileId) -> Arc<World>;
    /// What a file shows by itself.
    fn writing(&self, file: FileId) -> Writing;
    fn outsiders(&self, _file: FileId) -> Arc<Outsiders> {
        Arc::default()
    }
    /// What [`super::declared_imports`] gives.
    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports>;
    /// Whether its early imports may lead to a cycle. It spares each importer a search through all of them.
    fn may_lead_to_cycle(&self, _library: UnitId) -> bool {
        true
    }
    fn look(&self, module: FileId) -> Arc<Look> {
        Arc::new(look(&self.forms(module)))
    }
    fn header(&self, file: FileId) -> Arc<Header> {
        Arc::new(header(&self.forms(file)))
    }
    /// Asked only of a library that does not import the one being expanded.
    fn interface(&self, library: UnitId) -> Arc<Interface>;
    /// What [`Piece::of`] gives, for such a library.
    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle>;
    /// A copy of what a global holds now. Only code for a program that is running mentions one.
    fn current_value(&self, _global: &RunningGlobal) -> Result<Arc<Piece>, Obstacle> {
        Err(Obstacle::Unseen(None))
    }
    fn machine(&self, program: Program) -> Box<dyn TransformerMachine>;
}

/// For code that names no file and no library.
pub(super) struct NoSources;

impl Sources for NoSources {
    fn forms(&self, _: FileId) -> Arc<Forms> {
        Arc::default()
    }

    fn library(&self, _: FileId, _: &[SmolStr], _: Option<Implementation>) -> Option<UnitId> {
        None
    }

    fn file(&self, _: FileId, _: &str) -> Option<FileId> {
        None
    }

    fn world(&self, _: FileId) -> Arc<World> {
        Arc::default()
    }

    fn writing(&self, _: FileId) -> Writing {
        Writing::default()
    }

    fn declared_imports(&self, _: UnitId) -> Arc<DeclaredImports> {
        Arc::default()
    }

    fn interface(&self, _: UnitId) -> Arc<Interface> {
        unreachable!("no library was found")
    }

    fn piece(&self, _: UnitId, _: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        unreachable!("no library was found")
    }

    fn machine(&self, _: Program) -> Box<dyn TransformerMachine> {
        unreachable!("our own code has no procedural macro")
    }
}
