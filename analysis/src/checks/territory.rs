//! Whose code is whose, in a program that is linked from several files.

use crate::source_map::Node;

/// From the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ownership {
    Own,
    /// Other programs include it too, and it shows only what holds in all of them.
    Shared,
    /// It has findings of its own, which hold for every importer.
    Imported,
}

pub(crate) trait Territory: Sync {
    fn ownership(&self, node: Node) -> Ownership;
}

/// Gives the program's import that makes this top-level code of a library run.
pub(crate) type ImportFinder<'f> = &'f dyn Fn(Node) -> Option<Node>;

/// A program that owns all of its code.
pub(crate) struct AllOwn;

impl Territory for AllOwn {
    fn ownership(&self, _: Node) -> Ownership {
        Ownership::Own
    }
}
