//! The running program, as the expander of one input sees it.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::environment::Environment;
use super::files::EvaluatedFiles;
use super::helpers::{Helpers, PieceOrObstacle};
use super::libraries::RunningLibraries;
use crate::FileId;
use crate::core::Program;
use crate::expand::evaluator::{Obstacle, TransformerMachine};
use crate::expand::{
    Absence, DeclaredImports, GlobalKey, Interface, Outsiders, Piece, Renaming, RunningGlobal, Sources, Unit, UnitId,
    Units, declared_imports, expand,
};
use crate::implementations::Implementation;
use crate::staging::sealed_machine;
use crate::worlds::{World, Writing};

pub(super) struct EvalSources<'s> {
    files: &'s EvaluatedFiles,
    libraries: &'s RunningLibraries,
    environment: &'s Environment,
    helpers: Helpers<'s>,
    /// The libraries that have been expanded for this input.
    expanded: RefCell<FxHashMap<UnitId, Arc<Unit>>>,
    imports: RefCell<FxHashMap<UnitId, Arc<DeclaredImports>>>,
    /// What its transformers have been shown.
    pub(super) readings: RefCell<FxHashMap<RunningGlobal, PieceOrObstacle>>,
    is_refreshed: OnceCell<()>,
}

impl<'s> EvalSources<'s> {
    pub(super) fn new(
        files: &'s EvaluatedFiles,
        libraries: &'s RunningLibraries,
        environment: &'s Environment,
        helpers: Helpers<'s>,
    ) -> Self {
        let (expanded, imports, readings, is_refreshed) = Default::default();
        Self { files, libraries, environment, helpers, expanded, imports, readings, is_refreshed }
    }

    /// An input that looks for any file sees them all as they now are.
    fn fresh_files(&self) -> &EvaluatedFiles {
        self.is_refreshed.get_or_init(|| self.libraries.forget_stale(self.files));
        self.files
    }

    fn read(&self, global: &RunningGlobal) -> PieceOrObstacle {
        match global {
            RunningGlobal::Variable(variable) => self.helpers.copy_of(*variable),
            RunningGlobal::Named(name) => match self.environment.find(name) {
                Some(variable) => Ok(self.helpers.reading(variable)),
                None => Helpers::undefined(name),
            },
        }
    }
}

impl Units for EvalSources<'_> {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        let known = self.libraries.unit(id).cloned().or_else(|| self.expanded.borrow().get(&id).cloned());
        known.unwrap_or_else(|| {
            let unit = Arc::new(expand(id, self, &Renaming::default(), &|| {}));
            self.expanded.borrow_mut().insert(id, Arc::clone(&unit));
            unit
        })
    }
}

impl Sources for EvalSources<'_> {
    fn forms(&self, file: FileId) -> Arc<Forms> {
        Arc::clone(&self.files.get(file).code.forms)
    }

    fn library(&self, from: FileId, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
        self.fresh_files().library(from, name, by)
    }

    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId> {
        self.fresh_files().file(from, relative_path)
    }

    fn absent_file(&self, from: FileId, _: &str) -> Absence {
        if self.files.text(from).is_some() { Absence::Certain } else { Absence::Unknown }
    }

    fn world(&self, file: FileId) -> Arc<World> {
        Arc::clone(&self.files.get(file).world)
    }

    fn writing(&self, file: FileId) -> Writing {
        self.files.get(file).writing.clone()
    }

    fn outsiders(&self, file: FileId) -> Arc<Outsiders> {
        let on_disk = Some(file).filter(|&file| !self.files.get(file).is_input);
        on_disk.and_then(|file| self.files.ask(file, |project, home| project.outsiders(home))).unwrap_or_default()
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        let known = self.imports.borrow().get(&library).cloned();
        known.unwrap_or_else(|| {
            let imports = Arc::new(declared_imports(library, self, &|| {}));
            self.imports.borrow_mut().insert(library, Arc::clone(&imports));
            imports
        })
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(&self.unit(library).exported.interface)
    }

    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        let unit = self.unit(library);
        match key.variable_in(&unit).and_then(|own| self.libraries.variable(library, own)) {
            Some(variable) => Ok(self.helpers.reading(variable)),
            None if library.library.is_none() && self.files.get(library.file).is_input => Err(Obstacle::Unseen(None)),
            None => Piece::of(library, &unit, key).map(Arc::new),
        }
    }

    fn current_value(&self, global: &RunningGlobal) -> PieceOrObstacle {
        self.readings.borrow_mut().entry(global.clone()).or_insert_with(|| self.read(global)).clone()
    }

    fn machine(&self, program: Program) -> Box<dyn TransformerMachine> {
        sealed_machine(program)
    }
}
