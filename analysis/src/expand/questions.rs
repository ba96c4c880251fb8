//! What an expansion asked about other files, so that a later one can tell whether the answers still hold.

use std::any::Any;
use std::cell::RefCell;
use std::hash::Hash;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::definitions::{Fingerprint, fingerprint};
use super::evaluator::{Obstacle, TransformerMachine};
use super::interface::{Interface, UnitId};
use super::pieces::Piece;
use super::sources::{Absence, DeclaredImports, Outsiders, Sources};
use super::staged::GlobalKey;
use crate::core::Program;
use crate::implementations::Implementation;
use crate::source_map::FileId;
use crate::worlds::header::Header;
use crate::worlds::{Look, World, Writing};

/// A question with its answer.
trait AnsweredQuestion: Any + Send + Sync {
    /// `lately` is the same question, if it has been asked again.
    fn is_unchanged(&self, lately: Option<&dyn AnsweredQuestion>, sources: &dyn Sources) -> bool;
}

struct Exchange<Q, A> {
    question: fn(&dyn Sources, &Q) -> A,
    about: Q,
    answer: A,
}

impl<Q: Send + Sync + 'static, A: PartialEq + Send + Sync + 'static> AnsweredQuestion for Exchange<Q, A> {
    fn is_unchanged(&self, lately: Option<&dyn AnsweredQuestion>, sources: &dyn Sources) -> bool {
        match lately.and_then(|it| (it as &dyn Any).downcast_ref::<Self>()) {
            Some(lately) => lately.answer == self.answer,
            None => (self.question)(sources, &self.about) == self.answer,
        }
    }
}

/// In the order that they were first asked, since an earlier answer may be what makes it safe to ask a later one.
#[derive(Default)]
pub(super) struct Questions(IndexMap<Fingerprint, Arc<dyn AnsweredQuestion>, FxBuildHasher>);

/// Sources that note each question.
pub(super) struct SourceRecorder<'s> {
    sources: &'s dyn Sources,
    questions: RefCell<Questions>,
    read: RefCell<IndexSet<FileId, FxBuildHasher>>,
}

impl<'s> SourceRecorder<'s> {
    pub(super) fn new(sources: &'s dyn Sources) -> Self {
        Self { sources, questions: RefCell::default(), read: RefCell::default() }
    }

    /// Asks an earlier expansion's questions. If all get the same answers, they count as this one's too.
    pub(super) fn confirms(&self, earlier: &Questions) -> bool {
        let own = &mut self.questions.borrow_mut().0;
        let is_confirmed =
            earlier.0.iter().all(|(key, it)| it.is_unchanged(own.get(key).map(|it| &**it), self.sources));
        if is_confirmed {
            own.extend(earlier.0.iter().map(|(&key, asked)| (key, Arc::clone(asked))));
        }
        is_confirmed
    }

    /// The unit's `own` files are compared by definition instead.
    pub(super) fn into_questions(self, own: &[FileId]) -> Questions {
        for file in self.read.take().into_iter().filter(|file| !own.contains(file)) {
            self.ask(file, |sources, &file| fingerprint(sources.forms(file)));
        }
        self.questions.into_inner()
    }

    fn ask<Q, A>(&self, about: Q, question: fn(&dyn Sources, &Q) -> A) -> A
    where
        Q: Hash + Send + Sync + 'static,
        A: Clone + PartialEq + Send + Sync + 'static,
    {
        let answer = question(self.sources, &about);
        self.questions
            .borrow_mut()
            .0
            .entry(fingerprint((question, &about)))
            .or_insert_with(|| Arc::new(Exchange { question, about, answer: answer.clone() }));
        answer
    }
}

impl Sources for SourceRecorder<'_> {
    fn forms(&self, file: FileId) -> Arc<Forms> {
        self.read.borrow_mut().insert(file);
        self.sources.forms(file)
    }

    fn library(&self, from: FileId, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
        self.ask((from, name.to_vec(), by), |sources, (from, name, by)| sources.library(*from, name, *by))
    }

    fn is_installed(&self, file: FileId) -> bool {
        self.ask(file, |sources, &file| sources.is_installed(file))
    }

    fn has_twins(&self, library: UnitId) -> bool {
        self.ask(library, |sources, &library| sources.has_twins(library))
    }

    fn absent_library(&self, from: FileId, name: &[SmolStr]) -> Absence {
        self.ask((from, name.to_vec()), |sources, (from, name)| sources.absent_library(*from, name))
    }

    fn file(&self, from: FileId, path: &str) -> Option<FileId> {
        self.ask((from, path.to_owned()), |sources, (from, path)| sources.file(*from, path))
    }

    fn absent_file(&self, from: FileId, path: &str) -> Absence {
        self.ask((from, path.to_owned()), |sources, (from, path)| sources.absent_file(*from, path))
    }

    fn world(&self, file: FileId) -> Arc<World> {
        self.ask(file, |sources, &file| sources.world(file))
    }

    fn writing(&self, file: FileId) -> Writing {
        self.ask(file, |sources, &file| sources.writing(file))
    }

    fn outsiders(&self, file: FileId) -> Arc<Outsiders> {
        self.ask(file, |sources, &file| sources.outsiders(file))
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        self.ask(library, |sources, &library| sources.declared_imports(library))
    }

    fn may_lead_to_cycle(&self, library: UnitId) -> bool {
        self.ask(library, |sources, &library| sources.may_lead_to_cycle(library))
    }

    fn look(&self, module: FileId) -> Arc<Look> {
        self.ask(module, |sources, &module| sources.look(module))
    }

    fn header(&self, file: FileId) -> Arc<Header> {
        self.ask(file, |sources, &file| sources.header(file))
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        self.ask(library, |sources, &library| sources.interface(library))
    }

    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        self.ask((library, key.clone()), |sources, (library, key)| sources.piece(*library, key))
    }

    fn machine(&self, program: Program) -> Box<dyn TransformerMachine> {
        self.sources.machine(program)
    }
}
