//! A library among the project's callers. Code is found by the names that it spells, and only then expanded.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;
use tracing::debug_span;

use super::circle::{Circle, circle, importing_files, mentions, outermost};
use super::units::{self, UnitProvider};
use super::workspace::{header, index, listing, neighbourhood};
use super::worlds::survey;
use super::{Db, File, installed};
use crate::builtins::BuiltinId;
use crate::core::VarId;
use crate::expand::{Shared, Sources, UnitId, Units};
use crate::link::{
    FormId, Global, GlobalAccess, KnownGlobal, Linkable, Outline, SearchEffort, Selection, Users, forms_with,
};
use crate::source_map::Node;
use crate::worlds::{Mentions, Spelling};

pub(super) struct CallerSearch<'db> {
    db: &'db dyn Db,
    folders: &'db [File],
    circle: &'db Circle,
    /// The units that the question is about.
    pub(super) own: Vec<UnitId>,
    /// For each file of the circle, what it spells and the roots that it is part of.
    files: FxHashMap<File, (&'db Mentions, Vec<File>)>,
    name_makers: Vec<Spelling>,
    /// The names by which code that the project evaluates may reach a global.
    spoken: OnceCell<FxHashSet<Spelling>>,
    budget: RefCell<SearchBudget>,
}

struct SearchBudget {
    /// In data.
    left: usize,
    looked_at: FxHashSet<File>,
    is_spent: bool,
}

impl<'db> CallerSearch<'db> {
    /// It expands files of up to `budget` data in all.
    pub(super) fn of(db: &'db dyn Db, root: File, budget: usize) -> Self {
        let _timed = debug_span!("callers").entered();
        let (circle, mut files) = (circle(db, root), FxHashMap::default());
        for (&root, file) in circle.roots.iter().flat_map(|(root, files)| files.iter().map(move |&file| (root, file))) {
            files.entry(file).or_insert_with(|| (mentions(db, file), Vec::new())).1.push(root);
        }
        let own = outermost(db, root).into_iter().flat_map(|root| units::of_root(db, root.id(db))).collect();
        Self {
            name_makers: files.values().flat_map(|(mentions, _)| &mentions.name_makers).copied().collect(),
            budget: RefCell::new(SearchBudget { left: budget, looked_at: FxHashSet::default(), is_spent: false }),
            folders: neighbourhood(db, root),
            spoken: OnceCell::new(),
            db,
            circle,
            own,
            files,
        }
    }

    /// How many data the circle has.
    pub(super) fn size(&self) -> usize {
        self.files.values().map(|(mentions, _)| mentions.size).sum()
    }

    /// Whether a search left out some file that may have what it looked for.
    pub(super) fn is_cut_short(&self) -> bool {
        self.budget.borrow().is_spent
    }

    /// A selection with only the forms that no program of the circle can be without.
    pub(super) fn selection(&self) -> Selection<'_> {
        let mut selection = Selection::new(self);
        let is_builtin = |name: &SmolStr| BuiltinId::named(name).is_some();
        let may_pin =
            |&file: &File| self.files[&file].0.reflects || header(self.db, file).assigns.iter().any(is_builtin);
        let pinning = self.circle.roots.iter().filter(|(_, files)| files.iter().any(may_pin));
        let others = pinning.filter_map(|(&root, _)| self.units_of(root)).flatten();
        self.own.iter().copied().chain(others).for_each(|unit| selection.touch(unit));
        selection
    }

    /// The forms of other units in which its macros have written one of these data.
    pub(super) fn copies(&self, is_wanted: &dyn Fn(Node) -> bool) -> Vec<FormId> {
        let (project, mut forms) = (UnitProvider(self.db), Vec::new());
        for &unit in &self.own {
            let exported = &project.unit(unit).exported;
            let is_wanted_anchor = |anchor: u32| is_wanted(exported.anchors[anchor as usize]);
            let macros = exported.interface.macros_with(&is_wanted_anchor).map(|index| Shared { unit, index });
            for (user, outline) in self.units_reaching(unit, macros.collect()).0 {
                forms.extend(forms_with(&project.unit(user), &outline, &project, is_wanted).map(|form| (user, form)));
            }
        }
        forms
    }

    /// A root's units, if the budget allows.
    fn units_of(&self, root: File) -> Option<impl Iterator<Item = UnitId>> {
        self.db.unwind_if_revision_cancelled();
        self.pay_for(std::iter::once(root))?;
        Some(units::of_root(self.db, root.id(self.db)))
    }

    /// Takes the size of these roots from the budget, if it has that much.
    fn pay_for(&self, roots: impl Iterator<Item = File>) -> Option<()> {
        let mut budget = self.budget.borrow_mut();
        let unpaid: Vec<File> = roots.filter(|root| !budget.looked_at.contains(root)).collect();
        let size = unpaid.iter().map(|&root| self.size_of(root)).sum();
        budget.is_spent |= size > budget.left;
        budget.left = budget.left.checked_sub(size)?;
        budget.looked_at.extend(unpaid);
        Some(())
    }

    /// The units that may mention one of these bindings of a library, and whether any other code may.
    fn units_reaching(
        &self,
        library: UnitId,
        mut targets: FxHashSet<Shared>,
    ) -> (IndexMap<UnitId, Arc<Outline>, FxBuildHasher>, bool) {
        let (mut found, mut has_others) = (IndexMap::default(), false);
        let (mut pending, mut counts) = (vec![library], FxHashMap::default());
        while let Some(library) = pending.pop() {
            let interface = UnitProvider(self.db).interface(library);
            let names = interface.names_leading_to(library, &mut targets);
            if counts.insert(library, names.len()).unwrap_or(0) == names.len() {
                continue;
            }
            for root in self.importers_spelling(library, &names) {
                let units = self.units_of(root);
                has_others |= units.is_none();
                for unit in units.into_iter().flatten() {
                    let outline = self.outline(unit);
                    has_others |= outline.unread_imports.contains(&library);
                    if outline.imports.contains(&library) {
                        pending.push(unit);
                        found.insert(unit, outline);
                    }
                }
            }
        }
        (found, has_others)
    }

    /// The roots that import a library and may use it by one of these names.
    fn importers_spelling(&self, library: UnitId, names: &[&str]) -> Vec<File> {
        let (db, home) = (self.db, self.db.file(library.file));
        let is_library = |name: &[SmolStr]| header(db, home).library(name) == Some(library.library);
        let spellings: Vec<Spelling> = names.iter().map(|name| Spelling::of(name)).collect();
        let may_use = |it: &Mentions| it.evaluates || it.has_any(&spellings) || it.has_any(&self.name_makers);
        let spells = |file: &File| may_use(self.files[file].0);
        let mut roots: IndexSet<File, FxBuildHasher> = IndexSet::default();
        // A buffer that has no file is in no index.
        for file in importing_files(db, self.folders, home, &is_library).into_iter().chain([home]) {
            let header = header(db, file);
            let respells = !header.requires.is_empty() || header.respelled.iter().any(|name| is_library(name));
            let own = self.files.get(&file).into_iter().flat_map(|(_, roots)| roots);
            roots.extend(own.filter(|&root| respells || self.circle.roots[root].iter().any(spells)));
        }
        // The smallest go first, so that the budget reaches the most.
        roots.sort_by_cached_key(|&root| self.size_of(root));
        roots.into_iter().collect()
    }

    fn size_of(&self, root: File) -> usize {
        self.circle.roots[&root].iter().map(|file| self.files[file].0.size).sum()
    }

    /// Those that the circle quotes, and those that a file outside it needs and could be loaded for.
    fn spoken(&self) -> &FxHashSet<Spelling> {
        self.spoken.get_or_init(|| {
            if !self.files.values().any(|(mentions, _)| mentions.evaluates) {
                return FxHashSet::default();
            }
            let db = self.db;
            let is_loose = |&file: &File| {
                let is_plain = |file| header(db, file).libraries.is_empty();
                !self.files.contains_key(&file) && is_plain(file) && outermost(db, file).into_iter().any(is_plain)
            };
            let loose = self.folders.iter().flat_map(|&folder| listing(db, folder)).copied().filter(is_loose);
            let needs = loose.flat_map(|file| {
                let own: FxHashSet<_> = survey(db, file).0.defines.iter().map(|name| Spelling::of(name)).collect();
                mentions(db, file).spelled.iter().filter(move |name| !own.contains(name))
            });
            self.files.values().flat_map(|(mentions, _)| &mentions.quoted).chain(needs).copied().collect()
        })
    }

    /// The forms that evaluate code which we cannot see, unless the budget leaves some out.
    fn evaluating_forms(&self) -> Option<Vec<(FormId, GlobalAccess)>> {
        let evaluates = |files: &[File]| files.iter().any(|file| self.files[file].0.evaluates);
        let roots = || self.circle.roots.iter().filter(|(_, files)| evaluates(files)).map(|(&root, _)| root);
        // Some of them would be of no use, so none is expanded unless all fit.
        self.pay_for(roots())?;
        let mut forms = Vec::new();
        for root in roots() {
            for unit in self.units_of(root)? {
                forms.extend(self.outline(unit).evaluating_forms().map(|form| ((unit, form), GlobalAccess::Assigns)));
            }
        }
        Some(forms)
    }

    fn users_of(&self, home: UnitId, variable: VarId, effort: SearchEffort) -> Users {
        let outline = self.outline(home);
        let bindings: FxHashSet<Shared> =
            outline.bindings_of(variable).map(|index| Shared { unit: home, index }).collect();
        let name = outline.name(variable);
        let is_assigned = self.folders.iter().any(|&folder| index(self.db, folder).assigned.contains(name));
        let by_importers = match bindings.is_empty() {
            true => GlobalAccess::None,
            false if is_assigned || outline.generics.contains(name) => GlobalAccess::Assigns,
            false => outline.opens(variable).max(GlobalAccess::Reads),
        };
        // No index says who uses an installed library.
        if installed::is_installed(self.db, self.db.file(home.file)) {
            return Users { others: by_importers, ..Users::default() };
        }
        let is_spoken = self.spoken().contains(&Spelling::of(name));
        if effort == SearchEffort::None {
            let others = if is_spoken { GlobalAccess::Assigns } else { by_importers };
            return Users { others, is_partial: true, ..Users::default() };
        }
        let evaluating = match effort {
            _ if !is_spoken => Some(Vec::new()),
            SearchEffort::Evaluation => self.evaluating_forms(),
            _ => None,
        };
        let (units, has_others) = self.units_reaching(home, bindings.clone());
        let others = match () {
            _ if evaluating.is_none() => GlobalAccess::Assigns,
            _ if has_others => by_importers,
            _ => GlobalAccess::None,
        };
        let mut forms = evaluating.unwrap_or_default();
        for (&unit, outline) in &units {
            let users = bindings.iter().flat_map(|&binding| outline.users(KnownGlobal::Imported(binding)));
            forms.extend(users.map(|(form, access)| ((unit, form), access)));
        }
        Users { forms, others, is_spoken, is_partial: is_spoken && effort != SearchEffort::Evaluation }
    }
}

impl Linkable for CallerSearch<'_> {
    fn outline(&self, unit: UnitId) -> Arc<Outline> {
        units::outline(self.db, unit)
    }

    fn users(&self, global: &Global, effort: SearchEffort) -> Users {
        match *global {
            Global::Defined(home, variable) => self.users_of(home, variable, effort),
            Global::Outside(_) => Users::default(),
        }
    }
}
