//! What earlier inputs mean for the expansion of the next one: their imports, macros, records and variables.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, Forms, NodeId, Spans, write_string};
use smol_str::SmolStr;

/// Forms that may bring in names, besides macros' uses and words that start with `define`.
const DECLARING_WORDS: &[&str] =
    &["import", "use-modules", "use", "library", "module", "begin", "cond-expand", "let-syntax", "letrec-syntax"];
const READING_WORDS: &[&str] = &["load", "include", "include-ci"];

/// Tells a top-level form from every other of its session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FormId(pub(super) u32);

pub(super) struct Declaration {
    pub(super) id: FormId,
    pub(super) text: String,
    /// What it defines, as written. A later form with the same subject takes its place.
    subject: String,
    pub(super) symbols: Vec<SmolStr>,
}

#[derive(Clone, Default)]
pub(super) struct History {
    pub(super) declarations: Vec<Arc<Declaration>>,
    /// The names that `define` has given a value.
    pub(super) variables: FxHashSet<SmolStr>,
}

/// One top-level form of an input.
pub(super) struct Written<'w> {
    pub(super) id: FormId,
    pub(super) node: NodeId,
    pub(super) forms: &'w Forms,
    pub(super) spans: &'w Spans,
    pub(super) text: &'w str,
    /// Where its relative paths start.
    pub(super) folder: &'w Path,
}

impl Written<'_> {
    pub(super) fn word(&self) -> &str {
        self.forms.items(self.node).first().and_then(|&head| self.forms.symbol(head)).map_or("", SmolStr::as_str)
    }

    pub(super) fn reads_files(&self) -> bool {
        READING_WORDS.contains(&self.word()) || ["import", "use-modules"].contains(&self.word())
    }

    /// The path of a `(load "…")`.
    pub(super) fn loaded_path(&self) -> Option<&str> {
        let path = *self.forms.items(self.node).get(1).filter(|_| self.word() == "load")?;
        if let Datum::String(path) = self.forms.get(path) { Some(path) } else { None }
    }

    /// The name in `(define name …)`, `(define (name …) …)` and their like.
    fn defined_name(&self) -> Option<&SmolStr> {
        let target = *self.forms.items(self.node).get(1)?;
        std::iter::successors(Some(target), |&list| self.forms.items(list).first().copied())
            .find_map(|it| self.forms.symbol(it))
    }

    fn symbols(&self) -> impl Iterator<Item = &SmolStr> {
        let (whole, from_here) = (self.spans.range(self.node), (self.node.0..self.forms.len() as u32).map(NodeId));
        from_here
            .take_while(move |&id| whole.contains_range(self.spans.range(id)))
            .filter_map(|id| self.forms.symbol(id))
    }

    fn source_of(&self, node: NodeId) -> &str {
        &self.text[self.spans.range(node)]
    }

    /// Its text, with paths that hold from any folder.
    fn portable_text(&self) -> String {
        if !READING_WORDS.contains(&self.word()) {
            return self.source_of(self.node).to_owned();
        }
        let part = |&item: &NodeId| match self.forms.get(item) {
            Datum::String(path) => write_string(&self.folder.join(&**path).to_string_lossy()),
            _ => self.source_of(item).to_owned(),
        };
        format!("({})", self.forms.items(self.node).iter().map(part).collect::<Vec<_>>().join(" "))
    }

    fn subject(&self) -> String {
        let name = match (self.word(), self.forms.items(self.node)) {
            ("define-library" | "library", &[_, name, ..]) => Some(self.source_of(name).to_owned()),
            (word, _) if word.starts_with("define") => self.defined_name().map(SmolStr::to_string),
            _ => None,
        };
        name.unwrap_or_else(|| self.portable_text())
    }
}

impl History {
    /// Drops what the form defines anew.
    pub(super) fn make_way_for(&mut self, form: &Written) {
        let subject = form.subject();
        // A record's other names outlive a variable that takes the name of its type.
        let is_replaced = |earlier: &Declaration| {
            earlier.subject == subject && (form.word() != "define" || earlier.text[1..].starts_with("define-syntax"))
        };
        self.declarations.retain(|earlier| !is_replaced(earlier));
        if form.word().starts_with("define-syntax") {
            self.variables.remove(subject.as_str());
        }
    }

    pub(super) fn record(&mut self, form: &Written, is_macro_use: bool) {
        let word = form.word();
        if word == "define" {
            self.variables.extend(form.defined_name().cloned());
        } else if is_macro_use || word.starts_with("define") || DECLARING_WORDS.contains(&word) || form.reads_files() {
            let (text, subject, symbols) = (form.portable_text(), form.subject(), form.symbols().cloned().collect());
            self.declarations.push(Arc::new(Declaration { id: form.id, text, subject, symbols }));
        }
    }
}
