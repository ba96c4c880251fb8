//! What an indirect call calls, shown after its operator.

use std::collections::BTreeMap;

use schemeflow_syntax::{Datum, TextSize, write_symbol};

use super::Definitions;
use crate::Snapshot;
use crate::core::{Expr, ExprId};
use crate::facts::{Possibility, Procedure, Subject};
use crate::ide::FileRange;
use crate::ide::flow::Flow;
use crate::ide::flow::values::{Value, shortened};
use crate::source_map::Origin;

/// The most callees that one hint names.
const MAX_HINTED_CALLEES: usize = 3;

#[derive(Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    /// Labelled by name alone.
    pub callees: Vec<Value>,
    /// How many more there are.
    pub omitted: usize,
}

impl Snapshot {
    pub fn inlay_hints(&self, within: FileRange) -> Vec<InlayHint> {
        // `None` where some copy of the call is obvious or unknown.
        let mut hints: BTreeMap<TextSize, Option<Vec<Value>>> = BTreeMap::new();
        for flow in self.flows(within.file) {
            let definitions = Definitions::of(&flow);
            for (call, origin) in flow.map.exprs.iter() {
                let Origin::Written(node) = *origin else { continue };
                let operator = (node.file == within.file).then(|| flow.written_operator(call)).flatten();
                let Some((operator, head)) = operator.zip(self.head(node)) else { continue };
                let offset = self.range(head).range.end();
                if within.range.contains_inclusive(offset) {
                    let found = hidden_callees(&flow, &definitions, operator, self.datum(head));
                    let hint = hints.entry(offset).or_insert(Some(Vec::new()));
                    *hint = hint.take().zip(found).map(|(earlier, found)| [earlier, found].concat());
                }
            }
        }
        let hint = |(offset, callees): (TextSize, Option<Vec<Value>>)| {
            let mut callees = self.sorted_values(callees?);
            let omitted = callees.len().saturating_sub(MAX_HINTED_CALLEES);
            callees.truncate(MAX_HINTED_CALLEES);
            (!callees.is_empty()).then_some(InlayHint { offset, callees, omitted })
        };
        hints.into_iter().filter_map(hint).collect()
    }
}

/// What the operator may be, unless a reader sees that at once or we cannot say.
fn hidden_callees(flow: &Flow, definitions: &Definitions, operator: ExprId, head: &Datum) -> Option<Vec<Value>> {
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
        callees.push(Value { label: shortened(write_symbol(&name)), location: flow.procedure_place(procedure) });
    }
    (callees.is_empty() || !is_obvious).then_some(callees)
}

fn is_spelling_of(written: &str, name: &str) -> bool {
    written.strip_suffix(name).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with([':', '.', '/']))
}
