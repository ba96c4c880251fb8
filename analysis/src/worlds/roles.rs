//! Whether each file is a program, a fragment, hosted or data, and which files are joined.

use std::hash::BuildHasher;
use std::path::Path;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::evidence::{Evidence, Shape, has};
use super::paths::folder_of;
use super::project::{Needs, Project, Stated};
use super::schemes::{Schemes, is_supplied_somewhere};
use super::words::{OPENERS, is_loader};
use super::{Dialect, FileKind};

/// A file that has something to run is a fragment if that needs this many names from other files.
const MIN_BORROWED_NAMES: usize = 3;
/// One name is enough if this many files need it. The same holds for a name that no file defines.
const MIN_BORROWERS: usize = 3;
/// A file that lacks more names than this cannot be a whole program.
const MAX_MISSING_NAMES: usize = 8;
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
    project: &'p Project<'p>,
    needs: &'p [Needs<'p>],
    pub(super) kinds: Vec<(FileKind, String)>,
    pub(super) lists: Vec<List>,
    /// For a file that shares its top level, the files that define what it mentions.
    pub(super) providers: Vec<Vec<usize>>,
    /// Whether each file is analysed in a group.
    pub(super) is_joined: Vec<bool>,
    /// The `load` that may reach each file, and names none.
    in_reach_of: Vec<Option<usize>>,
    /// For each name that some file needs, how many different files do.
    borrowers: FxHashMap<&'p str, usize>,
}

/// What a file is, until other files show otherwise.
pub(super) fn own_kind(evidence: &Evidence, stated: Stated) -> (FileKind, String) {
    match (evidence.writing.shape, stated.global_in(evidence)) {
        (Shape::Module | Shape::Library, _) => (FileKind::Library, "it defines a library or module".to_owned()),
        (_, Some(name)) => (FileKind::Hosted, format!("`globals` has its `{name}`")),
        (_, None) => (FileKind::Program, "nothing joins it to another file".to_owned()),
    }
}

impl<'p> Roles<'p> {
    pub(super) fn new(project: &'p Project<'p>, needs: &'p [Needs<'p>], schemes: &Schemes) -> Self {
        let count = project.entries.len();
        let mut roles = Self {
            project,
            needs,
            kinds: project.entries.iter().map(|entry| own_kind(entry.evidence, entry.stated)).collect(),
            lists: Vec::new(),
            providers: vec![Vec::new(); count],
            is_joined: vec![false; count],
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
        writing.shape == Shape::Importing || IMPORTERS.iter().any(|word| has(mentions, word))
    }

    fn make_fragment(&mut self, file: usize, reason: impl FnOnce(&Self) -> String) {
        if self.kinds[file].0 == FileKind::Program {
            self.kinds[file] = (FileKind::Fragment, reason(self));
        }
        self.is_joined[file] = true;
    }

    fn join_stated_sets(&mut self) {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for file in self.project.files() {
            let is_own_top_level = matches!(self.project.evidence(file).writing.shape, Shape::Module | Shape::Library);
            for &set in self.project.entries[file].stated.sets.iter().filter(|_| !is_own_top_level) {
                sets.resize(sets.len().max(set + 1), Vec::new());
                sets[set].push(file);
            }
        }
        for set in &sets {
            match set[..] {
                [only] if self.kinds[only].0 == FileKind::Program => {
                    self.kinds[only].1 = "`loaded-together` has it alone".into()
                }
                [_] => {}
                _ => set.iter().for_each(|&file| self.make_fragment(file, |_| "`loaded-together` names it".to_owned())),
            }
        }
        sets.retain(|set| set.len() > 1);
        self.lists.extend(sets.into_iter().map(|files| List { files, is_one_run: true }));
    }

    fn follow_loads(&mut self) {
        let project = self.project;
        let own_loaders: FxHashSet<&SmolStr> =
            project.files().flat_map(|it| &project.evidence(it).files.loaders).collect();
        let everything: Vec<usize> = project.files().collect();
        for loader in project.files() {
            let (entry, Evidence { files, quoted, .. }) = (&project.entries[loader], project.evidence(loader));
            let calls = files.calls.iter().filter(|(word, _)| is_loader(word) || own_loaders.contains(word));
            let is_computing =
                files.has_computed_load || entry.evidence.mentions.iter().any(|it| own_loaders.contains(it));
            let strings = files.strings.iter().filter(|_| is_computing).chain(calls.map(|(_, path)| path));
            let named = |texts: &mut dyn Iterator<Item = &str>| -> Vec<usize> {
                let found = texts.flat_map(|text| project.paths.named(text, entry.path));
                let mut found: Vec<usize> = found.filter(|&file| file != loader && self.is_free(file)).collect();
                found.sort_unstable();
                found.dedup();
                found
            };
            let mut loaded = named(&mut strings.map(SmolStr::as_str).chain(entry.lost.iter().map(String::as_str)));
            if loaded.is_empty() && files.has_computed_load {
                loaded = named(&mut quoted.iter().map(SmolStr::as_str));
                loaded.retain(|&file| project.path(file).starts_with(folder_of(entry.path)));
                let folders = files.strings.iter().map(|text| folder_of(entry.path).join(text.trim_matches('/')));
                let mut folders = folders.chain([folder_of(entry.path).to_owned()]);
                let reach =
                    folders.find_map(|it| Some(project.paths.under(&everything, &it)).filter(|it| !it.is_empty()));
                reach.into_iter().flatten().for_each(|&file| _ = self.in_reach_of[file].get_or_insert(loader));
            }
            for &file in &loaded {
                self.make_fragment(file, |_| format!("{} may load it", project.name(loader)));
            }
            if !loaded.is_empty() {
                // Whatever has the loader as a part shares the top level too.
                let chain = std::iter::successors(Some(loader), |&file| project.includers[file]);
                for file in chain.take(MAX_DEFINERS).collect::<Vec<_>>() {
                    self.is_joined[file] |= self.is_free(file) && project.includers[file].is_none();
                    loaded.extend((self.is_joined[file] || project.is_loading_module(file)).then_some(file));
                }
                self.lists.push(List { files: loaded, is_one_run: true });
            }
        }
    }

    fn find_inert(&mut self) {
        let project = self.project;
        for file in project.files().filter(|&file| project.evidence(file).is_inert) {
            if self.is_undecided(file) {
                self.kinds[file] = (FileKind::Data, "its forms cannot be evaluated".to_owned());
            }
        }
    }

    fn follow_reads(&mut self) {
        let project = self.project;
        let own_openers: FxHashSet<&SmolStr> =
            project.files().flat_map(|it| &project.evidence(it).files.openers).collect();
        for reader in project.files() {
            let Evidence { files, mentions, .. } = project.evidence(reader);
            let opened =
                files.calls.iter().filter(|(word, _)| OPENERS.contains(&word.as_str()) || own_openers.contains(word));
            let strings = files.strings.iter().filter(|_| files.has_computed_open && has(mentions, "read"));
            for (path, file) in opened.map(|(_, path)| path).chain(strings).flat_map(|path| {
                project.paths.named(path, project.path(reader)).into_iter().map(move |file| (path, file))
            }) {
                let Evidence { writing, files, defines, .. } = project.evidence(file);
                // A bare word may be a file's name by chance.
                let is_meant = path.contains('.') || defines.is_empty();
                let shows_code = writing.shown.is_some() || !project.parts[file].is_empty() || files.has_computed_load;
                if file != reader && is_meant && self.is_undecided(file) && !shows_code {
                    self.kinds[file] = (FileKind::Data, format!("{} reads it", project.name(reader)));
                }
            }
        }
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

    /// A Makefile also lists separate programs, so a list counts only for files that need each other.
    fn follow_notes(&mut self) {
        let project = self.project;
        for (path, note) in project.notes {
            let is_near = |&file: &usize| project.path(file).starts_with(folder_of(folder_of(path)));
            let named = note.words.iter().flat_map(|word| project.paths.named(word, path)).filter(is_near);
            let named: FxHashSet<usize> = named.filter(|&file| self.is_free(file)).collect();
            let mut list = Vec::new();
            for &file in named.iter().filter(|&&file| self.is_loose(file)) {
                let definers = self.needs[file].all.iter().flat_map(|name| self.nearest_definers(name, file));
                let before = list.len();
                list.extend(definers.filter(|other| named.contains(other)));
                list.extend((list.len() > before).then_some(file));
            }
            list.sort_unstable();
            list.dedup();
            for &file in &list {
                self.make_fragment(file, |_| format!("{} lists it", path.file_name().unwrap_or_default().display()));
            }
            self.lists.extend((!list.is_empty()).then_some(List { files: list, is_one_run: false }));
        }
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

    /// Where loaders and lists name most of the files, the rest are loaded too, by hand or by a name that we missed.
    fn follow_listed_neighbours(&mut self) {
        let census = self.census();
        for file in self.project.files() {
            let is_script = self.project.evidence(file).writing.is_script;
            if self.is_undecided(file) && !self.is_joined[file] && !is_script && self.is_outnumbered(file, &census) {
                self.make_fragment(file, |_| "a loader or a list names most files around it".to_owned());
            }
        }
    }

    fn find_borrowers(&mut self) {
        let project = self.project;
        for file in project.files() {
            if !self.is_loose(file) || self.is_joined[file] {
                continue;
            }
            let Needs { vital, runs, .. } = &self.needs[file];
            let lent = vital.iter().filter_map(|&name| Some((name, self.nearest_definers(name, file).next()?)));
            let lent: Vec<(&SmolStr, usize)> = lent.collect();
            let is_customary = |(name, _): &(&SmolStr, usize)| {
                self.borrowers[name.as_str()] >= MIN_BORROWERS && self.nearest_definers(name, file).count() == 1
            };
            let loader = self.in_reach_of[file].filter(|&loader| loader != file);
            match (lent.first(), loader) {
                (_, Some(loader)) if !runs || !lent.is_empty() || self.uses_replaced_builtin(file) => {
                    self.make_fragment(file, |_| format!("a `load` in {} may reach it", project.name(loader)));
                }
                (Some(&(name, definer)), _)
                    if !runs || lent.len() >= MIN_BORROWED_NAMES || lent.iter().any(is_customary) =>
                {
                    self.make_fragment(file, |_| format!("it needs `{name}`, which {} defines", project.name(definer)));
                }
                _ => {}
            }
        }
        let mut reached: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for file in project.files().filter(|&file| self.is_joined[file] && self.is_free(file)) {
            self.in_reach_of[file].into_iter().for_each(|loader| reached.entry(loader).or_default().push(file));
        }
        let mut reached: Vec<_> = reached.into_iter().collect();
        reached.sort_unstable();
        for (loader, mut list) in reached {
            self.is_joined[loader] |= self.is_free(loader) && project.includers[loader].is_none();
            list.extend((self.is_joined[loader] || project.is_loading_module(loader)).then_some(loader));
            self.lists.push(List { files: list, is_one_run: false });
        }
    }

    fn uses_replaced_builtin(&self, file: usize) -> bool {
        let replaces =
            |other: usize| !self.project.evidence(other).runs && self.in_reach_of[other] == self.in_reach_of[file];
        self.project.evidence(file).needs.iter().any(|name| self.nearest_definers(name, file).any(replaces))
    }

    /// A file that alone defines what a fragment needs is a fragment too. One of several may be a program of its own.
    fn join_providers(&mut self) {
        let project = self.project;
        let mut pending: Vec<usize> = project.files().rev().filter(|&file| self.is_joined[file]).collect();
        while let Some(file) = pending.pop() {
            let mut providers = Vec::new();
            let whole = project.with_parts(file);
            for evidence in whole.iter().map(|&part| project.evidence(part)) {
                for name in evidence.mentions.iter().chain(&evidence.assigns) {
                    if project.definers(name).is_empty()
                        || whole.iter().any(|&it| has(&project.evidence(it).defines, name))
                    {
                        continue;
                    }
                    let definers: Vec<usize> = self.nearest_definers(name, file).collect();
                    if self.has_imports(file) && project.in_libraries.contains(name) {
                        continue;
                    }
                    let is_needed =
                        !(project.is_standard)(name) && has(&evidence.needs, name) || has(&evidence.assigns, name);
                    for &other in definers.iter().filter(|_| definers.len() <= MAX_DEFINERS) {
                        let is_library = !project.evidence(other).runs && !(project.is_standard)(name);
                        if (is_needed && definers.len() == 1 || is_library)
                            && self.is_free(other)
                            && !self.is_joined[other]
                        {
                            self.make_fragment(other, |_| format!("{} needs its `{name}`", project.name(file)));
                            pending.push(other);
                        }
                        providers.push(other);
                    }
                }
            }
            providers.sort_unstable();
            providers.dedup();
            self.providers[file] = providers;
        }
        for providers in &mut self.providers {
            providers.retain(|&other| self.is_joined[other] || project.is_loading_module(other));
        }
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

    fn find_hosted(&mut self, schemes: &Schemes) {
        let project = self.project;
        for file in project.files() {
            let Evidence { defines, .. } = project.evidence(file);
            if !self.is_undecided(file) || self.is_joined[file] {
                continue;
            }
            let Needs { all, vital, runs } = &self.needs[file];
            let missing: Vec<&SmolStr> = self.missing(vital).collect();
            let shared: Vec<&&SmolStr> = missing.iter().filter(|name| self.is_needed_twice(name)).collect();
            let lacked = all.iter().filter(|name| !is_supplied_somewhere(name)).count();
            let in_library = vital.iter().find_map(|name| Some((name, *project.in_library_parts.get(name.as_str())?)));
            self.kinds[file] = match shared[..] {
                [name, ..] if shared.len() > 1 || self.is_widely_missed(name) => {
                    (FileKind::Hosted, format!("like other files, it needs `{name}`, which none defines"))
                }
                _ if let Some((name, part)) = in_library.filter(|_| !runs) => {
                    (FileKind::Fragment, format!("it needs `{name}`, which {} defines", project.name(part)))
                }
                _ if lacked > MAX_MISSING_NAMES => (FileKind::Fragment, format!("it lacks {lacked} names")),
                _ if !runs && !defines.is_empty() && schemes.of(file, true).dialect == Dialect::Foreign => {
                    (FileKind::Fragment, "it has definitions, no module and nothing to run".to_owned())
                }
                _ => continue,
            };
        }
        self.follow_neighbours();
    }

    /// Where most files of a folder have their names from elsewhere, one more that lacks a name has too.
    fn follow_neighbours(&mut self) {
        let census = self.census();
        for file in self.project.files() {
            let name = self.needs[file].all.iter().find(|name| !is_supplied_somewhere(name));
            if let Some(name) = name.filter(|_| self.is_undecided(file) && self.is_outnumbered(file, &census)) {
                let reason = format!("it lacks `{name}`, and most files around it have their names from elsewhere");
                self.kinds[file] = (FileKind::Hosted, reason);
            }
        }
    }
}

/// Copies of one program count as one file.
fn borrowers<'p>(project: &Project<'p>, needs: &[Needs<'p>]) -> FxHashMap<&'p str, usize> {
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
