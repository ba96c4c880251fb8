//! Some of the top-level forms of some units, and what the rest could do to them.
//!
//! The rest are *cut*, and unknown code takes their place. It stands for each definition that is cut, and gets each
//! global that cut code mentions, if that leads to *state*: a variable that is assigned, or names more than a procedure
//! or a constant. It could have a copy of any other procedure, so it gains nothing by being given the real one.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::outline::{FormOutline, GlobalAccess, KnownGlobal, Outline};
use crate::core::VarId;
use crate::expand::{External, UnitId};

/// A unit, and the place of one of its top-level forms.
pub(crate) type FormId = (UnitId, u32);

/// A top-level variable, as every unit knows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Global {
    Defined(UnitId, VarId),
    Outside(External),
}

/// The code of other units that mentions a global.
#[derive(Clone, Default)]
pub(crate) struct Users {
    pub(crate) forms: Vec<(FormId, GlobalAccess)>,
    /// What code that is not listed may do.
    pub(crate) others: GlobalAccess,
    /// Code that the forms evaluate may have its name.
    pub(crate) is_spoken: bool,
    /// A search with more effort might list some of the `others`.
    pub(crate) is_partial: bool,
}

/// Which users of a global are listed. The rest count as [`Users::others`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SearchEffort {
    /// Those that are known without a search.
    None,
    /// Those that name it.
    Mentions,
    /// Also those that evaluate code. They bring no procedure, but may prove harmless.
    Evaluation,
}

/// All the code that may be part of a program.
pub(crate) trait Linkable {
    fn outline(&self, unit: UnitId) -> Arc<Outline>;
    fn users(&self, global: &Global, effort: SearchEffort) -> Users;
}

/// What the forms that are cut would do.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cut {
    pub(super) defined: Vec<Global>,
    pub(super) read: Vec<Global>,
    pub(super) assigned: Vec<Global>,
    /// The names by which evaluated code may reach a global, beside those that the chosen units have.
    pub(super) spoken: Vec<SmolStr>,
}

pub(crate) struct Selection<'s> {
    scope: &'s dyn Linkable,
    /// For each unit, which of its forms are chosen.
    pub(super) parts: IndexMap<UnitId, (Arc<Outline>, FixedBitSet), FxBuildHasher>,
    /// In the order that they were chosen, each with the globals that it mentions.
    chosen: IndexMap<FormId, Vec<(Global, GlobalAccess)>, FxBuildHasher>,
    /// How many of those have had their definitions looked at.
    followed: usize,
    searched: FxHashMap<Global, Users>,
    /// In expressions.
    pub(crate) size: usize,
    limits: SelectionLimits,
    /// Some form was left out for the limits.
    pub(crate) is_full: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct SelectionLimits {
    /// In expressions.
    pub(crate) size: usize,
    pub(crate) units: usize,
}

impl SelectionLimits {
    pub(crate) const fn of_size(size: usize) -> Self {
        Self { size, units: usize::MAX }
    }
}

impl<'s> Selection<'s> {
    pub(crate) fn new(scope: &'s dyn Linkable) -> Self {
        let (parts, chosen, searched) = Default::default();
        Self {
            scope,
            parts,
            chosen,
            followed: 0,
            searched,
            size: 0,
            limits: SelectionLimits::of_size(usize::MAX),
            is_full: false,
        }
    }

    /// Makes a unit part of the program, with only the forms that it cannot be without.
    pub(crate) fn touch(&mut self, unit: UnitId) {
        if !self.parts.contains_key(&unit) {
            let outline = self.scope.outline(unit);
            self.parts.insert(unit, (Arc::clone(&outline), FixedBitSet::with_capacity(outline.forms.len())));
            outline.parents.iter().for_each(|&parent| self.touch(parent));
            outline.pinned.iter().for_each(|&form| self.add((unit, form)));
        }
    }

    /// Adds a form, whatever the limits.
    pub(crate) fn add(&mut self, id @ (unit, index): FormId) {
        self.touch(unit);
        let (outline, forms) = &mut self.parts[&unit];
        if !forms.put(index as usize) {
            let outline = Arc::clone(outline);
            let form = &outline.forms[index as usize];
            let global = |&(target, access)| Some((self.global(unit, &outline, target)?, access));
            self.chosen.insert(id, form.mentions.iter().filter_map(global).collect());
            self.size += form.size;
        }
    }

    /// Adds a form if it is within the limits. Says whether it is there now.
    pub(super) fn offer(&mut self, id @ (unit, index): FormId) -> bool {
        let has_room = self.parts.len() < self.limits.units || self.parts.contains_key(&unit);
        let fits =
            self.has(id) || has_room && self.size + self.outline(unit).forms[index as usize].size <= self.limits.size;
        self.is_full |= !fits;
        fits.then(|| self.add(id)).is_some()
    }

    /// Sets the limits, and forgets that the last ones were met.
    pub(crate) fn limit(&mut self, limits: SelectionLimits) {
        (self.limits, self.is_full) = (limits, false);
    }

    fn has(&self, id: FormId) -> bool {
        self.chosen.contains_key(&id)
    }

    fn outline(&self, unit: UnitId) -> Arc<Outline> {
        self.parts.get(&unit).map_or_else(|| self.scope.outline(unit), |(outline, _)| Arc::clone(outline))
    }

    fn form(&self, (unit, index): FormId) -> &FormOutline {
        &self.parts[&unit].0.forms[index as usize]
    }

    fn global(&self, unit: UnitId, outline: &Outline, target: KnownGlobal) -> Option<Global> {
        match target {
            KnownGlobal::Here(variable) => Some(Global::Defined(unit, variable)),
            KnownGlobal::Outside(index) => Some(Global::Outside(outline.outside[index as usize].clone())),
            KnownGlobal::Imported(origin) => {
                let home = self.outline(origin.unit);
                self.global(origin.unit, &home, home.exported(origin.index)?)
            }
        }
    }

    pub(crate) fn definer(&self, global: &Global) -> Option<FormId> {
        match *global {
            Global::Defined(unit, variable) => Some((unit, self.outline(unit).definer(variable)?)),
            Global::Outside(External::Imported(origin)) => {
                self.definer(&self.global(origin.unit, &self.outline(origin.unit), KnownGlobal::Imported(origin))?)
            }
            Global::Outside(_) => None,
        }
    }

    /// Offers the definitions that the newest forms mention, and so on.
    pub(crate) fn follow(&mut self) {
        while let Some((_, mentions)) = self.chosen.get_index(self.followed) {
            self.followed += 1;
            let definers: Vec<FormId> = mentions.iter().filter_map(|(global, _)| self.definer(global)).collect();
            definers.into_iter().for_each(|definer| _ = self.offer(definer));
        }
    }

    /// Offers the forms that lead to the state that it has, from the same unit.
    pub(super) fn keep_state_private(&mut self) {
        let (mut next, mut leading) = (0, FxHashSet::default());
        while let Some((&id @ (unit, _), _)) = self.chosen.get_index(next) {
            next += 1;
            let outline = self.outline(unit);
            let is_assigned =
                |&it: &VarId| outline.users(KnownGlobal::Here(it)).any(|user| user.1 == GlobalAccess::Assigns);
            let is_state = !self.form(id).is_inert || self.form(id).defines.iter().any(is_assigned);
            let mut pending = VecDeque::from_iter((is_state && leading.insert(id)).then_some(id));
            while let Some((_, index)) = pending.pop_front() {
                let users =
                    outline.forms[index as usize].defines.iter().flat_map(|&it| outline.users(KnownGlobal::Here(it)));
                let users = users.map(|(form, _)| (unit, form));
                pending.extend(users.filter(|&user| leading.insert(user) && self.offer(user)));
            }
            self.follow();
        }
    }

    /// Offers a global's definition, if that is cut. Says whether it was.
    pub(crate) fn offer_definer(&mut self, global: &Global) -> bool {
        self.definer(global).filter(|&definer| !self.has(definer)).map(|definer| self.offer(definer)).is_some()
    }

    /// Looks for the forms that do at least this to a global, and offers them. Says whether it had not looked before.
    pub(crate) fn offer_users(&mut self, global: &Global, least: GlobalAccess, effort: SearchEffort) -> bool {
        let is_new = self.searched.get(global).is_none_or(|it| it.is_partial && effort == SearchEffort::Evaluation);
        self.searched.extend(is_new.then(|| (global.clone(), self.scope.users(global, effort))));
        let mut users = self.cut_users(global).forms;
        // The smallest go first, so that the most fit.
        users.sort_by_cached_key(|&((unit, form), _)| self.outline(unit).forms[form as usize].size);
        users.into_iter().filter(|&(_, access)| access >= least).for_each(|(form, _)| _ = self.offer(form));
        is_new
    }

    /// Whether code that is known not to be linkable may do this to a global.
    pub(crate) fn is_open(&self, global: &Global, access: GlobalAccess) -> bool {
        let is_open = |users: &Users| !users.is_partial && users.others >= access;
        self.searched.get(global).map_or_else(|| is_open(&self.scope.users(global, SearchEffort::None)), is_open)
    }

    /// How many forms are chosen.
    pub(crate) fn len(&self) -> usize {
        self.chosen.len()
    }

    /// Offers the users of all that was chosen from the `first`th form on, and theirs, until one does not fit.
    pub(crate) fn climb(&mut self, mut first: usize, effort: SearchEffort) {
        while let Some((&id, _)) = self.chosen.get_index(first).filter(|_| !self.is_full) {
            first += 1;
            for variable in self.form(id).defines.clone() {
                self.offer_users(&Global::Defined(id.0, variable), GlobalAccess::Reads, effort);
            }
        }
    }

    /// Adds all that can make a difference to the `asked` forms.
    pub(crate) fn complete(&mut self, asked: &[FormId]) {
        let effort = SearchEffort::Evaluation;
        loop {
            self.follow();
            let (first, searches) = (self.len(), self.searched.len());
            self.cut(asked, &[])
                .read
                .iter()
                .for_each(|global| _ = self.offer_users(global, GlobalAccess::Reads, effort));
            self.climb(first, effort);
            if (first, searches) == (self.len(), self.searched.len()) {
                return;
            }
        }
    }

    /// The code that mentions a global and is cut.
    fn cut_users(&self, global: &Global) -> Users {
        let mut users =
            self.searched.get(global).cloned().unwrap_or_else(|| self.scope.users(global, SearchEffort::None));
        let mut add = |unit: UnitId, outline: &Outline, target| {
            users.forms.extend(outline.users(target).map(|(form, access)| ((unit, form), access)));
        };
        match global {
            &Global::Defined(unit, variable) => add(unit, &self.outline(unit), KnownGlobal::Here(variable)),
            Global::Outside(external) => self.parts.iter().for_each(|(&unit, (outline, _))| {
                outline.outside_target(external).into_iter().for_each(|target| add(unit, outline, target))
            }),
        }
        users.forms.retain(|&(form, _)| !self.has(form));
        users
    }

    /// Every call of the `asked` forms is allowed for, as if they were state. Cut code may run the `unseen` code.
    pub(super) fn cut(&self, asked: &[FormId], unseen: &[External]) -> Cut {
        // Each global, with the chosen forms that mention it.
        let mut globals: IndexMap<Global, Vec<(usize, GlobalAccess)>, FxBuildHasher> = IndexMap::default();
        for (index, (&id, mentions)) in self.chosen.iter().enumerate() {
            mentions.iter().for_each(|(it, access)| globals.entry(it.clone()).or_default().push((index, *access)));
            self.form(id).defines.iter().for_each(|&it| _ = globals.entry(Global::Defined(id.0, it)).or_default());
        }
        let outside = self.parts.values().flat_map(|(outline, _)| &outline.outside).chain(unseen);
        outside.for_each(|external| _ = globals.entry(Global::Outside(external.clone())).or_default());

        let (mut cut, mut pending, asked) = (Cut::default(), Vec::new(), FxHashSet::from_iter(asked));
        let mut accesses = vec![GlobalAccess::None; globals.len()];
        for (index, (global, users)) in globals.iter().enumerate() {
            let definer = self.definer(global);
            if definer.is_some_and(|form| !self.has(form)) {
                cut.defined.push(global.clone());
                continue;
            }
            let Users { forms, others, is_spoken, .. } = self.cut_users(global);
            if let (&Global::Defined(unit, variable), true) = (global, is_spoken) {
                cut.spoken.push(self.outline(unit).name(variable).clone());
            }
            accesses[index] = forms.into_iter().map(|(_, access)| access).fold(others, GlobalAccess::max);
            let is_state = |id: FormId| !self.form(id).is_inert || self.form(id).has_literal || asked.contains(&id);
            let is_assigned =
                accesses[index] == GlobalAccess::Assigns || users.iter().any(|it| it.1 == GlobalAccess::Assigns);
            pending.extend((is_assigned || definer.is_none_or(is_state)).then_some(index));
        }
        let mut is_sensitive: FixedBitSet = pending.iter().copied().collect();
        is_sensitive.grow(globals.len());
        while let Some(index) = pending.pop() {
            for (&id, _) in globals[index].iter().filter_map(|&(user, _)| self.chosen.get_index(user)) {
                let defined =
                    self.form(id).defines.iter().filter_map(|&it| globals.get_index_of(&Global::Defined(id.0, it)));
                pending.extend(defined.filter(|&index| !is_sensitive.put(index)));
            }
        }
        for (index, global) in globals.into_keys().enumerate().filter(|&(index, _)| is_sensitive[index]) {
            cut.assigned.extend((accesses[index] == GlobalAccess::Assigns).then(|| global.clone()));
            cut.read.extend((accesses[index] != GlobalAccess::None).then_some(global));
        }
        cut
    }
}
