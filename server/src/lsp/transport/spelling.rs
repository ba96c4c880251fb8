//! Answers with URIs as the client wrote them. The URI type respells some: a raw space or `λ` comes back escaped.

use rustc_hash::FxHashMap;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// From our spelling to the client's, where they differ.
#[derive(Default)]
pub(super) struct Spellings(FxHashMap<String, String>);

impl Spellings {
    pub(super) fn learn(&mut self, written: &str) {
        match Url::parse(written).map(String::from) {
            Ok(ours) if ours == written => _ = self.0.remove(&ours),
            Ok(ours) => _ = self.0.insert(ours, written.to_owned()),
            Err(_) => {}
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn restore(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    match (key.as_str(), field) {
                        ("uri", Value::String(uri)) => *uri = self.theirs(std::mem::take(uri)),
                        ("changes", Value::Object(edits)) => {
                            *edits =
                                std::mem::take(edits).into_iter().map(|(uri, it)| (self.theirs(uri), it)).collect();
                        }
                        (_, field) => self.restore(field),
                    }
                }
            }
            _ => {}
        }
    }

    fn theirs(&self, ours: String) -> String {
        self.0.get(&ours).cloned().unwrap_or(ours)
    }
}
