//! Hover: what a name may hold, what a call calls and yields, and what a `test` sees.

use indexmap::IndexMap;
use schemeflow_syntax::{Datum, TextRange, write_symbol};

use super::values::{ShownValue, shortened};
use super::views::Depth;
use super::{Flow, Patience};
use crate::Snapshot;
use crate::core::Expr;
use crate::expand::BindingKind;
use crate::facts::{Possibility, Prober, Procedure, Subject};
use crate::ide::FilePosition;
use crate::source_map::Node;

/// The most values in one list.
const MAX_LISTED_VALUES: usize = 12;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    /// How a macro or special form is used, and a macro's rules.
    pub signature: Option<String>,
    pub sections: Vec<HoverSection>,
    /// The values are those that the project passes to a library. Another importer may pass others.
    pub is_from_callers: bool,
    /// The analysis that is under way may rule some of the values out.
    pub is_provisional: bool,
    /// The project has more callers than one answer follows.
    pub is_cut_short: bool,
    /// What the one procedure that it may be needs and returns. Program text in it is between backticks.
    pub contract: Option<String>,
    /// A sentence of ours: a builtin's description, or why there are no values.
    pub note: Option<String>,
    /// Why this use of a macro is not expanded. It may hold program text.
    pub obstacle: Option<String>,
    /// The comment above the definition. It is program text.
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HoverSection {
    /// Program text that the heading follows, as `f` in "`f` may be".
    pub subject: Option<String>,
    pub heading: &'static str,
    pub values: Vec<ShownValue>,
    /// Where to ask [`Snapshot::explain`] about these values.
    pub explained_at: Option<FilePosition>,
}

/// One line of a list of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HoverRow<'v> {
    One(&'v ShownValue),
    /// The first of this many lambdas that one definition holds.
    Group(&'v ShownValue, usize),
    /// How many more values there are.
    More(usize),
}

impl HoverSection {
    pub(super) fn new(heading: &'static str, values: Vec<ShownValue>) -> Self {
        Self { subject: None, heading, values, explained_at: None }
    }
}

impl Snapshot {
    /// A long list has one row for the lambdas of each definition, and is then cut short.
    pub fn hover_rows<'v>(&self, values: &'v [ShownValue]) -> Vec<HoverRow<'v>> {
        let mut groups: IndexMap<Result<_, usize>, (&ShownValue, usize)> = IndexMap::new();
        for (index, value) in values.iter().enumerate() {
            let holder = (values.len() > MAX_LISTED_VALUES).then(|| self.whereabouts(value).holder).flatten();
            groups.entry(holder.zip(value.location.map(|at| at.file)).ok_or(index)).or_insert((value, 0)).1 += 1;
        }
        let mut groups: Vec<(&ShownValue, usize)> = groups.into_values().collect();
        // A list that hid `unknown` would look more certain than it is.
        if let Some(unknown) =
            groups.iter().rposition(|(it, _)| it.label == "unknown").filter(|&it| it >= MAX_LISTED_VALUES)
        {
            groups.swap(MAX_LISTED_VALUES - 1, unknown);
        }
        let omitted: usize = groups.iter().skip(MAX_LISTED_VALUES).map(|(_, count)| count).sum();
        let row = |(value, count)| if count == 1 { HoverRow::One(value) } else { HoverRow::Group(value, count) };
        groups
            .into_iter()
            .take(MAX_LISTED_VALUES)
            .map(row)
            .chain((omitted > 0).then_some(HoverRow::More(omitted)))
            .collect()
    }

    pub fn hover(&self, at: FilePosition) -> Option<Hover> {
        if let Some((node, name)) = self.permission_at(at) {
            return Some(self.hover_permission(node, name));
        }
        let node = self.node_at(at)?;
        let subjects = |flow: &Flow| match self.datum(node) {
            Datum::Symbol(_) => flow.subjects_at(node),
            Datum::List(_) => flow.form_subjects(node),
            _ => Vec::new(),
        };
        let flows = self.flows_about(node, Patience::Prompt, &subjects);
        let mut hover = Hover { range: self.range(node).range, ..Hover::default() };
        match self.datum(node) {
            Datum::Symbol(name) => self.hover_name(&flows, node, name, &mut hover),
            Datum::List(_) => self.hover_form(&flows, node, &mut hover),
            _ => return None,
        }
        hover.sections.retain(|section| !section.values.is_empty());
        hover.is_from_callers = flows.iter().any(|flow| flow.is_among_callers) && !hover.sections.is_empty();
        let may_narrow = |section: &HoverSection| section.values.len() > 1 || section.values[0].label == "unknown";
        let has_depth = |depth| hover.sections.iter().any(may_narrow) && flows.iter().any(|flow| flow.depth == depth);
        (hover.is_provisional, hover.is_cut_short) = (has_depth(Depth::Provisional), has_depth(Depth::CutShort));
        (!hover.sections.is_empty()
            || hover.obstacle.is_some()
            || hover.note.is_some()
            || hover.comment.is_some()
            || hover.signature.is_some())
        .then_some(hover)
    }

    fn hover_name(&self, flows: &[Flow], node: Node, name: &str, hover: &mut Hover) {
        let form = self.spans(node.file).parent(node.id).map(|id| Node { id, ..node });
        if let Some(form) = form.filter(|&form| self.head(form) == Some(node)) {
            hover.sections = self.test_sections(flows, form);
        }
        let about = self.describe_name(self.range(node).start());
        (hover.note, hover.comment) = (about.doc.map(str::to_owned), about.comment);
        hover.obstacle = self.obstacle_at(node).map(str::to_owned);
        let mut values = Vec::new();
        let mut is_variable = false;
        for flow in flows {
            let subjects = flow.subjects_at(node);
            is_variable |= !subjects.is_empty();
            values.extend(flow.values(&subjects));
            // A name that we cannot see may be a macro, so it need not have an expression.
            if subjects.is_empty() && flow.bindings_at(node).any(|binding| binding.kind == BindingKind::Unknown) {
                values.push(flow.value(&Possibility::Unknown));
            }
            if let [Procedure::Builtin(builtin)] = flow.procedures(&subjects)[..] {
                hover.note = Some(builtin.get().doc.to_owned());
            }
        }
        let values = self.sorted_values(values);
        hover.contract = self.contract_at(flows, node).filter(|_| values.len() == 1);
        let shapes = about.signature.into_iter().chain(self.macro_rules(node)).filter(|_| !is_variable);
        hover.signature = shapes.reduce(|usage, rules| format!("{usage}\n\n{rules}"));
        if is_variable && values.is_empty() {
            hover.note = Some("No value reaches this in any run.".to_owned());
        }
        hover.sections.push(HoverSection {
            subject: Some(shortened(write_symbol(name))),
            explained_at: Some(self.range(node).start()),
            ..HoverSection::new(if values.len() == 1 { "is" } else { "may be" }, values)
        });
    }

    /// What the name at the cursor needs and returns, if it can only be one procedure.
    pub fn contract(&self, at: FilePosition) -> Option<String> {
        let node = self.node_at(at)?;
        self.contract_at(&self.flows_about(node, Patience::Prompt, &|flow| flow.subjects_at(node)), node)
    }

    fn contract_at(&self, flows: &[Flow], node: Node) -> Option<String> {
        let [flow] = flows else { return None };
        let [procedure] = flow.procedures(&flow.subjects_at(node))[..] else { return None };
        (flow.signatures(procedure).len() == 1)
            .then(|| flow.facts.contract(procedure, 0, &mut Prober::new(&flow.facts)))?
    }

    fn hover_form(&self, flows: &[Flow], node: Node, hover: &mut Hover) {
        let (mut callees, mut results, mut is_live, mut is_expression) = (Vec::new(), Vec::new(), false, false);
        for flow in flows {
            let operators = flow.calls_at(node).into_iter().filter_map(|call| flow.written_operator(call));
            callees.extend(flow.values(&operators.map(Subject::Expr).collect::<Vec<_>>()));
            let mut exprs = flow.exprs_at(node);
            exprs.retain(|&expr| !matches!(flow.program.exprs[expr], Expr::Define { .. }));
            is_expression |= !exprs.is_empty();
            is_live |= exprs.iter().any(|&expr| flow.facts.is_live(expr));
            results.extend(flow.values(&exprs.into_iter().map(Subject::Expr).collect::<Vec<_>>()));
        }
        if is_expression && results.is_empty() {
            hover.note = Some(if is_live { "It never returns." } else { "No run reaches this." }.to_owned());
        }
        let operator = self.head(node).map(|head| self.range(head).start());
        let heading = if callees.is_empty() { "Yields" } else { "Returns" };
        hover.sections = self.test_sections(flows, node);
        hover.sections.extend([
            HoverSection { explained_at: operator, ..HoverSection::new("Calls", self.sorted_values(callees)) },
            HoverSection {
                explained_at: Some(self.range(node).start()),
                ..HoverSection::new(heading, self.sorted_values(results))
            },
        ]);
    }
}
