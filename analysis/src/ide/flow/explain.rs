//! Why is this value here, and where does this lambda go?

use schemeflow_syntax::{Datum, excerpt};

use super::values::{ANY_DATUM, ShownValue, shortened};
use super::{Callers, Flow, Patience};
use crate::facts::{self, Possibility, Procedure, Subject};
use crate::findings::Fix;
use crate::ide::diagnostics::Diagnostic;
use crate::ide::source::distinct;
use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;
use crate::{Code, FileId, Snapshot};

/// The most values, or destinations, in one answer.
const MAX_EXPLANATIONS: usize = 50;
const MAX_SUBJECT_LENGTH: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Explanation {
    /// The value, the place reached or the finding that the steps lead to.
    pub subject: ShownValue,
    pub steps: Vec<ExplanationStep>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ExplanationStep {
    pub message: String,
    pub location: FileRange,
}

impl Snapshot {
    /// How each value under the cursor gets there, or just the one with this label.
    /// At the start of a finding, and with no label, it explains the finding.
    pub fn explain(&self, at: FilePosition, label: Option<&str>, callers: Callers) -> Vec<Explanation> {
        let findings = self.diagnostics(at.file).iter().filter(|it| label.is_none() && it.range.start() == at.offset);
        let of_finding = findings.map(|finding| self.explain_finding(at.file, finding)).find(|it| !it.is_empty());
        let of_values = |node: Node| {
            let flows = match callers {
                Callers::Anyone => self.whole_flows(at.file),
                Callers::Project => self.flows_about(node, Patience::Final, &|flow| flow.subjects_at(node)),
            };
            self.explain_values(&flows, node, label, MAX_EXPLANATIONS)
        };
        of_finding.or_else(|| self.node_at(at).map(of_values)).unwrap_or_default()
    }

    /// Whether these explanations of the cursor's values start at what a library's unknown importer passes.
    pub fn turns_on_importers(&self, at: FilePosition, explanations: &[Explanation]) -> bool {
        let starts = explanations.iter().filter_map(|it| it.steps.first());
        let mut places =
            starts.map(|step| FilePosition { file: step.location.file, offset: step.location.range.start() });
        let is_open_parameter = |flow: &Flow, node: Node| {
            flow.subjects_at(node).into_iter().any(|subject| {
                matches!(subject, Subject::Variable(_))
                    && flow.facts.possibilities(&[subject]).contains(&Possibility::Unknown)
            })
        };
        self.roots(at.file).into_iter().any(|root| self.has_libraries(root))
            && places.any(|place| {
                self.node_at(place)
                    .is_some_and(|node| self.whole_flows(at.file).iter().any(|it| is_open_parameter(it, node)))
            })
    }

    /// The start of the expression that [`Self::explain`] and [`Self::flows_to`] take the cursor to be on.
    pub fn asked_about(&self, at: FilePosition) -> Option<String> {
        self.nodes_at(at).pop().map(|node| excerpt(self.source_of(node), MAX_SUBJECT_LENGTH))
    }

    /// How the values that cause a finding get there. For one that is about a call path, that path.
    pub fn explain_finding(&self, file: FileId, finding: &Diagnostic) -> Vec<Explanation> {
        let of_values = self
            .cause(file, finding)
            .map(|node| self.explain_values(&self.own_flows(file), node, None, MAX_EXPLANATIONS))
            .unwrap_or_default();
        if !of_values.is_empty() || finding.related.is_empty() {
            return of_values;
        }
        let step = |(location, message): &(FileRange, String)| ExplanationStep {
            message: message.clone(),
            location: *location,
        };
        let location = Some(FileRange { file, range: finding.range });
        let subject = ShownValue::other(finding.message.clone(), location);
        vec![Explanation { subject, steps: finding.related.iter().map(step).collect() }]
    }

    /// How the first value that causes a finding gets there, less the places that it already links.
    pub fn steps_to_finding(&self, file: FileId, finding: &Diagnostic) -> Vec<ExplanationStep> {
        let first =
            self.cause(file, finding).and_then(|node| self.explain_values(&self.own_flows(file), node, None, 1).pop());
        let is_news = |step: &ExplanationStep| {
            step.location != FileRange { file, range: finding.range }
                && finding.related.iter().all(|(linked, _)| *linked != step.location)
        };
        first.into_iter().flat_map(|explanation| explanation.steps).filter(is_news).collect()
    }

    /// Whether [`Self::explain_finding`] has something to go on.
    pub fn is_explainable(&self, file: FileId, finding: &Diagnostic) -> bool {
        !finding.related.is_empty() || self.cause(file, finding).is_some()
    }

    /// The expression whose values a finding is about.
    fn cause(&self, file: FileId, finding: &Diagnostic) -> Option<Node> {
        let reported =
            finding.moved_from.or(self.nodes_at(FilePosition { file, offset: finding.range.start() }).pop())?;
        match (finding.code, &finding.fix) {
            (Code::UnreachableBranch, Some(Fix::ReplaceWithLiveArm { test, .. })) => Some(*test),
            (Code::UnreachableBranch, _) => self.deciding_test(reported),
            (Code::WrongArity | Code::NotAProcedure, _) => self.head(reported),
            (Code::WrongType, _) => Some(reported),
            _ => None,
        }
    }

    /// The test or key of the conditional that has this arm.
    fn deciding_test(&self, arm: Node) -> Option<Node> {
        let node = |id| Node { file: arm.file, id };
        let Datum::List(form) = self.datum(node(self.spans(arm.file).parent(arm.id)?)) else { return None };
        let Datum::Symbol(keyword) = self.datum(node(form[0])) else { return None };
        if !keyword.eq_ignore_ascii_case("cond") {
            return form.get(1).copied().map(node);
        }
        // A clause is dead because its own test is never true, or if that is never reached, the one before always is.
        let is_reached = |test: &Node| {
            self.own_flows(arm.file)
                .iter()
                .any(|flow| flow.exprs_at(*test).iter().any(|&expr| flow.facts.is_live(expr)))
        };
        let clauses = form[1..].iter().rev().skip_while(|&&clause| clause != arm.id).take(2);
        clauses.filter_map(|&clause| self.head(node(clause))).find(is_reached)
    }

    fn explain_values(&self, flows: &[Flow], node: Node, label: Option<&str>, most: usize) -> Vec<Explanation> {
        let mut explanations: Vec<Explanation> = Vec::new();
        for flow in flows {
            for subject in flow.subjects_at(node) {
                for possibility in flow.facts.possibilities(&[subject]) {
                    let value = flow.value(&possibility);
                    let is_asked = |label| {
                        label == value.label
                            || (label == ANY_DATUM && possibility.is_datum())
                            || label == self.title(&value)
                            || self.group_title(&value).is_some_and(|title| title == label)
                    };
                    let is_new = explanations.iter().all(|known| known.subject != value);
                    if is_new && label.is_none_or(is_asked) && explanations.len() < most {
                        let steps = flow.steps(flow.facts.explain(subject, &possibility, &|| self.poll()));
                        explanations.push(Explanation { subject: value, steps });
                    }
                }
            }
        }
        explanations
    }

    /// The places that the lambda under the cursor reaches, each with the way there.
    pub fn flows_to(&self, at: FilePosition) -> Vec<Explanation> {
        let mut explanations = Vec::new();
        for flow in self.flows_with_callers(at.file) {
            let named = self.node_at(at).map(|node| flow.procedures(&flow.subjects_at(node))).unwrap_or_default();
            let mut lambdas: Vec<_> = named
                .into_iter()
                .filter_map(|procedure| if let Procedure::Lambda(lambda) = procedure { Some(lambda) } else { None })
                .collect();
            for node in self.nodes_at(at).into_iter().rev() {
                if lambdas.is_empty() {
                    let made_here = flow.map.lambdas.iter().filter(|(_, origin)| origin.site() == Some(node));
                    lambdas.extend(made_here.map(|(lambda, _)| lambda));
                }
            }
            let ways = lambdas.into_iter().flat_map(|lambda| flow.facts.destinations(lambda, &|| self.poll()));
            explanations.extend(ways.filter_map(|way| self.destination(flow.steps(way))));
        }
        distinct(explanations).into_iter().take(MAX_EXPLANATIONS).collect()
    }

    fn destination(&self, steps: Vec<ExplanationStep>) -> Option<Explanation> {
        let location = steps.last()?.location;
        let source = self.text(location.file)[location.range].lines().next().unwrap_or_default();
        Some(Explanation { subject: ShownValue::other(shortened(source.to_owned()), Some(location)), steps })
    }
}

impl Flow<'_> {
    /// Those that are in the user's code.
    fn steps(&self, steps: Vec<facts::FlowStep>) -> Vec<ExplanationStep> {
        let placed = |step: facts::FlowStep| {
            let location = match step.at {
                Subject::Expr(expr) => self.expr_place(expr),
                Subject::Variable(variable) => self.place(self.map.variables[variable]),
            };
            Some(ExplanationStep { message: step.message, location: location? })
        };
        let mut steps: Vec<ExplanationStep> = steps.into_iter().filter_map(placed).collect();
        steps.dedup();
        steps
    }
}
