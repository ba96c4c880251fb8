//! What an indirect call calls, shown after its operator.

use std::collections::BTreeMap;

use schemeflow_syntax::{Datum, TextSize, write_symbol};

use super::LambdaOrigins;
use crate::Snapshot;
use crate::core::{Expr, ExprId};
use crate::facts::{Possibility, Procedure, Subject};
use crate::ide::FileRange;
use crate::ide::flow::Flow;
use crate::ide::flow::values::{ShownValue, ValueSort, shortened};
use crate::ide::source::distinct;
use crate::source_map::{Node, Origin};

/// A longer hint would push the code away, and hover has room for it.
const MAX_HINT_LENGTH: usize = 32;
const MAX_HINTED_CALLEES: usize = 3;

#[derive(Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    /// The callees' names. It is program text.
    pub label: String,
}

impl Snapshot {
    pub fn inlay_hints(&self, within: FileRange) -> Vec<InlayHint> {
        // `None` where some copy of the call is obvious or unknown.
        let mut hints: BTreeMap<TextSize, Option<Vec<ShownValue>>> = BTreeMap::new();
        let operators =
            |flow: &Flow| self.operators(flow, within).into_iter().map(|(it, _)| Subject::Expr(it)).collect();
        for flow in self.flows_within(within, &operators) {
            let definitions = LambdaOrigins::of(&flow);
            for (operator, head) in self.operators(&flow, within) {
                let found = hidden_callees(&flow, &definitions, operator, self.datum(head));
                let hint = hints.entry(self.range(head).range.end()).or_insert(Some(Vec::new()));
                *hint = hint.take().zip(found).map(|(earlier, found)| [earlier, found].concat());
            }
        }
        let hint = |(offset, callees): (TextSize, Option<Vec<ShownValue>>)| {
            let callees = self.sorted_values(callees?);
            if callees.is_empty() || callees.len() > MAX_HINTED_CALLEES {
                return None;
            }
            let names: Vec<String> = callees.iter().map(|it| self.hinted_name(it)).collect();
            let label = names.join(" | ");
            // Names that are alike tell nothing apart.
            let is_telling = distinct(&names).len() == names.len();
            (is_telling && label.chars().count() <= MAX_HINT_LENGTH).then_some(InlayHint { offset, label })
        };
        hints.into_iter().filter_map(hint).collect()
    }

    fn hinted_name(&self, callee: &ShownValue) -> String {
        let line = |at: FileRange| self.text(at.file)[..at.range.start().into()].matches('\n').count() + 1;
        match (self.whereabouts(callee).holder, callee.location) {
            (Some(holder), _) => format!("lambda in {holder}"),
            (None, Some(at)) if callee.sort == ValueSort::Anonymous => format!("lambda:{}", line(at)),
            _ => callee.label.clone(),
        }
    }

    /// The operator of each call that is written in the range, as an expression and as a datum.
    fn operators(&self, flow: &Flow, within: FileRange) -> Vec<(ExprId, Node)> {
        let operator = |(call, origin): (ExprId, &Origin)| match *origin {
            Origin::Written(node) if node.file == within.file => flow.written_operator(call).zip(self.head(node)),
            _ => None,
        };
        let operators = flow.map.exprs.iter().filter_map(operator);
        operators.filter(|&(_, head)| within.range.contains_inclusive(self.range(head).range.end())).collect()
    }
}

/// What the operator may be, unless a reader sees that at once or we cannot say.
fn hidden_callees(flow: &Flow, definitions: &LambdaOrigins, operator: ExprId, head: &Datum) -> Option<Vec<ShownValue>> {
    let mut callees = Vec::new();
    let mut is_obvious = true;
    for possibility in flow.facts.possibilities(&[Subject::Expr(operator)]) {
        let procedure = match possibility {
            Possibility::Procedure(procedure) => procedure,
            Possibility::Data { .. } => continue,
            Possibility::Unknown => return None,
        };
        let name = flow.name(procedure);
        // A prefixed import still shows the name.
        is_obvious &= matches!(head, Datum::Symbol(written) if is_spelling_of(written, &name))
            || match procedure {
                Procedure::Lambda(lambda) => {
                    definitions.names(operator, lambda) || flow.program.lambdas[lambda].in_prelude
                }
                Procedure::Builtin(_) => matches!(flow.program.exprs[flow.undemanded(operator)], Expr::Builtin(_)),
                Procedure::Record(_) | Procedure::Continuation(_) => false,
            };
        callees.push(ShownValue {
            label: shortened(write_symbol(&name)),
            ..flow.value(&Possibility::Procedure(procedure))
        });
    }
    (callees.is_empty() || !is_obvious).then_some(callees)
}

fn is_spelling_of(written: &str, name: &str) -> bool {
    written.strip_suffix(name).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with([':', '.', '/']))
}
