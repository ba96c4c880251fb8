//! Which analysis answers a question.
//!
//! A file's own analysis holds for every importer, and is small. The project's callers are asked only about what it
//! leaves open.

use std::sync::Arc;

use super::Flow;
use crate::database::flow::{self, View};
use crate::database::{Analysis, Db, Outcome, membership, units};
use crate::expand::UnitId;
use crate::facts::{Facts, Possibility, Subject};
use crate::ide::FilePosition;
use crate::{FileId, Snapshot};

/// Whose calls of a library an answer is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callers {
    /// Any importer's, so its exports get unknown arguments.
    Anyone,
    /// Those of the project's programs and libraries.
    Project,
}

/// Whether a question may wait for a long refinement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::ide) enum Patience {
    Prompt,
    Final,
}

/// The expressions and variables that a question is about, in one program.
pub(in crate::ide) type Subjects<'s> = &'s dyn Fn(&Flow) -> Vec<Subject>;

impl Snapshot {
    /// Finishes the analysis that a file's diagnostics come from.
    pub fn analyse(&self, file: FileId) -> Outcome {
        let outcomes = self.roots(file).into_iter().map(|root| flow::verdict(&self.db, self.db.file(root)).outcome);
        outcomes.min().unwrap_or(Outcome::Solved)
    }

    pub(super) fn analysis(&self, root: FileId, view: View) -> Arc<Analysis> {
        flow::analysis(&self.db, self.db.file(root), view)
    }

    fn flow(&self, root: FileId, view: View, patience: Patience) -> Flow<'_> {
        let analysis = self.analysis(root, view);
        let facts: &Arc<Facts> = match patience {
            Patience::Prompt => analysis.prompt_facts(&self.db),
            Patience::Final => analysis.facts(&self.db),
        };
        let linked = analysis.linked(&self.db);
        let (program, map) = (Arc::clone(&linked.program), Arc::clone(&linked.map));
        Flow { snapshot: self, root, program, map, facts: Arc::clone(facts), is_among_callers: view == View::Callers }
    }

    fn own_flow(&self, root: FileId, patience: Patience) -> Flow<'_> {
        self.flow(root, flow::own_view(&self.db, self.db.file(root)), patience)
    }

    pub(super) fn has_libraries(&self, root: FileId) -> bool {
        units::importable(&self.db, root).next().is_some()
    }

    /// The facts behind a file's diagnostics, for each program that it is part of. Never empty.
    pub(in crate::ide) fn own_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        self.roots(file).into_iter().map(|root| self.own_flow(root, Patience::Final)).collect()
    }

    /// Like [`Self::own_flows`], without waiting for a long refinement.
    pub(in crate::ide) fn prompt_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        self.roots(file).into_iter().map(|root| self.own_flow(root, Patience::Prompt)).collect()
    }

    /// Like [`Self::own_flows`], however large a library's imports are.
    pub(in crate::ide) fn whole_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        self.roots(file).into_iter().map(|root| self.flow(root, View::Whole, Patience::Final)).collect()
    }

    /// For each root that has libraries, the facts among the project's callers.
    pub(in crate::ide) fn callers_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        let roots = self.roots(file).into_iter().filter(|&root| self.has_libraries(root) && !self.is_only_caller(root));
        roots.map(|root| self.flow(root, View::Callers, Patience::Final)).collect()
    }

    /// For a search that should find all that any importer, or this project, brings about.
    pub(in crate::ide) fn flows_with_callers(&self, file: FileId) -> Vec<Flow<'_>> {
        self.own_flows(file).into_iter().chain(self.callers_flows(file)).collect()
    }

    /// Whether the file's own program is all that imports its libraries.
    fn is_only_caller(&self, root: FileId) -> bool {
        membership::importers(&self.db, self.db.file(root)).outermost == [UnitId::top_level(root)]
    }

    /// For each program that a file is part of, the facts that say most about the subjects at a position.
    pub(in crate::ide) fn flows_about(
        &self,
        at: FilePosition,
        patience: Patience,
        subjects: Subjects,
    ) -> Vec<Flow<'_>> {
        let flow_about = |root: FileId| {
            let is_library = flow::is_library(&self.db, self.db.file(root));
            let is_beside_program = || self.unit_around(root, at.file, &self.nodes_at(at)).library.is_some();
            if !is_library && (!is_beside_program() || self.is_only_caller(root)) {
                return self.first_answer(root, patience, subjects).unwrap_or_else(|| self.own_flow(root, patience));
            }
            let own = self.own_flow(root, patience);
            if is_library && own.is_exact(&subjects(&own)) || self.is_only_caller(root) {
                return own;
            }
            let callers = self.flow(root, View::Callers, patience);
            let has_value = subjects(&callers).into_iter().any(|subject| !callers.facts.value_of(subject).is_none());
            if has_value { callers } else { own }
        };
        self.roots(at.file).into_iter().map(flow_about).collect()
    }

    /// While a program with large imports is being solved, what it says by itself, if that leaves nothing open.
    fn first_answer(&self, root: FileId, patience: Patience, subjects: Subjects) -> Option<Flow<'_>> {
        let is_worthwhile = patience == Patience::Prompt && {
            let (whole, near) = (self.analysis(root, View::Whole), self.analysis(root, View::Near));
            !whole.is_solved() && whole.size() > 2 * near.size()
        };
        is_worthwhile.then(|| self.flow(root, View::Near, patience)).filter(|near| near.is_exact(&subjects(near)))
    }
}

impl Flow<'_> {
    /// Whether every value of the subjects is a known procedure or constant.
    pub(in crate::ide) fn is_exact(&self, subjects: &[Subject]) -> bool {
        self.facts.possibilities(subjects).iter().all(|possibility| match possibility {
            Possibility::Procedure(_) => true,
            Possibility::Data { kind, value, .. } => value.is_some() || *kind == "unspecified",
            Possibility::Unknown => false,
        })
    }
}
