//! A project's evidence, indexed: who defines each name, and who includes whom.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::fold_case;
use smol_str::SmolStr;

use super::evidence::{Evidence, FileShape, has};
use super::notes::Note;
use super::paths::Paths;
use crate::implementations::Implementation;
use crate::source_map::FileId;

/// What the user's settings say of a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stated<'s> {
    pub(crate) implementation: Option<Implementation>,
    pub(crate) globals: &'s [String],
    /// The sets of `loaded-together` that have it.
    pub(crate) sets: &'s [usize],
}

impl Stated<'_> {
    /// A name that the file leaves to a host, by the user's word.
    pub(super) fn global_in<'e>(&self, evidence: &'e Evidence) -> Option<&'e SmolStr> {
        let is_supplied = |name: &&SmolStr| is_global(self.globals, name) && !has(&evidence.defines, name);
        evidence.mentions.iter().filter(|_| !self.globals.is_empty()).find(is_supplied)
    }
}

/// The names of our dialect.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary {
    pub(crate) has: fn(&str) -> bool,
    /// It is one of SICP's, which no standard library has.
    pub(crate) is_peculiar: fn(&str) -> bool,
}

pub(crate) struct ProjectFile<'e> {
    pub(crate) id: FileId,
    pub(crate) path: &'e Path,
    pub(crate) evidence: &'e Evidence,
    pub(crate) stated: Stated<'e>,
    /// The files that it includes, or loads at top level.
    pub(crate) parts: &'e [FileId],
    /// The paths of that sort that lead to no file.
    pub(crate) lost: &'e [String],
}

/// Files are given by their places in `entries`, which are in order of path.
pub(super) struct ProjectEvidence<'p> {
    pub(super) entries: &'p [ProjectFile<'p>],
    pub(super) notes: &'p [(&'p Path, &'p Note)],
    pub(super) paths: Paths<'p>,
    pub(super) vocabulary: Vocabulary,
    pub(super) parts: Vec<Vec<usize>>,
    /// One of the files that have each as a part.
    pub(super) includers: Vec<Option<usize>>,
    /// Whether a file's top level is, or is part of, one that other files may share.
    pub(super) can_share: Vec<bool>,
    /// Of those files, and of modules that load files into themselves.
    definers: FxHashMap<&'p str, Vec<usize>>,
    /// The names that libraries and modules define.
    pub(super) in_libraries: FxHashSet<&'p SmolStr>,
    /// Those of them that an included file defines, each with one such file.
    pub(super) in_library_parts: FxHashMap<&'p str, usize>,
}

/// The names that a file with its parts needs from elsewhere.
#[derive(Default)]
pub(super) struct Needs<'p> {
    pub(super) all: Vec<&'p SmolStr>,
    /// Those without which it cannot do what it is for: all, if it has nothing to run.
    pub(super) vital: Vec<&'p SmolStr>,
    pub(super) runs: bool,
}

/// Whether one of the patterns matches a name. `*` matches anything.
pub(crate) fn is_global(patterns: &[String], name: &str) -> bool {
    patterns.iter().any(|pattern| {
        let mut pieces = pattern.split('*');
        let rest = name.strip_prefix(pieces.next().unwrap_or_default());
        let Some(last) = pieces.next_back() else { return rest == Some("") };
        let rest = rest.and_then(|rest| rest.strip_suffix(last));
        rest.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
    })
}

impl<'p> ProjectEvidence<'p> {
    pub(super) fn new(
        entries: &'p [ProjectFile<'p>],
        notes: &'p [(&'p Path, &'p Note)],
        vocabulary: Vocabulary,
    ) -> Self {
        let places: FxHashMap<FileId, usize> = entries.iter().map(|entry| entry.id).zip(0..).collect();
        let parts_of = |entry: &ProjectFile| entry.parts.iter().filter_map(|id| places.get(id).copied()).collect();
        let mut project = Self {
            entries,
            notes,
            paths: Paths::new(entries.iter().map(|entry| entry.path).collect()),
            vocabulary,
            parts: entries.iter().map(parts_of).collect(),
            includers: vec![None; entries.len()],
            can_share: vec![true; entries.len()],
            definers: FxHashMap::default(),
            in_libraries: FxHashSet::default(),
            in_library_parts: FxHashMap::default(),
        };
        for file in project.files() {
            for &part in project.parts[file].iter().filter(|&&part| part != file) {
                project.includers[part].get_or_insert(file);
            }
        }
        let is_closed = |file: &usize| !entries[*file].evidence.writing.shape.may_be_part();
        let mut closed: Vec<usize> = project.files().filter(is_closed).collect();
        while let Some(file) = closed.pop() {
            if std::mem::replace(&mut project.can_share[file], false) {
                closed.extend(&project.parts[file]);
            }
        }
        for file in project.files() {
            let Evidence { defines, writing, .. } = entries[file].evidence;
            if project.can_share[file] || project.is_loading_module(file) {
                defines.iter().for_each(|name| project.definers.entry(name).or_default().push(file));
            } else if writing.shape != FileShape::Standard {
                project.in_libraries.extend(defines);
                let in_part = defines.iter().filter(|_| writing.shape.may_be_part());
                project.in_library_parts.extend(in_part.map(|name| (name.as_str(), file)));
            }
        }
        let mut guessed: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for file in project.files().filter(|&file| project.can_share[file]) {
            let names = entries[file].evidence.may_define.iter();
            let names = names.filter(|name| !project.definers.contains_key(name.as_str()) && !(vocabulary.has)(name));
            names.for_each(|name| guessed.entry(name).or_default().push(file));
        }
        project.definers.extend(guessed);
        project
    }

    pub(super) fn files(&self) -> std::ops::Range<usize> {
        0..self.entries.len()
    }

    pub(super) fn evidence(&self, file: usize) -> &'p Evidence {
        self.entries[file].evidence
    }

    pub(super) fn path(&self, file: usize) -> &'p Path {
        self.entries[file].path
    }

    pub(super) fn name(&self, file: usize) -> impl std::fmt::Display + 'p {
        self.path(file).file_name().unwrap_or_default().display()
    }

    pub(super) fn is_loading_module(&self, file: usize) -> bool {
        let Evidence { writing, files, .. } = self.evidence(file);
        writing.shape == FileShape::Module && files.computed_loads > 0
    }

    pub(super) fn definers(&self, name: &str) -> &[usize] {
        // The Scheme that runs them may fold case.
        let folded = || name.contains(char::is_uppercase).then(|| self.definers.get(fold_case(name).as_str()));
        self.definers.get(name).or_else(|| folded()?).map_or(&[], |files| files)
    }

    /// Whether a file means by this name what our dialect does.
    pub(super) fn is_standard_in(&self, evidence: &Evidence, name: &str) -> bool {
        (self.vocabulary.has)(name) && !has(&evidence.misused, name)
    }

    /// The file, then its parts and theirs.
    pub(super) fn with_parts(&self, file: usize) -> Vec<usize> {
        let (mut all, mut next) = (vec![file], 0);
        let mut seen = FxHashSet::default();
        while let Some(&whole) = all.get(next) {
            all.extend(self.parts[whole].iter().filter(|&&part| part != file && seen.insert(part)));
            next += 1;
        }
        all
    }

    /// Neither our dialect nor the user's `globals` has them.
    pub(super) fn needs(&self, file: usize) -> Needs<'p> {
        let whole: Vec<&Evidence> = self.with_parts(file).into_iter().map(|file| self.evidence(file)).collect();
        let others = whole.iter().filter(|_| whole.len() > 1).flat_map(|it| it.defines.iter().chain(&it.may_define));
        let defined: FxHashSet<&SmolStr> = others.collect();
        let misused: FxHashSet<&SmolStr> = whole.iter().flat_map(|it| &it.misused).collect();
        let globals = self.entries[file].stated.globals;
        let names = |list: fn(&'p Evidence) -> &'p Vec<SmolStr>| {
            let is_needed = |name: &&SmolStr| {
                (!(self.vocabulary.has)(name) || misused.contains(name))
                    && !defined.contains(name)
                    && !is_global(globals, name)
            };
            let mut names: Vec<&SmolStr> = whole.iter().flat_map(|&it| list(it)).filter(is_needed).collect();
            names.sort_unstable();
            names.dedup();
            names
        };
        let (all, runs) = (names(|it| &it.needs), whole.iter().any(|it| it.runs));
        Needs { vital: if runs && whole.len() == 1 { names(|it| &it.urgent_needs) } else { all.clone() }, all, runs }
    }
}
