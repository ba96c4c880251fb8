//! `permission-denied` and `permission-may-be-denied`.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::Reporter;
use crate::core::{BodyId, Expr, ExprId, Permissions};
use crate::findings::{Code, Finding};
use crate::source_map::Node;

/// What the copies of one `test` form do.
#[derive(Default)]
struct Outcomes {
    may_pass: bool,
    /// A copy that may fail, and what some stack of its is sure to lack.
    failing: Option<(ExprId, Permissions)>,
}

impl Reporter<'_> {
    pub(super) fn report_permissions(&mut self) {
        let facts = self.facts;
        let mut tests: BTreeMap<Node, Outcomes> = BTreeMap::new();
        for (_, expr) in facts.program().exprs.iter().filter(|_| facts.layout().all_permissions != 0) {
            if let Expr::If { test, then, otherwise } = *expr
                && let Expr::Permitted(needed) = facts.program().exprs[test]
                && facts.is_live(test)
                && let Some(node) = facts.layout().places[test].parent.and_then(|form| self.site(form))
            {
                let outcomes = tests.entry(node).or_default();
                outcomes.may_pass |= facts.is_live(then);
                let missing =
                    facts.stacks(test, facts.open()).iter().fold(0, |all, stack| all | needed & !stack.sometimes);
                if facts.is_live(otherwise) && missing != 0 {
                    outcomes.failing = Some((test, missing));
                }
            }
        }
        for (node, outcomes) in tests {
            let Some((test, missing)) = outcomes.failing else { continue };
            let names = self.names(missing);
            let (code, message) = if outcomes.may_pass {
                (Code::PermissionMayBeDenied, format!("this test may fail: some callers deny {names}"))
            } else {
                (Code::PermissionDenied, format!("this test always fails: its callers deny {names}"))
            };
            let related = self.denying_path(test, 1 << missing.trailing_zeros());
            self.findings.push(Finding { related, ..Finding::new(code, node, message) });
        }
    }

    fn names(&self, permissions: Permissions) -> String {
        let all = self.facts.program().permissions.iter().enumerate();
        let names: Vec<_> =
            all.filter(|(bit, _)| permissions >> bit & 1 != 0).map(|(_, name)| format!("`{name}`")).collect();
        names.join(" or ")
    }

    /// The nearest `frame` that denies the permission, and the calls from there to the test.
    fn denying_path(&self, test: ExprId, permission: Permissions) -> Vec<(Node, String)> {
        let (facts, layout) = (self.facts, self.facts.layout());
        let mut callers: FxHashMap<BodyId, Vec<ExprId>> = FxHashMap::default();
        for &(site, callee) in facts.open().calls.iter().filter(|&&(site, _)| facts.is_live(site)) {
            callers.entry(callee).or_default().push(site);
        }
        let mut onward: FxHashMap<ExprId, ExprId> = FxHashMap::default();
        let mut pending = VecDeque::from([test]);
        while let Some(site) = pending.pop_front() {
            if let Some(frame) = self.denying_frame(site, permission) {
                let denial = (frame, format!("this frame denies {}", self.names(permission)));
                let calls =
                    std::iter::successors(Some(site), |site| onward.get(site).copied()).filter(|&call| call != test);
                let path = std::iter::once(denial)
                    .chain(calls.map(|call| (call, format!("then {} is called", facts.callee_name(call)))));
                return path.filter_map(|(expr, message)| Some((self.site(expr)?, message))).collect();
            }
            if layout.marks_at(site, 0) & permission == 0 {
                for caller in callers.remove(&layout.places[site].body).into_iter().flatten() {
                    // A call with several callees keeps its first way on, or the path could loop.
                    onward.entry(caller).or_insert_with(|| {
                        pending.push_back(caller);
                        site
                    });
                }
            }
        }
        Vec::new()
    }

    fn denying_frame(&self, site: ExprId, permission: Permissions) -> Option<ExprId> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let denies = |&expr: &ExprId| matches!(program.exprs[expr], Expr::Frame { permissions, .. } if permissions & permission == 0);
        let mut around = std::iter::successors(Some(site), |&expr| layout.places[expr].parent);
        (layout.marks_at(site, permission) & permission == 0).then(|| around.find(denies)).flatten()
    }
}
