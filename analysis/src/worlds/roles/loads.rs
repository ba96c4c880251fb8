//! Files that the settings, a loader or a list joins.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{List, Roles};
use crate::worlds::FileKind;
use crate::worlds::evidence::{Evidence, FileShape, has};
use crate::worlds::paths::folder_of;
use crate::worlds::words::is_loader;

/// How far up a loader's includers are followed. They may form a cycle.
const MAX_INCLUSION_DEPTH: usize = 8;

/// A loader that has one of these may load other files than those that it names.
const NAME_SOURCES: [&str; 8] = [
    "command-line",
    "command-line-arguments",
    "getenv",
    "get-environment-variable",
    "read",
    "read-line",
    "scandir",
    "directory-list",
];

impl Roles<'_> {
    pub(super) fn join_stated_sets(&mut self) {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for file in self.project.files() {
            let is_own_top_level =
                matches!(self.project.evidence(file).writing.shape, FileShape::Module | FileShape::Library);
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

    pub(super) fn follow_loads(&mut self) {
        let project = self.project;
        let own_loaders: FxHashSet<&SmolStr> =
            project.files().flat_map(|it| &project.evidence(it).files.loaders).collect();
        let everything: Vec<usize> = project.files().collect();
        for loader in project.files() {
            let (entry, Evidence { files, quoted, .. }) = (&project.entries[loader], project.evidence(loader));
            let calls = files.calls.iter().filter(|(word, _)| is_loader(word) || own_loaders.contains(word));
            let is_computing =
                files.computed_loads > 0 || entry.evidence.mentions.iter().any(|it| own_loaders.contains(it));
            let strings = files.strings.iter().filter(|_| is_computing).chain(calls.map(|(_, path)| path));
            let named = |texts: &mut dyn Iterator<Item = &str>| -> Vec<usize> {
                let found = texts.flat_map(|text| project.paths.named(text, entry.path));
                let mut found: Vec<usize> = found.filter(|&file| file != loader && self.is_free(file)).collect();
                found.sort_unstable();
                found.dedup();
                found
            };
            let mut loaded = named(&mut strings.map(SmolStr::as_str).chain(entry.lost.iter().map(String::as_str)));
            let is_lost = |(word, path): &(SmolStr, SmolStr)| {
                is_loader(word) && named(&mut [path.as_str()].into_iter()).is_empty()
            };
            let has_lost = files.calls.iter().any(is_lost);
            if loaded.is_empty() && files.computed_loads > 0 {
                loaded = named(&mut quoted.iter().map(SmolStr::as_str));
                loaded.retain(|&file| project.path(file).starts_with(folder_of(entry.path)));
            }
            let asks_for_names = NAME_SOURCES.iter().any(|word| has(&entry.evidence.mentions, word));
            let is_unexplained = files.computed_loads > usize::from(!loaded.is_empty() && !asks_for_names);
            self.is_open_ended[loader] = has_lost || is_unexplained;
            if loaded.is_empty() && files.computed_loads > 0 {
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
                for file in chain.take(MAX_INCLUSION_DEPTH).collect::<Vec<_>>() {
                    self.is_joined[file] |= self.is_free(file) && project.includers[file].is_none();
                    loaded.extend((self.is_joined[file] || project.is_loading_module(file)).then_some(file));
                }
                self.lists.push(List { files: loaded, is_one_run: true });
            }
        }
    }

    /// A Makefile also lists separate programs, so a list counts only for files that need each other.
    pub(super) fn follow_notes(&mut self) {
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

    /// Where loaders and lists name most of the files, the rest are loaded too, by hand or by a name that we missed.
    pub(super) fn follow_listed_neighbours(&mut self) {
        let census = self.census();
        for file in self.project.files() {
            let is_script = self.project.evidence(file).writing.is_script;
            if self.is_undecided(file) && !self.is_joined[file] && !is_script && self.is_outnumbered(file, &census) {
                self.make_fragment(file, |_| "a loader or a list names most files around it".to_owned());
            }
        }
    }
}
