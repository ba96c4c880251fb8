//! `permission-denied` and `permission-may-be-denied`: at the test, or for a library's test at the program's call.

use std::collections::BTreeMap;

use super::Reporter;
use super::territory::Ownership;
use crate::core::{Expr, ExprId, Permissions};
use crate::facts::Denial;
use crate::findings::{Code, Finding, Fix, Grant};
use crate::source_map::{Node, Origin};

impl Reporter<'_> {
    /// `fatal` are the denials of the calls that are said to fail.
    pub(super) fn report_permissions(&mut self, fatal: &[Denial]) {
        let mut copies: BTreeMap<Node, Vec<(ExprId, Permissions)>> = BTreeMap::new();
        for (test, needed) in self.facts.permission_tests() {
            self.site(test).into_iter().for_each(|form| copies.entry(form).or_default().push((test, needed)));
        }
        for (form, mut tests) in copies {
            let may_pass = tests.iter().any(|&(test, _)| self.may_pass(test));
            let code = if may_pass { Code::PermissionMayBeDenied } else { Code::PermissionDenied };
            tests.retain(|&(test, _)| self.arm_of(test, 2).is_some_and(|arm| self.facts.is_live(arm)));
            let missing = tests.iter().fold(0, |all, &(test, needed)| all | needed & self.facts.lacking_at(test));
            if missing == 0 {
                continue;
            }
            let denials: Vec<Denial> = tests.iter().flat_map(|&(test, _)| self.facts.denials(test)).collect();
            let names = self.permissions_named(missing, "or");
            let message = if may_pass {
                format!("this test may fail: some callers deny {names}")
            } else {
                format!("this test always fails: its callers deny {names}")
            };
            self.findings.push(self.denial_finding(code, form, message, &denials));
            if self.territory.ownership(form) != Ownership::Own {
                let is_told =
                    |denial: &&Denial| fatal.iter().any(|it| it.test == denial.test && it.calls == denial.calls);
                self.report_at_own_calls(code, denials.iter().filter(|denial| !is_told(denial)));
            }
        }
    }

    fn report_at_own_calls<'d>(&mut self, code: Code, denials: impl Iterator<Item = &'d Denial>) {
        let mut by_call: BTreeMap<Node, Vec<Denial>> = BTreeMap::new();
        for denial in denials {
            let own = self.own_call_of(denial).and_then(|call| self.site(call));
            own.into_iter().for_each(|place| by_call.entry(place).or_default().push(denial.clone()));
        }
        for (place, denials) in by_call {
            let test = self.holder(denials[0].test).map_or("a test".to_owned(), |name| format!("the test in `{name}`"));
            let names = self.permissions_named(denials.iter().fold(0, |all, it| all | it.missing), "or");
            let verb = if code == Code::PermissionDenied { "fails" } else { "may fail" };
            let message = format!("this call leads to {test}, which {verb}: a frame denies {names}");
            let mut finding = self.denial_finding(code, place, message, &denials);
            finding.related.extend(self.test_link(&denials[0]));
            let sites = denials.iter().flat_map(|denial| denial.calls.iter().chain([&denial.test]));
            finding.through = sites.filter_map(|&it| self.site(it)).filter(|it| it.file != place.file).collect();
            self.findings.push(finding);
        }
    }

    /// The program's innermost call on the way from the frame, or else the nearest that leads to the frame.
    fn own_call_of(&self, denial: &Denial) -> Option<ExprId> {
        let (facts, layout) = (self.facts, self.facts.layout());
        let is_own = |call: &ExprId| self.ownership(*call) == Ownership::Own;
        denial.calls.iter().rev().copied().find(is_own).or_else(|| {
            let (mut bodies, mut next) = (indexmap::IndexSet::from([layout.places[denial.frame].body]), 0);
            while let Some(&body) = bodies.get_index(next) {
                let callers = || facts.open().callers(body).filter(|&call| facts.is_live(call));
                // With several, we cannot tell which of them brings the code that is denied.
                match *callers().filter(is_own).collect::<Vec<_>>() {
                    [] => bodies.extend(callers().map(|call| layout.places[call].body)),
                    [only] => return Some(only),
                    _ => return None,
                }
                next += 1;
            }
            None
        })
    }

    fn arm_of(&self, test: ExprId, index: usize) -> Option<ExprId> {
        let form = &self.facts.program().exprs[self.facts.layout().places[test].parent?];
        form.child(index).filter(|_| matches!(form, Expr::If { .. }))
    }

    pub(super) fn may_pass(&self, test: ExprId) -> bool {
        self.arm_of(test, 1).is_none_or(|arm| self.facts.is_live(arm))
    }

    pub(super) fn permissions_named(&self, set: Permissions, conjunction: &str) -> String {
        let names: Vec<String> = self.facts.permission_names(set).map(|name| format!("`{name}`")).collect();
        names.join(&format!(" {conjunction} "))
    }

    /// It links to each frame and the way from there, and offers each grant that could be missing.
    pub(super) fn denial_finding(&self, code: Code, at: Node, message: String, denials: &[Denial]) -> Finding {
        let mut grants: Vec<Grant> = Vec::new();
        for grant in denials.iter().flat_map(|denial| self.grants_for(denial)) {
            grants.extend((!grants.contains(&grant)).then_some(grant));
        }
        Finding {
            related: denials.iter().flat_map(|denial| self.steps_of(denial)).collect(),
            fix: (!grants.is_empty()).then_some(Fix::Grant(grants)),
            ..Finding::new(code, at, message)
        }
    }

    pub(super) fn test_link(&self, denial: &Denial) -> Option<(Node, String)> {
        Some((self.site(denial.test)?, format!("this test asks for {}", self.permissions_named(denial.missing, "and"))))
    }

    fn steps_of(&self, denial: &Denial) -> Vec<(Node, String)> {
        let (program, places) = (self.facts.program(), &self.facts.layout().places);
        let names = |set| self.permissions_named(set, "or");
        let is_principal = matches!(self.map.exprs[denial.frame], Origin::Derived(_));
        let form = if is_principal { "principal" } else { "frame" };
        let mut steps = vec![(denial.frame, format!("this {form} denies {}", names(denial.missing)))];
        for &site in denial.calls.iter().chain([&denial.test]) {
            let around =
                std::iter::successors(Some(site), |&it| places[it].parent).take_while(|&it| it != denial.frame);
            steps.extend(around.filter_map(|expr| match program.exprs[expr] {
                Expr::Grant { withheld, .. } if withheld & denial.missing != 0 => Some((
                    expr,
                    format!("this grant cannot enable {}: its principal lacks it", names(withheld & denial.missing)),
                )),
                Expr::Grant { permissions, .. } if permissions != 0 => {
                    Some((expr, format!("this grant enables only {}", self.permissions_named(permissions, "and"))))
                }
                _ => None,
            }));
            let is_named = matches!(program.exprs[site], Expr::Call { .. }) && self.written(site).is_some();
            let callee = is_named.then(|| self.facts.callee_name(site).replace("this call", "this procedure"));
            steps.extend(callee.map(|name| (site, format!("then {name} is called"))));
        }
        steps.into_iter().filter_map(|(expr, message)| Some((self.site(expr)?, message))).collect()
    }

    /// One for each procedure past the frame. The one that has the test is last: a grant there makes the test pointless.
    fn grants_for(&self, denial: &Denial) -> Vec<Grant> {
        let test_form = self.facts.layout().places[denial.test].parent;
        let sites = denial.calls.iter().skip(1).rev().copied().chain(test_form.filter(|_| !denial.calls.is_empty()));
        let mut grants: Vec<Grant> = Vec::new();
        for (site, procedure) in sites.filter_map(|site| Some((self.written(site)?, self.holder(site)?))) {
            if grants.iter().all(|known| known.procedure != procedure) {
                let permissions = self.facts.permission_names(denial.missing).cloned().collect();
                grants.push(Grant { procedure: procedure.into(), around: site, permissions });
            }
        }
        grants
    }
}
