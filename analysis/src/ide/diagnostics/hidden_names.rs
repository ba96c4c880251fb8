//! Names that a `let` binds, and that its own bindings try to use.

use schemeflow_syntax::{Forms, NodeId, Spans};

use super::Diagnostic;
use crate::Code;
use crate::database::{Db, File, source};
use crate::findings::Fix;
use crate::source_map::Node;

struct SpannedForms<'t> {
    forms: &'t Forms,
    spans: &'t Spans,
}

/// A name of a `let`, written in one of its initialisers.
struct EarlyMention {
    id: NodeId,
    is_of_earlier: bool,
    /// The initialiser is a procedure.
    is_deferred: bool,
}

/// Says of each such unbound name which form would bind it there.
pub(super) fn explain_hidden_names(db: &dyn Db, file: File, all: &mut [Diagnostic]) {
    let is_unbound = |found: &Diagnostic| found.code == Code::UnboundVariable;
    let unbound: Vec<_> = all.iter().filter(|it| is_unbound(it)).map(|it| it.range).collect();
    for found in all.iter_mut().filter(|it| is_unbound(it)) {
        let text = SpannedForms { forms: source::forms(db, file), spans: source::spans(db, file) };
        let path = text.spans.path_at(found.range.start());
        let Some((&id, name)) = path.last().and_then(|id| Some((id, text.forms.symbol(*id)?))) else { continue };
        let mut lets = path.iter().rev().filter_map(|&form| text.mentions(form));
        let Some((head, mentions)) = lets.find(|(_, all)| all.iter().any(|it| it.id == id)) else { continue };
        let keyword = match () {
            _ if mentions.iter().all(|it| it.is_of_earlier) => Some("let*"),
            _ if mentions.iter().all(|it| it.is_deferred) => Some("letrec"),
            _ => mentions.iter().all(|it| it.is_of_earlier || it.is_deferred).then_some("letrec*"),
        };
        // Another of its names may mean something outside, which the new form would hide.
        let is_reported = |it: &EarlyMention| unbound.contains(&text.spans.range(it.id));
        let keyword = keyword.filter(|_| mentions.iter().all(is_reported));
        let advice = keyword.map(|keyword| format!("; use `{keyword}`")).unwrap_or_default();
        found.message = format!("`{name}` is not defined here: a `let` binds its names only in its body{advice}");
        found.fix = keyword.map(|keyword| Fix::Replace(Node { file: file.id(db), id: head }, keyword.to_owned()));
    }
}

impl SpannedForms<'_> {
    fn starts_with(&self, form: NodeId, words: &[&str]) -> bool {
        self.forms
            .items(form)
            .first()
            .and_then(|&it| self.forms.symbol(it))
            .is_some_and(|it| words.contains(&it.as_str()))
    }

    /// The keyword of a `let` that has no name, and where its initialisers mention its variables.
    fn mentions(&self, form: NodeId) -> Option<(NodeId, Vec<EarlyMention>)> {
        let &[head, list, _, ..] = self.forms.items(form) else { return None };
        let pair = |&pair: &NodeId| match *self.forms.items(pair) {
            [name, value] => Some((self.forms.symbol(name)?, value)),
            _ => None,
        };
        let list = Some(self.forms.items(list)).filter(|_| self.starts_with(form, &["let"]))?;
        let pairs: Vec<_> = list.iter().map(pair).collect::<Option<_>>()?;
        let mut mentions = Vec::new();
        for (own, &(_, value)) in pairs.iter().enumerate() {
            let is_deferred = self.starts_with(value, &["lambda", "λ", "case-lambda"]);
            let ids = (value.0..self.forms.len() as u32).map(NodeId);
            for id in ids.take_while(|&id| self.spans.range(id).start() < self.spans.range(value).end()) {
                let bound = pairs.iter().position(|&(name, _)| self.forms.symbol(id) == Some(name));
                mentions.extend(bound.map(|bound| EarlyMention { id, is_of_earlier: bound < own, is_deferred }));
            }
        }
        Some((head, mentions))
    }
}
