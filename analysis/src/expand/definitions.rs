//! Where each top-level definition of a unit went, so that its next expansion can copy those that were not edited.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::interface::Shared;
use super::names::{BindingId, ScopeId};
use super::scopes::{BindingState, ScopeState, UnboundNote};
use crate::core::{ExprId, Table, VarId};
use crate::source_map::Node;

/// Stands for a value that is too large to keep.
pub(super) type Fingerprint = u64;

pub(super) fn fingerprint(value: impl Hash) -> Fingerprint {
    FixedState::default().hash_one(value)
}

/// What the expander knew of a unit's definitions, beside what the unit itself has.
pub(crate) struct Definitions {
    /// Of all that is not in `list`: the other forms, and what the first pass made of them.
    pub(super) skeleton: Fingerprint,
    /// In the order that they are expanded.
    pub(super) list: Vec<Definition>,
    /// How many of them were copied from the expansion before.
    pub(crate) copied: usize,

    pub(super) binding_states: Table<BindingId, BindingState>,
    pub(super) scope_states: Table<ScopeId, ScopeState>,
    pub(super) imported: Vec<(BindingId, Shared)>,
    pub(super) mentions: Vec<(Option<BindingId>, BindingId)>,
    pub(super) data: Vec<Node>,
    /// The bindings that stand for unbound names.
    pub(super) unbound: FxHashSet<BindingId>,
    pub(super) notes: Vec<(SmolStr, ScopeId, UnboundNote)>,
    pub(super) imported_uses: Vec<(OpaqueImport, VarId)>,
}

/// An imported macro that is not expanded. All its uses of one sort call one procedure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct OpaqueImport {
    pub(super) origin: Shared,
    pub(super) assigns_everything: bool,
}

/// A form that is written at top level, and comes to one variable or expression.
#[derive(Clone)]
pub(super) struct Definition {
    pub(super) form: Node,
    /// How many data it has, at every depth.
    pub(super) size: u32,
    pub(super) text: Fingerprint,
    /// Nothing until it is expanded.
    pub(super) trace: Option<DefinitionTrace>,
}

/// What expanding a definition did.
#[derive(Clone, Copy)]
pub(super) struct DefinitionTrace {
    pub(super) start: Lengths,
    pub(super) end: Lengths,
    pub(super) value: ExprId,
    pub(super) influence: Influence,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Influence {
    /// It only added to the tables that [`Lengths`] counts, so a copy does as well.
    Copyable,
    /// It left more, such as a finding, but nothing that another definition reads.
    Contained,
    /// Other definitions might expand otherwise without it.
    Wide,
}

/// How much the expander has made and spent so far.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub(super) exprs: u32,
    pub(super) lambdas: u32,
    pub(super) variables: u32,
    pub(super) quoted: u32,
    pub(super) bindings: u32,
    pub(super) scopes: u32,
    pub(super) occurrences: u32,
    pub(super) uncertain: u32,
    pub(super) transformed: u32,
    pub(super) mentions: u32,
    pub(super) data: u32,
    pub(super) notes: u32,
    pub(super) imported_uses: u32,
    pub(super) builtin_references: u32,
    pub(super) numbered_names: u32,
    pub(super) fuel_left: (usize, u64),
}

impl Definition {
    pub(super) fn holds(&self, node: Node) -> bool {
        has_datum((self.form, self.size), node)
    }
}

/// Whether a form of this many data is the datum, or has it at some depth.
pub(crate) fn has_datum((form, size): (Node, u32), node: Node) -> bool {
    node.file == form.file && (form.id.0..form.id.0 + size).contains(&node.id.0)
}
