//! Bindings that are the same in every unit, and so are made once: the standard names, and each implementation's.

use std::ops::{Index, IndexMut, Range};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::standard::{standard_binding, standard_names};
use super::{BindingState, MacroId, Meaning};
use crate::core::Table;
use crate::expand::names::{Binding, BindingId, BindingKind, FIXED_BINDINGS, FIXED_TABLES};
use crate::implementations::{Catalogue, CatalogueForm, HostMeaning, HostName};

pub(super) const STANDARD_TABLE: usize = 0;
const GUESS_TABLE: usize = 1;
const FIRST_HOST_TABLE: usize = 2;

static STATES: [OnceLock<Vec<BindingState>>; FIXED_TABLES] = [const { OnceLock::new() }; FIXED_TABLES];

/// For each of a catalogue's names, its own binding or a standard one.
static HOSTED: [OnceLock<Vec<BindingId>>; FIXED_TABLES] = [const { OnceLock::new() }; FIXED_TABLES];

pub(super) fn define_table(table: usize, rows: impl Iterator<Item = (&'static str, BindingKind, Meaning)>) {
    let row = |(name, kind, meaning): (&str, _, _)| {
        (Binding { name: name.into(), kind, site: None, definition: None, alias: None }, BindingState::new(meaning))
    };
    let (bindings, states) = rows.map(row).unzip();
    FIXED_BINDINGS[table].get_or_init(|| bindings);
    STATES[table].get_or_init(|| states);
}

/// Our procedures, as they are in an implementation that we cannot tell: not macros, but perhaps not ours.
pub(super) fn guessed_procedures() -> &'static [BindingId] {
    HOSTED[GUESS_TABLE].get_or_init(|| {
        // Elsewhere, one of MIT Scheme's names such as `inc` may well be a macro.
        let builtins = standard_names().map(|(_, entry)| entry).filter(|entry| {
            matches!(entry.meaning, Meaning::Builtin(_)) && !entry.is_hidden() && entry.libraries != ["sicp"]
        });
        let rows: Vec<_> = builtins.map(|entry| (entry.name, BindingKind::Unknown, Meaning::UnknownValue)).collect();
        let ids = (0..rows.len()).map(|row| BindingId::fixed(GUESS_TABLE, row)).collect();
        define_table(GUESS_TABLE, rows.into_iter());
        ids
    })
}

pub(super) fn host_bindings(catalogue: &'static Catalogue, module: Range<usize>) -> &'static [BindingId] {
    let table = FIRST_HOST_TABLE + catalogue.number;
    let all = HOSTED[table].get_or_init(|| {
        let own = |row| BindingId::fixed(table, row);
        let rows = catalogue.names.iter().enumerate().map(|(row, entry)| {
            let (kind, meaning) = host_meaning(entry, own(row));
            (entry.name, if catalogue.is_guess() { BindingKind::Unknown } else { kind }, meaning)
        });
        define_table(table, rows);
        let shared = |entry: &HostName| counterpart(entry).filter(|(name, _)| *name == entry.name).map(|(_, id)| id);
        catalogue.names.iter().enumerate().map(|(row, entry)| shared(entry).unwrap_or(own(row))).collect()
    });
    &all[module]
}

/// The standard name that means the same.
fn counterpart(entry: &HostName) -> Option<(&'static str, BindingId)> {
    match entry.meaning {
        HostMeaning::Standard(name) => standard_binding(name).map(|(id, _)| (name, id)),
        HostMeaning::Syntax => {
            standard_binding(entry.name).filter(|(_, ours)| ours.is_common_form()).map(|(id, _)| (entry.name, id))
        }
        _ => None,
    }
}

fn host_meaning(entry: &HostName, id: BindingId) -> (BindingKind, Meaning) {
    if let Some((_, ours)) = counterpart(entry).and_then(|(name, _)| standard_binding(name)) {
        return (ours.kind, ours.meaning);
    }
    match entry.meaning {
        HostMeaning::Procedure(builtin) => (BindingKind::Builtin(builtin), Meaning::Builtin(builtin)),
        HostMeaning::Macro(_) => (BindingKind::Macro, Meaning::Macro(MacroId(id.0))),
        HostMeaning::Evaluator => (BindingKind::StandardValue("It may use or change any global."), Meaning::Eval),
        HostMeaning::Value | HostMeaning::Standard(_) => {
            (BindingKind::StandardValue("A value of this implementation."), Meaning::UnknownValue)
        }
        HostMeaning::Syntax => (BindingKind::Unknown, Meaning::Unknown),
    }
}

impl MacroId {
    /// If it is one of our definitions of an implementation's form: that, and the catalogue that has it.
    pub(in crate::expand) fn as_hosted(self) -> Option<(CatalogueForm, &'static Catalogue)> {
        let (table, row) = BindingId(self.0).as_fixed()?;
        let catalogue = Catalogue::numbered(table - FIRST_HOST_TABLE);
        let HostMeaning::Macro(definition) = catalogue.names[row].meaning else { return None };
        Some((definition, catalogue))
    }
}

/// How well a binding describes a name that several imports give: the project's, an implementation's, or the standard.
pub(in crate::expand) fn rank(id: BindingId) -> u8 {
    match id.as_fixed() {
        Some((table, _)) => u8::from(table >= FIRST_HOST_TABLE),
        None => 2,
    }
}

/// The states of a unit's own bindings, and of the fixed ones that it changed.
#[derive(Default)]
pub(in crate::expand) struct BindingStates {
    pub(in crate::expand) own: Table<BindingId, BindingState>,
    changed: FxHashMap<BindingId, BindingState>,
}

fn fixed_state((table, row): (usize, usize)) -> &'static BindingState {
    &STATES[table].get().expect("an id comes from a table that is made")[row]
}

impl Index<BindingId> for BindingStates {
    type Output = BindingState;

    #[inline]
    fn index(&self, id: BindingId) -> &BindingState {
        match id.as_fixed() {
            Some(place) => self.changed.get(&id).unwrap_or_else(|| fixed_state(place)),
            None => &self.own[id],
        }
    }
}

impl IndexMut<BindingId> for BindingStates {
    fn index_mut(&mut self, id: BindingId) -> &mut BindingState {
        match id.as_fixed() {
            Some(place) => self.changed.entry(id).or_insert_with(|| *fixed_state(place)),
            None => &mut self.own[id],
        }
    }
}
