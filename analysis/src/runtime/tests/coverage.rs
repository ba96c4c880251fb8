//! Whether what an analysis says is true of a concrete run.

use schemeflow_syntax::Spans;

use super::observe::{Observed, Seen};
use crate::checks::{AllOwn, flow_findings};
use crate::core::{Expr, ExprId};
use crate::facts::{Facts, Possibility, Procedure, Subject};
use crate::findings::{Code, Finding};
use crate::link::Linked;
use crate::source_map::{Node, Origin};

pub(super) struct Case<'a> {
    pub(super) text: &'a str,
    pub(super) expansion: &'a Linked,
    pub(super) spans: &'a Spans,
    pub(super) observed: &'a Observed,
}

pub(super) fn covers(possibility: &Possibility, seen: &Seen) -> bool {
    match (possibility, seen) {
        (Possibility::Unknown, _) | (Possibility::Procedure(Procedure::Continuation(_)), Seen::SomeContinuation) => {
            true
        }
        (Possibility::Procedure(possible), Seen::Procedure(called)) => possible == called,
        (Possibility::Data { kind, value, .. }, Seen::Data(own_kind, written)) => {
            kind == own_kind && value.as_ref().is_none_or(|value| written.is_empty() || value == written)
        }
        _ => false,
    }
}

impl Case<'_> {
    /// The first thing that the run did and the facts deny. Its first word says what kind of thing.
    pub(super) fn fault(&self, facts: &Facts) -> Option<String> {
        let Observed { evaluated, values, returns, permissions, .. } = self.observed;
        if let Some(&expr) = evaluated.iter().filter(|&&expr| !facts.is_live(expr) || !facts.is_reached(expr)).min() {
            return Some(format!("liveness: {} ran", self.shown(Subject::Expr(expr))));
        }
        for (subject, seen) in values {
            let possibilities = facts.possibilities(&[*subject]);
            if !possibilities.iter().any(|possibility| covers(possibility, seen)) {
                return Some(format!("value: {} was {seen:?}, not among {possibilities:?}", self.shown(*subject)));
            }
        }
        for &(call, maker) in returns {
            if !facts.returns(call).contains(&maker) || !facts.returns_to(&[maker]).receivers.contains(&call) {
                return Some(format!(
                    "return: {} gave its value to {}",
                    self.shown(Subject::Expr(maker)),
                    self.shown(Subject::Expr(call))
                ));
            }
        }
        for &(test, enabled) in permissions {
            let (always, sometimes) = facts.permissions(test);
            if always & !enabled != 0 || enabled & !sometimes != 0 {
                return Some(format!("permissions: {} had {enabled:b}", self.shown(Subject::Expr(test))));
            }
        }
        let finding = flow_findings(facts, &self.expansion.map, &AllOwn, &|_| None, &|| {})
            .into_iter()
            .find(|finding| self.is_false(finding))?;
        Some(format!("finding: {:?} at {}: {}", finding.code, self.code(finding.first), finding.message))
    }

    pub(super) fn is_false(&self, finding: &Finding) -> bool {
        if let (Some(first), Some((_, message))) = (finding.moved_from, finding.related.first()) {
            return self.is_false(&Finding::new(finding.code, first, message));
        }
        let (Linked { program, map, .. }, observed) = (self.expansion, self.observed);
        let is_here = |expr: ExprId| map.exprs[expr] == Origin::Written(finding.first);
        let goes_on = || observed.succeeded.iter().chain(&observed.handled).copied();
        let is_of_run = finding.message.starts_with("the program's run");
        match finding.code {
            Code::UnreachableBranch => {
                observed.evaluated.iter().any(|&expr| self.arm_within(expr, finding) == Some(expr))
            }
            // A dead clause starts with a test that may run, but is not an expression itself.
            Code::UnreachableCode => {
                observed.evaluated.iter().any(|&expr| is_here(expr) && !matches!(program.exprs[expr], Expr::If { .. }))
            }
            Code::NotAProcedure | Code::WrongArity | Code::WrongType if is_of_run => observed.is_finished,
            Code::NotAProcedure => goes_on().any(is_here),
            Code::WrongArity if finding.message.starts_with("called with") => goes_on().any(is_here),
            Code::WrongType if finding.message.contains("but gets") && finding.message.contains(" here, ") => {
                goes_on().any(|call| program.exprs[call].children().any(is_here))
            }
            // A callback is not called for an empty list.
            Code::WrongArity if finding.message.contains("` passes ") => false,
            Code::CallAlwaysFails if is_of_run => observed.is_finished,
            Code::WrongArity | Code::WrongType | Code::CallAlwaysFails => observed.is_finished && self.reaches(finding),
            Code::UsedBeforeDefinition if is_of_run => observed.is_finished,
            Code::UsedBeforeDefinition => observed.is_finished && observed.evaluated.iter().copied().any(is_here),
            Code::UncaughtException => observed.handled.iter().copied().any(is_here),
            Code::PermissionDenied => observed.permissions.iter().any(|&(test, enabled)| {
                map.exprs[test]
                    .site()
                    .is_some_and(|it| it == finding.first || Some(it) == finding.related.last().map(|it| it.0))
                    && matches!(program.exprs[test], Expr::Permitted(needed) if needed & !enabled == 0)
            }),
            Code::NeverForced => observed.evaluated.iter().copied().any(is_here),
            _ => false,
        }
    }

    /// Whether the run made the call that a finding is about: the one that it is at, or else at an operand of.
    pub(super) fn reaches(&self, finding: &Finding) -> bool {
        let Linked { program, map, .. } = self.expansion;
        let is_here = |expr: ExprId| map.exprs[expr] == Origin::Written(finding.first);
        let is_at_operand = finding.message.contains(" here, ");
        self.observed
            .made
            .iter()
            .any(|&call| if is_at_operand { program.exprs[call].children().any(is_here) } else { is_here(call) })
    }

    /// The last clause of a `cond` is also the arm of the clause before it, and that arm runs its test.
    fn arm_within(&self, expr: ExprId, finding: &Finding) -> Option<ExprId> {
        let arm =
            self.expansion.map.arms.get(&expr).filter(|arm| (arm.first, arm.last) == (finding.first, finding.last));
        let mut pending: Vec<ExprId> = arm.map(|_| self.expansion.program.exprs[expr].children())?.collect();
        while let Some(inner) = pending.pop() {
            if self.expansion.map.arms.get(&inner) == arm {
                return Some(inner);
            }
            pending.extend(self.expansion.program.exprs[inner].children());
        }
        Some(expr)
    }

    fn code(&self, node: Node) -> String {
        let range = self.spans.range(node.id);
        format!("`{:.60}` (byte {:?})", &self.text[range], range.start())
    }

    pub(super) fn shown(&self, subject: Subject) -> String {
        let origin = match subject {
            Subject::Expr(expr) => self.expansion.map.exprs[expr],
            Subject::Variable(variable) => self.expansion.map.variables[variable],
        };
        format!("{subject:?} {}", origin.site().map(|node| self.code(node)).unwrap_or_default())
    }
}
