//! Files that are joined because one needs what another defines.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{List, MAX_DEFINERS, MIN_BORROWERS, Roles};
use crate::worlds::evidence::has;
use crate::worlds::project::Needs;

/// A file that has something to run is a fragment if that needs this many names from other files.
const MIN_BORROWED_NAMES: usize = 3;

impl Roles<'_> {
    pub(super) fn find_borrowers(&mut self) {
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
    pub(super) fn join_providers(&mut self) {
        let project = self.project;
        let mut pending: Vec<usize> = project.files().rev().filter(|&file| self.is_joined[file]).collect();
        while let Some(file) = pending.pop() {
            let mut providers = Vec::new();
            let (whole, has_imports) = (project.with_parts(file), self.has_imports(file));
            for evidence in whole.iter().filter(|_| !has_imports).map(|&part| project.evidence(part)) {
                for name in evidence.mentions.iter().chain(&evidence.assigns) {
                    if project.definers(name).is_empty()
                        || whole.iter().any(|&it| has(&project.evidence(it).defines, name))
                    {
                        continue;
                    }
                    let definers: Vec<usize> = self.nearest_definers(name, file).collect();
                    let is_standard = project.is_standard_in(evidence, name);
                    let is_needed = !is_standard && has(&evidence.needs, name) || has(&evidence.assigns, name);
                    for &other in definers.iter().filter(|_| definers.len() <= MAX_DEFINERS) {
                        let is_library = !project.evidence(other).runs && !is_standard;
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
}
