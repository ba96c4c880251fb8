//! A file's units with all that they import: the scope of what holds whoever imports the file.

use std::cell::OnceCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::outline::{GlobalAccess, KnownGlobal, Outline};
use super::passive::Passive;
use super::selection::{FormId, Global, Linkable, SearchEffort, Selection, SelectionLimits, Users};
use super::{Cut, LinkedFor, Plan};
use crate::expand::{External, Shared, UnitId};

pub(crate) type Outlines<'o> = &'o dyn Fn(UnitId) -> Arc<Outline>;

/// Passive libraries are listed like any other, unless there are more than this behind one import. Tests list none.
const MAX_LISTED_PASSIVE: usize = if cfg!(test) { 0 } else { 32 };

/// Where the outlines of units come from, and which of them are known to be passive.
pub(crate) trait Shelf {
    fn outline(&self, unit: UnitId) -> Arc<Outline>;
    fn passive(&self, _unit: UnitId) -> Option<Passive> {
        None
    }
}

impl<F: Fn(UnitId) -> Arc<Outline>> Shelf for F {
    fn outline(&self, unit: UnitId) -> Arc<Outline> {
        self(unit)
    }
}

pub(crate) struct ImportClosure<'s> {
    shelf: &'s dyn Shelf,
    /// The imports that `closure` leaves out, with all that they import.
    unlisted: Vec<Passive>,
    /// In the order that they run.
    closure: IndexMap<UnitId, Arc<Outline>, FxBuildHasher>,
    /// The units that the program is about.
    own: Vec<UnitId>,
    /// Those that unknown code may import.
    opened: FxHashSet<UnitId>,
    /// Code that we do not link may import all the others too, and change their state.
    is_open: bool,
    /// The ways in which that code may reach any global.
    unseen: Vec<External>,
    /// The openings of its own units are linked, so no cut need stand for them.
    links_openings: bool,
    /// For each unit, the places of those that mention its globals.
    importers: OnceCell<FxHashMap<UnitId, Vec<usize>>>,
}

/// These units and all whose interfaces they read, each after its imports.
pub(crate) fn outlines(roots: &[UnitId], outline: Outlines) -> IndexMap<UnitId, Arc<Outline>, FxBuildHasher> {
    super::in_running_order(roots, outline, |outline| &outline.imports, &mut |_| true)
}

impl<'s> ImportClosure<'s> {
    /// A file's program and its libraries. A library that the program does not import is open to any importer.
    pub(crate) fn of_file(top: UnitId, shelf: &'s dyn Shelf) -> Self {
        let (outline, libraries) = (shelf.outline(top), &|unit| shelf.outline(unit));
        let own: Vec<UnitId> = std::iter::once(top).chain(outline.libraries.iter().copied()).collect();
        let imported = if own.len() > 1 { outlines(&[top], libraries) } else { IndexMap::default() };
        let opened: FxHashSet<_> = own.iter().copied().filter(|&it| it == top || !imported.contains_key(&it)).collect();
        // A passive library may import one of the file's own, and unseen code may name any.
        let may_abridge = own.len() == 1 || own.len() == 2 && outline.imports.is_empty();
        let abridged = Self::listing(own.clone(), opened.clone(), shelf, may_abridge);
        let is_enough =
            abridged.unlisted.is_empty() || abridged.unseen.is_empty() && abridged.unread().next().is_none();
        if is_enough { abridged } else { Self::new(own, opened, shelf) }
    }

    pub(crate) fn new(own: Vec<UnitId>, opened: FxHashSet<UnitId>, shelf: &'s dyn Shelf) -> Self {
        Self::listing(own, opened, shelf, false)
    }

    fn listing(own: Vec<UnitId>, mut opened: FxHashSet<UnitId>, shelf: &'s dyn Shelf, may_abridge: bool) -> Self {
        let mut unlisted = Vec::new();
        let mut is_listed = |import: UnitId| {
            let passive = may_abridge.then(|| shelf.passive(import)).flatten();
            passive.filter(|it| it.units > MAX_LISTED_PASSIVE).map(|it| unlisted.push(it)).is_none()
        };
        let closure = super::in_running_order(&own, &|it| shelf.outline(it), |it| &it.imports, &mut is_listed);
        opened.extend(closure.values().flat_map(|outline| &outline.unread_imports));
        let is_imported =
            |unit: &UnitId| unit.library.is_some() || !own.contains(unit) || closure[unit].has_exported_variables;
        let mut unseen = Vec::new();
        for external in closure.values().flat_map(|outline| &outline.outside).filter(|it| it.reaches_others()) {
            unseen.extend((!unseen.contains(external)).then(|| external.clone()));
        }
        let is_open = opened.iter().any(is_imported);
        Self {
            shelf,
            unlisted,
            closure,
            own,
            opened,
            is_open,
            unseen,
            links_openings: true,
            importers: OnceCell::new(),
        }
    }

    /// The modules that it imports in a cycle. They run with it, and are never linked.
    pub(crate) fn unread(&self) -> impl Iterator<Item = UnitId> {
        self.opened.iter().copied().filter(|unit| !self.closure.contains_key(unit))
    }

    /// One of [`Self::unread`], or what that imports, may evaluate code that we cannot see.
    pub(crate) fn allow_for_evaluation(&mut self) {
        self.unseen.extend((!self.unseen.contains(&External::UnseenCode)).then_some(External::UnseenCode));
    }

    /// For a selection that has only some forms of its own units.
    pub(crate) fn for_slices(self) -> Self {
        let whole = if self.unlisted.is_empty() { self } else { Self::new(self.own, self.opened, self.shelf) };
        Self { links_openings: false, ..whole }
    }

    pub(crate) fn units(&self) -> impl Iterator<Item = UnitId> {
        self.closure.keys().copied()
    }

    /// In expressions, of all its units, or more.
    pub(crate) fn size(&self) -> usize {
        let sizes = self.closure.values().map(|outline| outline.size).chain(self.unlisted.iter().map(|it| it.size));
        sizes.fold(0, usize::saturating_add)
    }

    pub(crate) fn stamps(&self) -> Vec<u64> {
        self.closure.values().map(|outline| outline.stamp).chain(self.unlisted.iter().map(|it| it.stamp)).collect()
    }

    /// A selection with only the forms that no program of these units can be without.
    pub(crate) fn selection(&self) -> Selection<'_> {
        let mut selection = Selection::new(self);
        let is_needed =
            |(unit, outline): &(&UnitId, &Arc<Outline>)| self.own.contains(unit) || !outline.pinned.is_empty();
        self.closure.iter().filter(is_needed).for_each(|(&unit, _)| selection.touch(unit));
        selection
    }

    /// All of its own units, and up to a `budget` of what matters to them, the nearest first.
    pub(crate) fn plan(&self, budget: SelectionLimits, poll: &dyn Fn()) -> Plan {
        let forms_of = |unit: UnitId| self.closure[&unit].form_ids().map(move |form| (unit, form));
        let opened = self.own.iter().copied().filter(|unit| self.opened.contains(unit)).collect();
        if self.closure.len() == self.own.len() && self.unlisted.is_empty() && self.unread().next().is_none() {
            let parts = self.closure.iter().map(|(&unit, it)| (unit, (0..it.forms.len()).collect())).collect();
            let (own, scope, size) = (self.own.clone(), self.units().collect(), self.size());
            return Plan { parts, own, opened, scope, cut: None, purpose: LinkedFor::Findings, size };
        }
        let mut selection = self.selection();
        self.own.iter().flat_map(|&unit| forms_of(unit)).for_each(|form| selection.add(form));
        let size = budget.size.saturating_add(selection.size);
        selection.limit(SelectionLimits { size, units: budget.units.saturating_add(self.own.len()) });
        selection.follow();
        poll();
        // Where unknown code imports them, it already stands for whatever they do as they are loaded.
        let imported = self.closure.keys().rev().filter(|_| !self.is_open).flat_map(|&unit| forms_of(unit));
        for form in imported.filter(|&(unit, form)| !self.closure[&unit].forms[form as usize].is_inert) {
            poll();
            selection.offer(form);
            selection.follow();
        }
        selection.keep_state_private();
        poll();
        let cut = (selection.is_full || self.is_open).then(|| selection.cut(&[], &self.unseen));
        Plan { opened, ..self.plan_of(&selection, cut, LinkedFor::Findings) }
    }

    /// Only what is chosen, for a question about the `asked` forms.
    pub(crate) fn slice(&self, selection: &Selection, asked: &[FormId]) -> Plan {
        self.plan_of(selection, Some(selection.cut(asked, &self.unseen)), LinkedFor::Question)
    }

    fn plan_of(&self, selection: &Selection, cut: Option<Cut>, purpose: LinkedFor) -> Plan {
        let mut plan = Plan::of(selection, self.own.clone(), cut, purpose);
        // Passive libraries may run before any other, each after its own imports.
        let is_hoisted = |unit: &UnitId| !self.unlisted.is_empty() && !self.own.contains(unit);
        let depth = |unit: &UnitId| is_hoisted(unit).then(|| self.shelf.passive(*unit)).flatten().map(|it| it.depth);
        plan.parts.sort_by_cached_key(|(unit, _)| (depth(unit).unwrap_or(usize::MAX), self.closure.get_index_of(unit)));
        Plan { scope: self.closure.keys().copied().collect(), ..plan }
    }

    fn importers(&self, unit: UnitId) -> impl Iterator<Item = (&UnitId, &Arc<Outline>)> {
        let importers = self.importers.get_or_init(|| {
            let mut importers: FxHashMap<UnitId, Vec<usize>> = FxHashMap::default();
            for (place, outline) in self.closure.values().enumerate() {
                outline.mentioned_units().for_each(|unit| importers.entry(unit).or_default().push(place));
            }
            importers
        });
        importers.get(&unit).into_iter().flatten().filter_map(|&place| self.closure.get_index(place))
    }
}

impl Linkable for ImportClosure<'_> {
    fn outline(&self, unit: UnitId) -> Arc<Outline> {
        self.closure.get(&unit).map_or_else(|| self.shelf.outline(unit), Arc::clone)
    }

    fn users(&self, global: &Global, _: SearchEffort) -> Users {
        let mut users = Users::default();
        let mut add = |unit: UnitId, outline: &Outline, target| {
            users.forms.extend(outline.users(target).map(|(form, access)| ((unit, form), access)));
        };
        match *global {
            Global::Outside(ref external) => {
                for (&unit, outline) in &self.closure {
                    outline.outside_target(external).into_iter().for_each(|target| add(unit, outline, target));
                }
                let is_run_unread = *external == External::UnseenCode && self.unread().next().is_some();
                users.others = if is_run_unread && self.unseen.contains(external) {
                    GlobalAccess::Reads
                } else {
                    GlobalAccess::None
                };
            }
            Global::Defined(home, variable) => {
                let (outline, is_own) = (self.outline(home), self.own.contains(&home));
                for index in outline.bindings_of(variable) {
                    let target = KnownGlobal::Imported(Shared { unit: home, index });
                    self.importers(home).for_each(|(&unit, outline)| add(unit, outline, target));
                }
                let is_open = if is_own { self.opened.contains(&home) && !self.links_openings } else { self.is_open };
                users.others = if is_open { outline.opens(variable) } else { GlobalAccess::None };
            }
        }
        users
    }
}
