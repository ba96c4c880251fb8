//! Libraries that matter to a program only where it mentions them.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::outline::{GlobalAccess, Outline};

/// A library that, like all that it imports, only names procedures and constants, and has no state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Passive {
    /// Stands for the stamps of them all.
    pub(super) stamp: u64,
    /// Their number and their expressions, counted once for each way that leads to them.
    pub(super) units: usize,
    pub(super) size: usize,
    /// It is greater than that of each import.
    pub(super) depth: usize,
}

impl Passive {
    /// `imports` says the same of each of its imports.
    pub(crate) fn of(outline: &Outline, imports: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        let is_stateless = outline.forms.iter().all(|form| {
            form.is_inert
                && !form.has_literal
                && form.mentions.iter().all(|&(_, access)| access < GlobalAccess::Assigns)
        });
        let is_closed = outline.unread_imports.is_empty() && outline.outside.is_empty();
        (is_stateless && is_closed && outline.pinned.is_empty() && !outline.opens_to_assignment()).then_some(())?;
        let own = Self { stamp: outline.stamp, units: 1, size: outline.size, depth: 0 };
        { imports }.try_fold(own, |all, import| {
            let import = import?;
            Some(Self {
                stamp: FixedState::default().hash_one((all.stamp, import.stamp)),
                units: all.units.saturating_add(import.units),
                size: all.size.saturating_add(import.size),
                depth: all.depth.max(import.depth + 1),
            })
        })
    }
}
