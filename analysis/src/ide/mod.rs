//! Editor features, one file each, as methods of [`Snapshot`]. They speak in byte ranges and know nothing of LSP.

mod allow;
mod call_graph;
mod call_hierarchy;
mod calls;
mod code_lens;
mod diagnostics;
mod explain;
mod flow;
mod hover;
mod implementation;
mod inlay_hints;
mod names;
mod quick_fixes;
mod report;
mod returns;
mod signature_help;
mod state_graph;
mod values;

use std::path::Path;
use std::sync::Arc;

use schemeflow_syntax::{Datum, Forms, NodeId, Parse, Spans, TextRange, TextSize};
use smol_str::SmolStr;

pub use self::call_graph::{CallEdge, CallGraph};
pub use self::call_hierarchy::CallGroup;
pub use self::calls::Callable;
pub use self::code_lens::CallerCount;
pub use self::diagnostics::Diagnostic;
pub use self::explain::{Explanation, Step};
pub use self::hover::{Hover, HoverSection};
pub use self::inlay_hints::InlayHint;
pub use self::names::{
    Completion, Completions, DocumentSymbol, Highlight, NameKind, RenameTarget, SemanticToken, WorkspaceSymbol,
};
pub use self::quick_fixes::QuickFix;
pub use self::report::{Report, ReportedCall, ReportedReference, ReportedValue};
pub use self::signature_help::Signature;
pub use self::values::Value;
use crate::database::{self, Db, source, workspace};
use crate::expand::{Expansion, Header, Sources};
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

/// Replaces a range of one file's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub text: String,
}

impl FileRange {
    pub fn start(self) -> FilePosition {
        FilePosition { file: self.file, offset: self.range.start() }
    }
}

impl Snapshot {
    /// The id of a normalised path. Nothing is read.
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

    /// The Scheme files under a folder.
    pub fn files_under(&self, folder: &Path) -> Vec<FileId> {
        workspace::listing(&self.db, self.db.file_at(folder)).iter().map(|file| file.id(&self.db)).collect()
    }

    /// Reads what the workspace index needs of a file, so that no later question has to.
    pub fn index(&self, file: FileId) {
        self.header(file);
    }

    /// Whether `other` is part of a program that `file` is analysed in.
    pub fn depends_on(&self, file: FileId, other: FileId) -> bool {
        self.roots(file).into_iter().any(|root| workspace::members(&self.db, self.db.file(root)).contains(&other))
    }

    pub(crate) fn header(&self, file: FileId) -> &Header {
        workspace::header(&self.db, self.db.file(file))
    }

    pub(crate) fn forms(&self, file: FileId) -> &Forms {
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

    /// The files whose programs this one is analysed in: its outermost includers, or else itself. Never empty.
    pub(crate) fn roots(&self, file: FileId) -> Vec<FileId> {
        workspace::roots(&self.db, self.db.file(file)).iter().map(|root| root.id(&self.db)).collect()
    }

    pub(crate) fn expansion(&self, root: FileId) -> &Expansion {
        database::flow::expansion(&self.db, self.db.file(root))
    }

    /// For expanding outside a query.
    pub(crate) fn sources(&self) -> impl Sources {
        workspace::Sources(&self.db)
    }

    /// The files of a file's project, itself among them.
    pub(crate) fn workspace_files(&self, near: FileId) -> Vec<FileId> {
        let root = &workspace::project(&self.db, self.db.file(near)).root;
        let mut files = root.as_deref().map(|root| self.files_under(root)).unwrap_or_default();
        if !files.contains(&near) {
            files.push(near);
        }
        files
    }

    /// Those of [`Self::workspace_files`] whose text holds `word`, in any case. None is parsed.
    pub(crate) fn files_mentioning(&self, near: FileId, word: &str) -> Vec<FileId> {
        let word = word.to_ascii_lowercase();
        let mentions = |file: &FileId| {
            self.poll();
            source::glimpse(&self.db, self.db.file(*file)).is_some_and(|text| text.to_ascii_lowercase().contains(&word))
        };
        self.workspace_files(near).into_iter().filter(mentions).collect()
    }

    /// The libraries of the project and its library paths, in order of name, each with a file that defines it.
    pub(crate) fn library_names(&self, near: FileId) -> Vec<(&[SmolStr], FileId)> {
        let folders = workspace::search_path(&self.db, self.db.file(near)).iter();
        let libraries = folders.flat_map(|&folder| &workspace::index(&self.db, folder).libraries);
        let mut names: Vec<_> = libraries.map(|(name, files)| (name.as_slice(), files[0])).collect();
        names.sort_by_key(|&(name, _)| name);
        names.dedup_by_key(|&mut (name, _)| name);
        names
    }
}
