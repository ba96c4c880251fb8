//! Data without positions, and the positions beside them.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rowan::{TextRange, TextSize};
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::Number;

/// A datum of one file. Ids are dense and in preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// Most lists are short, and then take no allocation.
type Items = SmallVec<[NodeId; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Boolean(bool),
    Number(Number),
    Char(char),
    String(Box<str>),
    Symbol(SmolStr),
    /// `#:key`, without the `#:`.
    Keyword(SmolStr),
    Bytevector(Box<[u8]>),
    List(Items),
    /// At least one element, and a tail that is a list only if it carries a label.
    Dotted(Items, NodeId),
    Vector(Items),
    /// `#0#`: the labelled datum, which may enclose this one and is never itself a reference.
    Reference(NodeId),
    /// `#!optional`, `#!eof` and the like, without the `#!`.
    Directive(SmolStr),
    /// Broken syntax, or that of another implementation.
    Opaque,
}

/// The data of a file. An edit to whitespace or comments gives an equal value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Forms {
    pub(crate) data: Vec<Datum>,
    pub(crate) top_level: Vec<NodeId>,
    /// Sorted.
    pub(crate) broken: Vec<NodeId>,
    pub(crate) lang: Option<SmolStr>,
    pub(crate) flags: Vec<SmolStr>,
    pub(crate) script_header: Option<Box<str>>,
}

impl Forms {
    /// One form that no text spells. `data` are its parts in preorder.
    pub fn of_one(data: Vec<Datum>) -> Self {
        Self { data, top_level: vec![NodeId(0)], ..Self::default() }
    }

    pub fn top_level(&self) -> &[NodeId] {
        &self.top_level
    }

    /// The number of data at every depth.
    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn is_empty(&self) -> bool {
        self.data.is_empty()
    }

    pub fn get(&self, id: NodeId) -> &Datum {
        &self.data[id.0 as usize]
    }

    pub fn symbol(&self, id: NodeId) -> Option<&SmolStr> {
        if let Datum::Symbol(name) = self.get(id) { Some(name) } else { None }
    }

    /// The items of a list, up to its dot. Any other datum has none.
    pub fn items(&self, id: NodeId) -> &[NodeId] {
        if let Datum::List(items) | Datum::Dotted(items, _) = self.get(id) { items } else { &[] }
    }

    /// How many data this one has at every depth, itself included. Their ids follow its own.
    pub fn size_of(&self, id: NodeId) -> u32 {
        let last_part = |&id: &NodeId| match self.get(id) {
            Datum::List(items) | Datum::Vector(items) => items.last().copied(),
            Datum::Dotted(_, tail) => Some(*tail),
            _ => None,
        };
        std::iter::successors(Some(id), last_part).last().unwrap_or(id).0 - id.0 + 1
    }

    /// These data, which hash alike wherever in a file they stand.
    pub fn stretch(&self, ids: Range<NodeId>) -> impl Hash {
        Stretch(&self.data[ids.start.0 as usize..ids.end.0 as usize])
    }

    /// What the text says beside its data.
    pub fn preamble(&self) -> impl Hash {
        (&self.lang, &self.flags, &self.script_header)
    }

    /// Every symbol at every depth.
    pub fn symbols(&self) -> impl Iterator<Item = &SmolStr> {
        (0..self.len() as u32).filter_map(|id| self.symbol(NodeId(id)))
    }

    /// The name on the `#lang` line.
    pub fn lang(&self) -> Option<&str> {
        self.lang.as_deref()
    }

    /// Whether the text has a flag such as `#!r6rs`, named without the `#!`.
    pub fn has_flag(&self, name: &str) -> bool {
        self.flags.iter().any(|flag| flag == name)
    }

    /// What [`crate::script_header`] gives.
    pub fn script_header(&self) -> Option<&str> {
        self.script_header.as_deref()
    }

    /// Whether a top-level form is unclosed or holds a syntax error. It still has its best-effort content.
    pub fn is_broken(&self, top_level: NodeId) -> bool {
        self.broken.binary_search(&top_level).is_ok()
    }
}

struct Stretch<'f>(&'f [Datum]);

impl Hash for Stretch<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for datum in self.0 {
            match datum {
                // In preorder, the number of items is enough to tell which they are.
                Datum::List(items) | Datum::Vector(items) | Datum::Dotted(items, _) => {
                    (std::mem::discriminant(datum), items.len()).hash(state);
                }
                _ => datum.hash(state),
            }
        }
    }
}

/// Where each datum of a [`Forms`] is written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spans {
    pub(crate) ranges: Vec<TextRange>,
    /// A top-level form is its own parent.
    pub(crate) parents: Vec<NodeId>,
}

impl Spans {
    pub fn range(&self, id: NodeId) -> TextRange {
        self.ranges[id.0 as usize]
    }

    /// The list or vector that directly holds `id`.
    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        Some(self.parents[id.0 as usize]).filter(|&parent| parent != id)
    }

    /// The data that contain `offset`, outermost first. A datum does not contain its end.
    pub fn path_at(&self, offset: TextSize) -> Vec<NodeId> {
        let started = self.ranges.partition_point(|range| range.start() <= offset);
        let last_started = started.checked_sub(1).map(|index| NodeId(index as u32));
        let mut path: Vec<NodeId> = std::iter::successors(last_started, |&id| self.parent(id))
            .filter(|&id| self.range(id).contains(offset))
            .collect();
        path.reverse();
        path
    }
}
