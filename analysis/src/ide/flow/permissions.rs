//! Hover on a `test` and on a permission's name.

use indexmap::IndexMap;
use schemeflow_syntax::write_symbol;

use super::values::{ShownValue, shortened};
use super::{Flow, Hover, HoverSection};
use crate::Snapshot;
use crate::core::{Expr, ExprId, Permissions};
use crate::expand::Keyword;
use crate::source_map::Node;

const USES: [(Keyword, &str); 4] = [
    (Keyword::Test, "Asked for by"),
    (Keyword::Grant, "Granted by"),
    (Keyword::Frame, "Left enabled by"),
    (Keyword::Principal, "Held by"),
];

impl Flow<'_> {
    /// The live conditions of the `test` form at a datum.
    fn tests_at(&self, form: Node) -> Vec<ExprId> {
        let conditions = self.exprs_at(form).into_iter().filter_map(|expr| match self.program.exprs[expr] {
            Expr::If { test, .. } => Some(self.undemanded(test)),
            _ => None,
        });
        conditions
            .filter(|&it| matches!(self.program.exprs[it], Expr::Permitted(_)) && self.facts.is_live(it))
            .collect()
    }
}

impl Snapshot {
    pub(super) fn hover_permission(&self, node: Node, name: &str) -> Hover {
        let mentions = self.permission_mentions(node.file, name);
        let section = |(keyword, heading)| {
            let own = mentions.iter().filter(|mention| mention.keyword == keyword);
            let forms = own.filter_map(|mention| self.parent(self.parent(mention.node)?));
            HoverSection::new(heading, self.sorted_values(forms.map(|form| self.security_form(form))))
        };
        let is_asked = mentions.iter().any(|mention| mention.keyword == Keyword::Test);
        let note = if is_asked { "A permission." } else { "A permission that no test in the project asks for." };
        Hover {
            range: self.range(node).range,
            sections: USES.into_iter().map(section).filter(|section| !section.values.is_empty()).collect(),
            note: Some(note.to_owned()),
            ..Hover::default()
        }
    }

    /// As `(frame (draw) …)`.
    fn security_form(&self, form: Node) -> ShownValue {
        let start: Vec<&str> = self.items(form).into_iter().take(2).map(|item| self.source_of(item)).collect();
        let words: Vec<&str> = start.iter().flat_map(|part| part.split_whitespace()).collect();
        ShownValue::other(shortened(format!("({} …)", words.join(" "))), Some(self.range(form)))
    }

    /// If the form is a `test`: each permission by whether it is enabled there, and the frames that deny what it asks for.
    pub(super) fn test_sections(&self, flows: &[Flow], form: Node) -> Vec<HoverSection> {
        if flows.iter().all(|flow| flow.tests_at(form).is_empty()) {
            return Vec::new();
        }
        let mut sections = enabled_sections(flows, form);
        let mut deniers: IndexMap<String, Vec<ShownValue>> = IndexMap::new();
        for flow in flows.iter().chain(&self.callers_flows(form.file)) {
            for denial in flow.tests_at(form).into_iter().flat_map(|test| flow.facts.denials(test)) {
                let frame = flow.map.exprs[denial.frame].site().map(|frame| self.security_form(frame));
                for name in flow.facts.permission_names(denial.missing) {
                    deniers.entry(shortened(write_symbol(name))).or_default().extend(frame.clone());
                }
            }
        }
        sections.extend(deniers.into_iter().map(|(name, frames)| HoverSection {
            subject: Some(name),
            ..HoverSection::new("is denied by", self.sorted_values(frames))
        }));
        sections
    }
}

fn enabled_sections(flows: &[Flow], form: Node) -> Vec<HoverSection> {
    let mut seen: IndexMap<&str, (bool, bool)> = IndexMap::new();
    for flow in flows {
        for (always, sometimes) in flow.tests_at(form).into_iter().map(|test| flow.facts.permissions(test)) {
            for (index, name) in flow.program.permissions.iter().enumerate() {
                let has = |set: Permissions| set & (1 << index) != 0;
                let state = seen.entry(name).or_insert((true, false));
                *state = (state.0 && has(always), state.1 || has(always | sometimes));
            }
        }
    }
    let section = |heading, state: (bool, bool)| {
        let names = seen.iter().filter(|&(_, &own)| own == state);
        HoverSection::new(heading, names.map(|(name, _)| ShownValue::other(write_symbol(name), None)).collect())
    };
    vec![
        section("Enabled on every stack", (true, true)),
        section("Enabled on some stacks", (false, true)),
        section("Denied on every stack", (false, false)),
    ]
}
