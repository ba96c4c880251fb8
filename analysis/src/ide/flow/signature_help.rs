//! The parameters of whatever the call being typed may call.

use std::ops::Range;

use schemeflow_syntax::{Datum, NodeId, TextSize, datum_end};

use super::Patience;
use crate::Snapshot;
use crate::expand::BindingKind;
use crate::facts::{Prober, Procedure};
use crate::ide::FilePosition;
use crate::ide::source::distinct;
use crate::source_map::Node;

const MAX_SIGNATURES: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// Byte ranges of the label.
    pub parameters: Vec<Range<usize>>,
    /// The parameter that the argument under the cursor goes to, if any does.
    pub active: Option<usize>,
    /// Plain text.
    pub doc: Option<String>,
}

impl Signature {
    /// A keyword parameter takes the argument that follows its keyword, and no other.
    fn after(self, previous: &str) -> Self {
        let word = |index: usize| &self.label[self.parameters[index].clone()];
        let is_keyword = |index: usize| word(index).starts_with("#:") || word(index).ends_with(':');
        let named = (0..self.parameters.len()).find(|&index| is_keyword(index) && word(index) == previous);
        Self { active: named.or(self.active.filter(|&index| !is_keyword(index))), ..self }
    }
}

impl Snapshot {
    pub fn signatures(&self, at: FilePosition) -> Vec<Signature> {
        for items in self.lists_being_typed(at) {
            let finished = items.iter().filter(|&&item| self.spans(at.file).range(item).end() < at.offset).count();
            let Some(&id) = items.first() else { continue };
            let operator = Node { file: at.file, id };
            // A list of bindings or a clause is no call, but is part of the form around it.
            if self.starts_binding(operator) || finished == 0 && self.symbol_at(operator).is_none() {
                continue;
            }
            let Some(argument) = finished.checked_sub(1) else { break };
            let signatures = match self.kind_at(operator) {
                Some(BindingKind::Macro | BindingKind::Keyword(_)) => self.form_signatures(at, items, argument),
                _ => {
                    let previous = &self.text(at.file)[self.spans(at.file).range(items[argument])];
                    self.call_signatures(operator, argument).into_iter().map(|it| it.after(previous)).collect()
                }
            };
            if !signatures.is_empty() || self.symbol_at(operator).is_some() {
                return signatures;
            }
        }
        Vec::new()
    }

    /// A binding that has no value yet binds nothing, so only its place shows what it is.
    fn starts_binding(&self, name: Node) -> bool {
        self.is_bound_here(name) || self.parent(name).is_some_and(|binding| self.is_let_binding(binding))
    }

    /// Once a body has lines of its own, the form's shape is no longer news.
    fn form_signatures(&self, at: FilePosition, items: &[NodeId], argument: usize) -> Vec<Signature> {
        let node = |&id: &NodeId| Node { file: at.file, id };
        let is_named = items.get(1).is_some_and(|second| self.symbol_at(node(second)).is_some());
        let is_first_line =
            !self.text(at.file)[self.range(node(&items[0])).range.start().into()..at.offset.into()].contains('\n');
        let shape = |(label, doc): (String, _)| {
            let absent =
                [" [loop]", " [ellipsis]"].into_iter().find(|it| !is_named && items.len() > 1 && label.contains(it));
            signature(absent.map_or(label.clone(), |it| label.replacen(it, "", 1)), doc, argument)
        };
        let is_news = |it: &Signature| {
            let active = it.active.map(|index| &it.label[it.parameters[index].clone()]);
            is_first_line || active.is_some_and(|name| !["body", "form", "value"].contains(&name))
        };
        self.usages(node(&items[0])).into_iter().take(MAX_SIGNATURES).map(shape).filter(is_news).collect()
    }

    fn call_signatures(&self, operator: Node, argument: usize) -> Vec<Signature> {
        let mut labels = Vec::new();
        for flow in self.flows_about(operator, Patience::Prompt, &|flow| flow.subjects_at(operator)) {
            let mut prober = Prober::new(&flow.facts);
            for procedure in flow.procedures(&flow.subjects_at(operator)).into_iter().take(MAX_SIGNATURES) {
                let doc = if let Procedure::Builtin(builtin) = procedure { Some(builtin.get().doc) } else { None };
                for (clause, label) in flow.signatures(procedure).into_iter().enumerate().take(MAX_SIGNATURES) {
                    let parts =
                        doc.map(str::to_owned).into_iter().chain(flow.facts.contract(procedure, clause, &mut prober));
                    labels.push((label, parts.reduce(|doc, contract| format!("{doc} {contract}"))));
                }
            }
        }
        // No run reaches the call, but the name still has a definition.
        if labels.is_empty() {
            labels = self.usages(operator);
        }
        distinct(labels).into_iter().take(MAX_SIGNATURES).map(|(label, doc)| signature(label, doc, argument)).collect()
    }

    /// The elements of each list that is open at the cursor, though it may never be closed: the innermost first.
    fn lists_being_typed(&self, at: FilePosition) -> impl Iterator<Item = &[NodeId]> {
        let (text, forms, spans) = (self.text(at.file), self.forms(at.file), self.spans(at.file));
        let last_written = text[..usize::from(at.offset)].trim_end().len().checked_sub(1);
        let path = last_written.map(|offset| spans.path_at(TextSize::new(offset as u32))).unwrap_or_default();
        path.into_iter().rev().filter_map(move |id| {
            let (Datum::List(items), range) = (forms.get(id), spans.range(id)) else { return None };
            let last_end = items.last().map(|&last| spans.range(last).end());
            let is_closed = text[range].ends_with([')', ']']) && last_end != Some(range.end());
            (text[range].starts_with(['(', '[']) && (at.offset < range.end() || !is_closed)).then_some(&**items)
        })
    }
}

fn signature(label: String, doc: Option<String>, argument: usize) -> Signature {
    let mut parameters = Vec::new();
    // The parameter that takes every further argument.
    let mut rest = None;
    let (mut start, end) = (1, label.strip_suffix(')').unwrap_or(&label).len());
    while start < end {
        let Some(text) = label.get(start..end) else { break };
        let enclosed = text.starts_with(['|', '(']).then(|| datum_end(text)).flatten();
        let length = enclosed.or_else(|| text.find(' ')).unwrap_or(text.len());
        match text[..length].trim_end_matches(']') {
            _ if start == 1 => {}
            "." => rest = Some(parameters.len()),
            "..." | "…" => rest = parameters.len().checked_sub(1),
            _ => parameters.push(start..start + length),
        }
        start += length + 1;
    }
    let active = Some(rest.map_or(argument, |rest| argument.min(rest))).filter(|&index| index < parameters.len());
    Signature { label, parameters, active, doc }
}
