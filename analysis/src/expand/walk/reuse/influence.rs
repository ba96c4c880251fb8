//! Finds out what expanding one definition has changed, beside the tables that a copy fills.

use std::ops::{Deref, DerefMut};

use crate::expand::definitions::{Influence, Lengths};
use crate::expand::names::Names;
use crate::expand::scopes::ScopeState;
use crate::expand::walk::Expander;

/// Counts the times that it may have been changed.
#[derive(Default)]
pub(in crate::expand::walk) struct Watched<T> {
    value: T,
    changes: usize,
}

impl<T> Watched<T> {
    pub(super) fn changes(&self) -> usize {
        self.changes
    }

    pub(in crate::expand::walk) fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Watched<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Watched<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.changes += 1;
        &mut self.value
    }
}

pub(super) struct StateSizes {
    /// What other definitions read.
    shared: (ScopeState, [usize; 4]),
    /// What only the end of the expansion reads.
    reported: [usize; 5],
}

impl Expander<'_> {
    pub(super) fn lengths(&self) -> Lengths {
        let (program, names) = (&self.core.program, &self.env.names);
        Lengths {
            exprs: program.exprs.len() as u32,
            lambdas: program.lambdas.len() as u32,
            variables: program.variables.len() as u32,
            quoted: program.quoted.len() as u32,
            bindings: names.bindings.len() as u32,
            scopes: names.scopes.len() as u32,
            occurrences: names.occurrences.len() as u32,
            uncertain: names.uncertain.len() as u32,
            transformed: names.transformed.len() as u32,
            mentions: self.env.mentions.len() as u32,
            data: self.env.data.len() as u32,
            notes: self.env.notes.len() as u32,
            imported_uses: self.imported_uses.list.len() as u32,
            builtin_references: self.redefinitions.references.len() as u32,
            numbered_names: self.env.numbered,
            fuel_left: self.budget.left(),
        }
    }

    pub(super) fn footprint(&self) -> StateSizes {
        let program = &self.core.program;
        StateSizes {
            shared: (
                self.env.scopes[Names::ROOT],
                [
                    self.modules.changes(),
                    self.redefinitions.assigned_builtins,
                    self.staging.lasting_changes,
                    program.permissions.len(),
                ],
            ),
            reported: [
                self.problems.len(),
                self.env.names.permissions.len(),
                self.staging.size(),
                program.record_types.len(),
                program.forms.len() + program.exports.len(),
            ],
        }
    }

    pub(super) fn influence_since(&self, before: &StateSizes) -> Influence {
        let now = self.footprint();
        // Near the end of the fuel, what one definition spends decides what the next gets.
        if now.shared != before.shared || !self.budget.is_ample_after((0, 0)) {
            Influence::Wide
        } else if now.reported != before.reported {
            Influence::Contained
        } else {
            Influence::Copyable
        }
    }
}
