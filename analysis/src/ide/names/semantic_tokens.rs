//! What each name in a file is, for colouring.

use schemeflow_syntax::TextRange;

use super::NameKind;
use crate::expand::{BindingKind, Role};
use crate::{FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct SemanticToken {
    /// It lies on one line.
    pub range: TextRange,
    pub kind: NameKind,
    pub is_definition: bool,
    pub is_standard: bool,
}

impl Snapshot {
    /// In order of position.
    pub fn semantic_tokens(&self, file: FileId) -> Vec<SemanticToken> {
        let (text, spans) = (self.text(file), self.spans(file));
        let all =
            self.name_tables(file).into_iter().flat_map(|names| names.occurrences.iter().map(move |it| (names, it)));
        let mut found: Vec<_> = all.filter(|(_, occurrence)| occurrence.node.file == file).collect();
        found.sort_by_key(|(_, occurrence)| (occurrence.node, occurrence.role));
        found.dedup_by_key(|(_, occurrence)| occurrence.node);
        let tokens = found.into_iter().filter_map(|(names, occurrence)| {
            let (kind, range) =
                (names.bindings[names.origin(occurrence.binding)].kind, spans.range(occurrence.node.id));
            // `'` and its like are read as names.
            let is_word = !text[range].starts_with(['\'', '`', ',', '#']) && !text[range].contains(['\r', '\n']);
            Some(SemanticToken {
                range,
                kind: NameKind::of(kind).filter(|_| is_word)?,
                is_definition: occurrence.role == Role::Definition,
                is_standard: matches!(kind, BindingKind::Builtin(_) | BindingKind::StandardValue(_)),
            })
        });
        tokens.collect()
    }
}
