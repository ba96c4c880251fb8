//! The parameters of whatever the call being typed may call.

use std::ops::Range;

use schemeflow_syntax::{Datum, NodeId, TextSize, datum_end};

use super::Patience;
use crate::Snapshot;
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

impl Snapshot {
    pub fn signatures(&self, at: FilePosition) -> Vec<Signature> {
        let Some(items) = self.list_being_typed(at) else { return Vec::new() };
        let finished = items.iter().filter(|&&item| self.spans(at.file).range(item).end() < at.offset).count();
        let Some(argument) = finished.checked_sub(1) else { return Vec::new() };
        let mut labels = Vec::new();
        let operator = Node { file: at.file, id: items[0] };
        for flow in self.flows_about(self.range(operator).start(), Patience::Prompt, &|flow| flow.subjects_at(operator))
        {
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
        distinct(labels).into_iter().take(MAX_SIGNATURES).map(|(label, doc)| signature(label, doc, argument)).collect()
    }

    /// The elements of the innermost list that is open at the cursor, though it may never be closed.
    fn list_being_typed(&self, at: FilePosition) -> Option<&[NodeId]> {
        let (text, forms, spans) = (self.text(at.file), self.forms(at.file), self.spans(at.file));
        let last_written = text[..usize::from(at.offset)].trim_end().len().checked_sub(1)?;
        spans.path_at(TextSize::new(last_written as u32)).into_iter().rev().find_map(|id| {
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
    let (mut start, end) = (1, label.len() - 1);
    while start < end {
        let text = &label[start..end];
        let barred = text.starts_with('|').then(|| datum_end(text)).flatten();
        let length = barred.or_else(|| text.find(' ')).unwrap_or(text.len());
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
