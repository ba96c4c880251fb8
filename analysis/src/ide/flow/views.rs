//! Which analysis answers a question.
//!
//! A file's own analysis holds for every importer. The project's callers are asked only about what it leaves open.
//! Where either is large and not ready, a slice of it answers.

use std::sync::Arc;

use super::Flow;
use crate::database::flow::{self, View};
use crate::database::slices::{self, Question, Slice, SliceEnd, SliceGoal};
use crate::database::{Analysis, Db, Outcome, units};
use crate::facts::{Facts, Possibility, Subject};
use crate::ide::FileRange;
use crate::ide::source::distinct;
use crate::link::Linked;
use crate::source_map::Node;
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

/// How much of what could be known some facts have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Final,
    /// The analysis that is under way may rule out some of their values.
    Provisional,
    /// They follow only some of the project's callers.
    CutShort,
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
        let depth = if analysis.is_refined() { Depth::Final } else { Depth::Provisional };
        self.flow_over(root, analysis.linked(&self.db), facts, view == View::Callers, depth)
    }

    fn flow_over(
        &self,
        root: FileId,
        linked: &Linked,
        facts: &Arc<Facts>,
        is_among_callers: bool,
        depth: Depth,
    ) -> Flow<'_> {
        let (program, map) = (Arc::clone(&linked.program), Arc::clone(&linked.map));
        Flow { snapshot: self, root, program, map, facts: Arc::clone(facts), is_among_callers, depth }
    }

    fn own_flow(&self, root: FileId, patience: Patience) -> Flow<'_> {
        self.flow(root, View::Own, patience)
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
        self.roots(file).into_iter().map(|root| self.flow(root, View::Wide, Patience::Final)).collect()
    }

    /// For each root that has libraries, the facts among the project's callers.
    pub(in crate::ide) fn callers_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        let roots =
            self.roots(file).into_iter().filter(|&root| self.is_open_to_callers(root) || self.has_callers(root));
        roots.map(|root| self.flow(root, View::Callers, Patience::Final)).collect()
    }

    /// For a search that should find all that any importer, or this project, brings about.
    pub(in crate::ide) fn flows_with_callers(&self, file: FileId) -> Vec<Flow<'_>> {
        self.own_flows(file).into_iter().chain(self.callers_flows(file)).collect()
    }

    /// Whether it has no program of its own.
    fn is_open_to_callers(&self, root: FileId) -> bool {
        let root = self.db.file(root);
        flow::is_library(&self.db, root) || flow::is_widely_included(&self.db, root)
    }

    fn has_callers(&self, root: FileId) -> bool {
        self.has_libraries(root) && flow::has_callers(&self.db, self.db.file(root))
    }

    /// For each program that a datum is part of, the facts that say most about the subjects there.
    pub(in crate::ide) fn flows_about(&self, node: Node, patience: Patience, subjects: Subjects) -> Vec<Flow<'_>> {
        let tables = self.units_of(node.file).into_iter().map(|unit| self.names(unit));
        let sites =
            tables.flat_map(|names| names.at(node).filter_map(|it| names.bindings[names.origin(it.binding)].site));
        // A name that is assigned or exported has no expression, and its variable is found where that is bound.
        let nodes: Vec<Node> = distinct(
            [node].into_iter().chain(self.parent(node).filter(|&it| self.head(it) == Some(node))).chain(sites),
        );
        let files = distinct(nodes.iter().map(|node| node.file));
        self.best_flows(self.range(node), &files, &|node| nodes.contains(&node), patience, subjects)
    }

    /// The same for subjects anywhere in a range.
    pub(in crate::ide) fn flows_within(&self, within: FileRange, subjects: Subjects) -> Vec<Flow<'_>> {
        let spans = self.spans(within.file);
        let is_inside = |node: Node| node.file == within.file && spans.range(node.id).intersect(within.range).is_some();
        self.best_flows(within, &[within.file], &is_inside, Patience::Final, subjects)
    }

    fn best_flows(
        &self,
        place: FileRange,
        files: &[FileId],
        is_about: &dyn Fn(Node) -> bool,
        patience: Patience,
        subjects: Subjects,
    ) -> Vec<Flow<'_>> {
        // What a `test` sees depends on every caller, whatever values they pass.
        let has_permissions = self.units_of(place.file).into_iter().any(|it| !self.names(it).permissions.is_empty());
        let best_flow = |root: FileId| {
            let file = self.db.file(root);
            let sliced = |slice: &Slice, is_among_callers: bool| {
                let depth = match () {
                    _ if slice.end != SliceEnd::Complete => Depth::CutShort,
                    _ if is_among_callers => Depth::Final,
                    _ => Depth::Provisional,
                };
                self.flow_over(root, &slice.linked, &slice.facts, is_among_callers, depth)
            };
            let question = Question { is_about, files, subjects: &|slice| subjects(&sliced(slice, false)) };
            let may_slice = patience == Patience::Prompt && !has_permissions;
            let own_flow = |goal| {
                let slice = may_slice.then(|| slices::of_program(&self.db, file, &question, goal)).flatten();
                slice.map_or_else(|| self.own_flow(root, patience), |slice| sliced(&slice, false))
            };
            let is_library = self.is_open_to_callers(root);
            let own = own_flow(if is_library { SliceGoal::Exactness } else { SliceGoal::AllProcedures });
            let is_beside_program =
                || self.unit_around(root, place.file, &self.nodes_at(place.start())).library.is_some();
            let is_settled = if is_library { own.is_exact(&subjects(&own)) } else { !is_beside_program() };
            if is_settled || !is_library && !self.has_callers(root) {
                return own;
            }
            let goal = match patience {
                Patience::Prompt => SliceGoal::LikelyProcedures,
                Patience::Final => SliceGoal::AllProcedures,
            };
            let slice = (!has_permissions).then(|| slices::among_callers(&self.db, file, &question, goal)).flatten();
            let callers = slice.map_or_else(|| self.flow(root, View::Callers, Patience::Final), |it| sliced(&it, true));
            let has_value = subjects(&callers).into_iter().any(|subject| !callers.facts.value_of(subject).is_none());
            if has_value { callers } else { own_flow(SliceGoal::AllProcedures) }
        };
        self.roots(place.file).into_iter().map(best_flow).collect()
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
