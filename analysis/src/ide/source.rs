//! Positions in files, and the data at them: what every feature starts from.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, Forms, NodeId, Parse, Spans, TextRange, TextSize};
use smol_str::SmolStr;

use crate::database::{Db, source};
use crate::source_map::Node;
use crate::{FileId, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FilePosition {
    pub file: FileId,
    pub offset: TextSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileRange {
    pub file: FileId,
    pub range: TextRange,
}

impl FileRange {
    pub fn start(self) -> FilePosition {
        FilePosition { file: self.file, offset: self.range.start() }
    }
}

impl Snapshot {
    /// The id of the file at a normalised path. It is not read.
    pub fn file(&self, path: &Path) -> FileId {
        self.db.file_at(path).id(&self.db)
    }

    pub fn path(&self, file: FileId) -> &Path {
        self.db.file(file).path(&self.db)
    }

    /// The text that ranges refer to, or why there is none.
    pub fn source(&self, file: FileId) -> Result<&Arc<str>, String> {
        source::text(&self.db, self.db.file(file))
    }

    /// The text, which is empty if the file cannot be read.
    pub fn text(&self, file: FileId) -> &str {
        self.source(file).map_or("", |text| text)
    }

    pub fn parse(&self, file: FileId) -> &Parse {
        source::parse(&self.db, self.db.file(file))
    }

    pub(crate) fn forms(&self, file: FileId) -> &Arc<Forms> {
        source::forms(&self.db, self.db.file(file))
    }

    pub(crate) fn spans(&self, file: FileId) -> &Spans {
        source::spans(&self.db, self.db.file(file))
    }

    pub(crate) fn range(&self, node: Node) -> FileRange {
        FileRange { file: node.file, range: self.spans(node.file).range(node.id) }
    }

    /// The data around a cursor, outermost first. A cursor just after a name counts as on it.
    pub(crate) fn nodes_at(&self, at: FilePosition) -> Vec<Node> {
        let (forms, spans) = (self.forms(at.file), self.spans(at.file));
        let here = spans.path_at(at.offset);
        let starts_here = here.last().is_some_and(|&id| spans.range(id).start() == at.offset);
        let ends_in_name =
            |path: &Vec<NodeId>| path.last().is_some_and(|&id| matches!(forms.get(id), Datum::Symbol(_)));
        let before = at.offset.checked_sub(1.into()).filter(|_| !starts_here).map(|offset| spans.path_at(offset));
        before.filter(ends_in_name).unwrap_or(here).into_iter().map(|id| Node { file: at.file, id }).collect()
    }

    pub(super) fn datum(&self, node: Node) -> &Datum {
        self.forms(node.file).get(node.id)
    }

    /// The first element of a list.
    pub(super) fn head(&self, node: Node) -> Option<Node> {
        self.forms(node.file).items(node.id).first().map(|&id| Node { id, ..node })
    }

    /// The atom under the cursor, or the list whose parenthesis is.
    pub(super) fn node_at(&self, at: FilePosition) -> Option<Node> {
        let node = self.nodes_at(at).pop()?;
        let range = self.range(node).range;
        let on_edge = at.offset == range.start() || u32::from(at.offset) + 1 == u32::from(range.end());
        (on_edge || self.head(node).is_none()).then_some(node)
    }

    /// In order of path and position, each once.
    pub(super) fn sorted(&self, places: impl IntoIterator<Item = FileRange>) -> Vec<FileRange> {
        let mut places = Vec::from_iter(places);
        places.sort_unstable_by_key(|place| (place.file, place.range.start(), place.range.end()));
        places.dedup();
        let mut files = Vec::from_iter(places.chunk_by(|one, other| one.file == other.file));
        files.sort_by_cached_key(|places| self.path(places[0].file));
        files.concat()
    }

    pub(super) fn parent(&self, node: Node) -> Option<Node> {
        self.spans(node.file).parent(node.id).map(|id| Node { id, ..node })
    }

    /// Every datum of a file, at any depth.
    pub(super) fn all_nodes(&self, file: FileId) -> impl Iterator<Item = Node> + use<> {
        (0..self.forms(file).len() as u32).map(move |id| Node { file, id: NodeId(id) })
    }

    /// The data inside one, at any depth.
    pub(super) fn descendants(&self, node: Node) -> impl Iterator<Item = Node> {
        let (spans, end) = (self.spans(node.file), self.range(node).range.end());
        let later = (node.id.0 + 1..self.forms(node.file).len() as u32).map(NodeId);
        later.take_while(move |&id| spans.range(id).start() < end).map(move |id| Node { id, ..node })
    }

    /// The top-level form at the cursor, or in a library, the form of its body. An unclosed one reaches the next.
    pub fn definition_around(&self, at: FilePosition) -> Option<TextRange> {
        let (forms, mut found) = (self.forms(at.file), None);
        let mut level: Vec<Node> = forms.top_level().iter().map(|&id| Node { file: at.file, id }).collect();
        while let Some(&form) = level.iter().rfind(|&&form| self.range(form).range.start() <= at.offset) {
            let range = self.range(form).range;
            if forms.is_broken(form.id) {
                return Some(range.cover_offset(at.offset));
            }
            found = Some(range).filter(|range| range.contains_inclusive(at.offset));
            if found.is_none() || !self.starts_with(form, &["define-library", "library", "module", "begin"]) {
                break;
            }
            level = self.items(form);
        }
        found
    }

    pub(super) fn symbol_at(&self, node: Node) -> Option<&SmolStr> {
        self.forms(node.file).symbol(node.id)
    }

    /// The items of a list.
    pub(super) fn items(&self, node: Node) -> Vec<Node> {
        self.forms(node.file).items(node.id).iter().map(|&id| Node { id, ..node }).collect()
    }

    /// What follows the dot of a list.
    pub(super) fn tail(&self, node: Node) -> Option<Node> {
        if let Datum::Dotted(_, id) = *self.datum(node) { Some(Node { id, ..node }) } else { None }
    }

    /// Whether `node` is a list that starts with one of these words.
    pub(super) fn starts_with(&self, node: Node, words: &[&str]) -> bool {
        self.head(node).and_then(|head| self.symbol_at(head)).is_some_and(|word| words.contains(&word.as_str()))
    }

    /// Whether `node` stands among the bindings of a `let` or a `do`.
    pub(super) fn is_let_binding(&self, node: Node) -> bool {
        let Some((list, form)) = self.parent(node).and_then(|list| Some((list, self.parent(list)?))) else {
            return false;
        };
        self.starts_with(form, &["let", "let*", "letrec", "letrec*", "do"])
            && self.items(form).into_iter().find(|&item| self.symbol_at(item).is_none()) == Some(list)
    }

    pub(super) fn source_of(&self, node: Node) -> &str {
        &self.text(node.file)[self.range(node).range]
    }
}

/// The items in their order, each once.
pub(super) fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
