//! Whether each file is a program, a fragment, hosted or data, and which files are joined.

mod borrowing;
mod data;
mod hosts;
mod loads;

use std::hash::BuildHasher;
use std::path::Path;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::FileKind;
use super::evidence::{Evidence, FileShape, has};
use super::project::{Needs, ProjectEvidence, Stated};
use super::schemes::{Schemes, is_supplied_somewhere};

/// A name that this many files need without defining it is no slip.
const MIN_BORROWERS: usize = 3;
/// With more definers equally near, a name joins no files.
const MAX_DEFINERS: usize = 8;

const IMPORTERS: [&str; 4] = ["use-modules", "use", "require-extension", "define-module"];

/// Files that something names together. A loader is in its own list.
pub(super) struct List {
    pub(super) files: Vec<usize>,
    /// They are loaded in one run. A Makefile may also list files of which a run takes one or the other.
    pub(super) is_one_run: bool,
}

pub(super) struct Roles<'p> {
    project: &'p ProjectEvidence<'p>,
    needs: &'p [Needs<'p>],
    pub(super) kinds: Vec<(FileKind, String)>,
    pub(super) lists: Vec<List>,
    /// For a file that shares its top level, the files that define what it mentions.
    pub(super) providers: Vec<Vec<usize>>,
    /// Whether each file is analysed in a group.
    pub(super) is_joined: Vec<bool>,
    /// Whether each file has a `load` that may bring in code which we do not see.
    pub(super) is_open_ended: Vec<bool>,
    /// The `load` that may reach each file, and names none.
    in_reach_of: Vec<Option<usize>>,
    /// For each name that some file needs, how many different files do.
    borrowers: FxHashMap<&'p str, usize>,
}

/// What a file is, until other files show otherwise.
pub(super) fn own_kind(evidence: &Evidence, stated: Stated) -> (FileKind, String) {
    match (evidence.writing.shape, stated.global_in(evidence)) {
        (FileShape::Module | FileShape::Library, _) => (FileKind::Library, "it defines a library or module".to_owned()),
        _ if evidence.is_other_language => (FileKind::Data, "it is not Scheme".to_owned()),
        (_, Some(name)) => (FileKind::Hosted, format!("`globals` has its `{name}`")),
        (_, None) => (FileKind::Program, "nothing joins it to another file".to_owned()),
    }
}

impl<'p> Roles<'p> {
    pub(super) fn new(project: &'p ProjectEvidence<'p>, needs: &'p [Needs<'p>], schemes: &Schemes) -> Self {
        let count = project.entries.len();
        let mut roles = Self {
            project,
            needs,
            kinds: project.entries.iter().map(|entry| own_kind(entry.evidence, entry.stated)).collect(),
            lists: Vec::new(),
            providers: vec![Vec::new(); count],
            is_joined: vec![false; count],
            is_open_ended: vec![false; count],
            in_reach_of: vec![None; count],
            borrowers: borrowers(project, needs),
        };
        roles.join_stated_sets();
        roles.find_inert();
        roles.follow_loads();
        roles.follow_reads();
        roles.follow_notes();
        roles.follow_listed_neighbours();
        roles.find_borrowers();
        roles.join_providers();
        roles.find_hosted(schemes);
        roles
    }

    fn is_stated(&self, file: usize) -> bool {
        !self.project.entries[file].stated.sets.is_empty()
    }

    /// Whether it may yet be taken for a fragment.
    fn is_free(&self, file: usize) -> bool {
        self.project.can_share[file] && !self.is_stated(file) && self.kinds[file].0 != FileKind::Data
    }

    /// Whether it is free, is no other file's part, and has no imports.
    fn is_loose(&self, file: usize) -> bool {
        self.is_free(file) && self.project.includers[file].is_none() && !self.has_imports(file)
    }

    /// Whether it is loose, and still taken for a program.
    fn is_undecided(&self, file: usize) -> bool {
        self.is_loose(file) && self.kinds[file].0 == FileKind::Program
    }

    /// The names that such a file needs may all be those of its imports, so they tell nothing.
    fn has_imports(&self, file: usize) -> bool {
        let Evidence { writing, mentions, .. } = self.project.evidence(file);
        writing.shape == FileShape::Importing || IMPORTERS.iter().any(|word| has(mentions, word))
    }

    fn make_fragment(&mut self, file: usize, reason: impl FnOnce(&Self) -> String) {
        if self.kinds[file].0 == FileKind::Program {
            self.kinds[file] = (FileKind::Fragment, reason(self));
        }
        self.is_joined[file] = true;
    }

    /// The nearest files that define a name, other than this one and those that cannot share its top level.
    fn nearest_definers(&self, name: &str, file: usize) -> impl Iterator<Item = usize> {
        let nearest = self.project.paths.nearest(self.project.definers(name), self.project.path(file));
        let is_stated = self.is_stated(file);
        let fits = move |&other: &usize| {
            other != file && self.kinds[other].0 != FileKind::Data && self.is_stated(other) == is_stated
        };
        nearest.iter().take(MAX_DEFINERS + 1).copied().filter(fits)
    }

    /// For each folder, how many of its top levels are not programs, and how many are.
    fn census(&self) -> FxHashMap<&'p Path, (usize, usize)> {
        let (project, mut counts) = (self.project, FxHashMap::<_, (usize, usize)>::default());
        for file in project.files().filter(|&file| project.can_share[file] && project.includers[file].is_none()) {
            for folder in project.path(file).ancestors().skip(1) {
                let (others, programs) = counts.entry(folder).or_default();
                *(if matches!(self.kinds[file].0, FileKind::Fragment | FileKind::Hosted) {
                    others
                } else {
                    programs
                }) += 1;
            }
        }
        counts
    }

    /// Whether most of the files nearest to this one are not programs.
    fn is_outnumbered(&self, file: usize, census: &FxHashMap<&Path, (usize, usize)>) -> bool {
        let mut counts = self.project.path(file).ancestors().skip(1).filter_map(|folder| census.get(folder));
        counts
            .find(|(others, programs)| others + programs > MIN_BORROWERS)
            .is_some_and(|(others, programs)| others > programs)
    }

    /// Of these names, those that neither the project nor any implementation has.
    pub(super) fn missing<'n>(&self, names: &'n [&'p SmolStr]) -> impl Iterator<Item = &'p SmolStr> {
        names.iter().copied().filter(|name| self.project.definers(name).is_empty() && !is_supplied_somewhere(name))
    }

    /// Whether enough files lack this name for a host to be likelier than a slip.
    pub(super) fn is_widely_missed(&self, name: &str) -> bool {
        self.borrowers.get(name).is_some_and(|&count| count >= MIN_BORROWERS)
    }

    pub(super) fn is_needed_twice(&self, name: &str) -> bool {
        self.borrowers.get(name).is_some_and(|&count| count > 1)
    }
}

/// Copies of one program count as one file.
fn borrowers<'p>(project: &ProjectEvidence<'p>, needs: &[Needs<'p>]) -> FxHashMap<&'p str, usize> {
    let (mut counts, mut seen) = (FxHashMap::default(), FxHashSet::default());
    for file in project.files() {
        let defines = &project.evidence(file).defines;
        let likeness = if defines.is_empty() { file as u64 } else { FxBuildHasher.hash_one(defines) };
        for &name in &needs[file].all {
            *counts.entry(name.as_str()).or_default() += usize::from(seen.insert((likeness, name)));
        }
    }
    counts
}
