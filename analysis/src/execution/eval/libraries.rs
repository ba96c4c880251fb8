//! The units that have joined the running program and that later ones may draw on.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::files::EvaluatedFiles;
use super::image::Image;
use crate::core::VarId;
use crate::expand::{Shared, Unit, UnitId};
use crate::source_map::Origin;
use crate::worlds::header::LibraryName;

/// The running program's variable for each of a unit's.
pub(super) type Variables = FxHashMap<VarId, VarId>;

struct JoinedLibrary {
    unit: Arc<Unit>,
    globals: Variables,
    has_run: bool,
}

/// What a library on disk keeps when it is read again.
#[derive(Default)]
struct Lasting {
    /// By name, and how many earlier globals have the same.
    globals: FxHashMap<(SmolStr, usize), VarId>,
    /// The texts of its files when it last ran to its end.
    texts_run: Option<Vec<Option<Arc<str>>>>,
}

#[derive(Default)]
pub(super) struct RunningLibraries {
    joined: FxHashMap<UnitId, JoinedLibrary>,
    /// By the project's ids.
    lasting: FxHashMap<UnitId, Lasting>,
    last_run: FxHashMap<LibraryName, UnitId>,
}

fn on_disk(id: UnitId, files: &EvaluatedFiles) -> Option<UnitId> {
    let file = files.get(id.file);
    Some(UnitId { file: file.home.filter(|_| !file.is_input)?, ..id })
}

fn texts(unit: &Unit, files: &EvaluatedFiles) -> Option<Vec<Option<Arc<str>>>> {
    Some(unit.files.iter().map(|&file| files.text(file)).collect())
}

impl RunningLibraries {
    pub(super) fn unit(&self, id: UnitId) -> Option<&Arc<Unit>> {
        self.joined.get(&id).map(|joined| &joined.unit)
    }

    pub(super) fn variable(&self, id: UnitId, own: VarId) -> Option<VarId> {
        self.joined.get(&id)?.globals.get(&own).copied()
    }

    pub(super) fn last_run(&self, name: &[SmolStr]) -> Option<UnitId> {
        self.last_run.get(name).copied()
    }

    /// Of several with one name, the last is the one that the library's own text means.
    pub(super) fn globals(&self, id: UnitId) -> impl Iterator<Item = (&SmolStr, VarId)> {
        self.joined.get(&id).into_iter().flat_map(|JoinedLibrary { unit, globals, .. }| {
            let mut all = unit.globals.clone();
            all.sort_by_key(|&own| matches!(unit.map.variables[own], Origin::Written(_)));
            all.into_iter().filter_map(|own| Some((&unit.program.variables[own].name, *globals.get(&own)?)))
        })
    }

    pub(super) fn exported(&self, origin: Shared) -> Option<VarId> {
        self.variable(origin.unit, self.unit(origin.unit)?.exported.variables[origin.index as usize]?)
    }

    /// A library that is read again has the variables that it had, so earlier procedures see its new definitions.
    pub(super) fn globals_for(
        &mut self,
        id: UnitId,
        unit: &Unit,
        files: &EvaluatedFiles,
        image: &mut Image,
    ) -> Variables {
        let (mut own, mut counts) = (Lasting::default(), FxHashMap::default());
        let lasting = on_disk(id, files).map_or(&mut own, |id| self.lasting.entry(id).or_default());
        let shared = |&global: &VarId| {
            let name = &unit.program.variables[global].name;
            let count = *counts.entry(name).and_modify(|count| *count += 1).or_default();
            (global, *lasting.globals.entry((name.clone(), count)).or_insert_with(|| image.new_variable(name)))
        };
        unit.globals.iter().map(shared).collect()
    }

    pub(super) fn insert(&mut self, id: UnitId, unit: Arc<Unit>, globals: Variables) {
        self.joined.insert(id, JoinedLibrary { unit, globals, has_run: false });
    }

    /// Whether it has run, or an earlier reading of the same text has.
    pub(super) fn has_run(&self, id: UnitId, unit: &Unit, files: &EvaluatedFiles) -> bool {
        let lasting = on_disk(id, files).and_then(|id| self.lasting.get(&id));
        self.joined.get(&id).is_some_and(|it| it.has_run)
            || lasting.is_some_and(|it| it.texts_run == texts(unit, files))
    }

    pub(super) fn note_run(&mut self, id: UnitId, files: &EvaluatedFiles) {
        let Some(joined) = self.joined.get_mut(&id).filter(|joined| !joined.has_run) else { return };
        joined.has_run = true;
        if id.library.is_some() || on_disk(id, files).is_some() {
            self.last_run.extend(files.names_of(id).map(|name| (name, id)));
        }
        if let Some(id) = on_disk(id, files) {
            self.lasting.entry(id).or_default().texts_run = texts(&joined.unit, files);
        }
    }

    /// Has each library read again that failed, or whose files or imports have changed.
    pub(super) fn forget_stale(&self, files: &EvaluatedFiles) {
        files.forget_changed();
        let is_stale = |JoinedLibrary { unit, has_run, .. }: &JoinedLibrary| {
            let mut drawn_on = unit.files.iter().chain(unit.imports.iter().map(|import| &import.file));
            !has_run || drawn_on.any(|&file| !files.is_current(file))
        };
        while self.joined.iter().filter(|(id, joined)| is_stale(joined) && files.forget(id.file)).count() > 0 {}
    }
}
