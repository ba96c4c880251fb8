//! Every occurrence of a binding: in one file, or in all the programs of the workspace that can see it.

use rustc_hash::FxHashSet;
use schemeflow_syntax::TextRange;

use super::BindingIdentity;
use crate::database::{Db, units, worlds};
use crate::expand::{BindingId, Names, Occurrence, Role, UnitId};
use crate::ide::source::distinct;
use crate::ide::{FilePosition, FileRange};
use crate::{FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    /// It defines or assigns the name.
    pub is_write: bool,
}

/// The bindings that a search is for.
pub(super) struct WantedBindings {
    identities: FxHashSet<BindingIdentity>,
    /// Which aliases count as the same binding.
    follow: fn(&Names, BindingId) -> BindingId,
}

impl WantedBindings {
    pub(super) fn new(meanings: &[(&Names, Occurrence)], follow: fn(&Names, BindingId) -> BindingId) -> Self {
        let identities =
            meanings.iter().map(|&(names, found)| BindingIdentity::of(names, follow(names, found.binding)));
        Self { identities: identities.collect(), follow }
    }

    /// One binding, under the names that end with its own.
    pub(super) fn spelled_as(identity: BindingIdentity) -> Self {
        Self { identities: [identity].into_iter().collect(), follow: Names::spelling }
    }

    /// The files that bind them.
    pub(super) fn homes(&self) -> Vec<FileId> {
        distinct(self.identities.iter().filter_map(|it| {
            if let BindingIdentity::Site(site) | BindingIdentity::Derived(site, _) = it {
                Some(site.file)
            } else {
                None
            }
        }))
    }

    pub(super) fn bindings(&self, names: &Names) -> FxHashSet<BindingId> {
        let fixed = names.occurrences.iter().map(|found| found.binding).filter(|id| id.as_fixed().is_some());
        names
            .bindings
            .ids()
            .chain(fixed.filter(|_| self.identities.iter().any(|it| matches!(it, BindingIdentity::Name(_)))))
            .filter(|&id| self.identities.contains(&BindingIdentity::of(names, (self.follow)(names, id))))
            .collect()
    }

    pub(super) fn occurrences<'n>(&self, names: &'n Names) -> impl Iterator<Item = &'n Occurrence> + use<'n> {
        let bindings = self.bindings(names);
        names.occurrences.iter().filter(move |occurrence| bindings.contains(&occurrence.binding))
    }
}

impl Snapshot {
    /// Under whatever name each library exports it and each program imports it.
    pub fn references(&self, at: FilePosition, with_declaration: bool) -> Vec<FileRange> {
        if let Some((_, name)) = self.permission_at(at) {
            return self.sorted(self.permission_mentions(at.file, name).into_iter().map(|it| self.range(it.node)));
        }
        if let Some(tag) = self.tag_at(at).filter(|_| self.meanings_at(at).is_empty()) {
            let files = self.files_mentioning(&[at.file], tag).into_iter();
            return self.sorted(files.flat_map(|file| self.tags_in(file, tag)));
        }
        let wanted = WantedBindings::new(&self.meanings_at(at), Names::origin);
        let mut found = Vec::new();
        self.visit_units_that_see(&wanted, at.file, &mut |names| found.extend(wanted.occurrences(names).copied()));
        found.retain(|it| with_declaration || it.role != Role::Definition);
        self.sorted(found.into_iter().map(|it| self.range(it.node)))
    }

    pub fn highlights(&self, at: FilePosition) -> Vec<Highlight> {
        if let Some((_, name)) = self.permission_at(at) {
            let units = self.units_of(at.file);
            let same = self.mentions_in(&units).filter(|it| it.name == *name && it.node.file == at.file);
            let places = self.sorted(same.map(|it| self.range(it.node)));
            return places.into_iter().map(|it| Highlight { range: it.range, is_write: false }).collect();
        }
        if let Some(tag) = self.tag_at(at).filter(|_| self.meanings_at(at).is_empty()) {
            return self.tags_in(at.file, tag).map(|it| Highlight { range: it.range, is_write: false }).collect();
        }
        let wanted = WantedBindings::new(&self.meanings_at(at), Names::origin);
        let tables = self.units_of(at.file).into_iter().map(|unit| self.names(unit));
        let mut found: Vec<_> =
            tables.flat_map(|names| wanted.occurrences(names)).filter(|it| it.node.file == at.file).collect();
        found.sort_by_key(|occurrence| (occurrence.node, occurrence.role));
        found.dedup_by_key(|occurrence| occurrence.node);
        found
            .into_iter()
            .map(|it| Highlight { range: self.range(it.node).range, is_write: it.role != Role::Use })
            .collect()
    }

    /// The units in which a wanted binding may occur.
    pub(super) fn units_that_see(&self, wanted: &WantedBindings, file: FileId) -> Vec<UnitId> {
        self.visit_units_that_see(wanted, file, &mut |_| {})
    }

    fn visit_units_that_see(
        &self,
        wanted: &WantedBindings,
        file: FileId,
        visit: &mut dyn FnMut(&Names),
    ) -> Vec<UnitId> {
        let homes = wanted.homes();
        let mut units = distinct([file].iter().chain(&homes).flat_map(|&file| self.units_of(file)));
        if homes.is_empty() {
            units = self.with_imports(units);
        }
        let mut seen: FxHashSet<UnitId> = units.iter().copied().collect();
        let mut searched = FxHashSet::default();
        let mut next = 0;
        while let Some(&unit) = units.get(next) {
            next += 1;
            let names = &units::glimpse_names(&self.db, unit);
            visit(names);
            // Each `rename` brings another word to look for. A prefixed name still holds the old one.
            for binding in wanted.bindings(names).into_iter().filter(|&id| names.spelling(id) == id) {
                let word = &names.bindings[binding].name;
                if !homes.is_empty() && !searched.contains(word) && names.is_top_level(binding) {
                    searched.insert(word.clone());
                    let candidates = self
                        .files_mentioning(&[&[file], &homes[..]].concat(), word)
                        .into_iter()
                        .filter(|&it| !worlds::is_solitary(&self.db, self.db.file(it)))
                        .flat_map(|it| self.units_of(it));
                    units.extend(candidates.filter(|&unit| seen.insert(unit)));
                }
            }
        }
        units
    }
}
