//! Calls that always end in failure after a denial.

use rustc_hash::FxHashSet;

use super::failure::{Failure, Proof};
use super::territory::Ownership;
use super::{CallParts, Reporter};
use crate::core::{Expr, ExprId, Permissions};
use crate::facts::{Denial, Fatality};
use crate::findings::Code;

impl<'a> Reporter<'a> {
    /// The call that is wrong is the innermost that is denied whoever makes it, since it joins the frame and the test.
    /// Where there is none, as when a frame runs several plug-ins, it is the outermost that its callers leave denied.
    pub(super) fn denied_calls(&self, poll: &dyn Fn()) -> Vec<(Failure<'a>, Denial)> {
        let (facts, layout) = (self.facts, self.facts.layout());
        if !facts.permission_tests().any(|(test, needed)| facts.lacking_at(test) & needed != 0) {
            return Vec::new();
        }
        let is_worth_a_probe = |&(call, operator, _): &CallParts| {
            self.written(call).is_some() && self.ownership(call) != Ownership::Imported && self.runs_code(operator)
        };
        let (mut fuel, mut joining, mut inheriting) = (self.probing_fuel(), Vec::new(), Vec::new());
        for (call, ..) in self.live_calls().filter(is_worth_a_probe) {
            poll();
            let by_itself = layout.marks_at(call, layout.all_permissions);
            let as_called = facts.stacks(call, facts.open()).iter().fold(0, |all, stack| all | stack.sometimes);
            match self.denied_call(call, by_itself, &mut fuel) {
                Some(found) => joining.push(found),
                None if as_called != by_itself => inheriting.extend(self.denied_call(call, as_called, &mut fuel)),
                None => {}
            }
        }
        joining.sort_by_key(|(failure, _)| failure.through.len());
        let inner_calls = |all: &[(Failure, Denial)]| -> FxHashSet<ExprId> {
            all.iter().flat_map(|(outer, _)| outer.through.iter().copied().filter(|&it| it != outer.site)).collect()
        };
        let (in_joining, in_inheriting) = (inner_calls(&joining), inner_calls(&inheriting));
        joining.retain(|(it, _)| !in_joining.contains(&it.site) || !self.runs_what_it_is_handed(it.site));
        inheriting.retain(|(it, _)| !in_joining.contains(&it.site) && !in_inheriting.contains(&it.site));
        joining.append(&mut inheriting);
        if joining.is_empty() {
            joining.extend(self.denied_run());
        }
        joining.retain(|(failure, denial)| !self.is_told_at_test(failure.site, denial));
        joining
    }

    /// Whether a procedure among its parts is a parameter. Then the call that passes it has the say.
    fn runs_what_it_is_handed(&self, call: ExprId) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        program.exprs[call].children().any(|part| {
            let Expr::Variable(variable) = program.exprs[part] else { return false };
            let clause = layout.bindings[variable].owner.and_then(|owner| layout.clause_of(program, owner));
            clause.is_some_and(|it| it.parameters.contains(&variable)) && self.runs_code(part)
        })
    }

    fn denied_call(&self, call: ExprId, enabled: Permissions, fuel: &mut usize) -> Option<(Failure<'a>, Denial)> {
        let (parts, mut prober) = (self.settled_parts(call), self.prober());
        (*fuel > 0 && !parts.iter().any(|part| part.is_none())).then_some(())?;
        let fatality = prober.fatality_of_call(call, &parts, enabled);
        *fuel = fuel.saturating_sub(prober.spent() as usize);
        let (fatality, through) = (fatality?, prober.failed_calls());
        let fails_anyway = prober.doom_of_call(call, parts[0], &parts[1..]).is_some();
        (!fails_anyway && (!fatality.can_be_caught || !self.is_handled(call))).then_some(())?;
        Some((self.denied_failure(call, &fatality)?.through(through), fatality.denial))
    }

    fn denied_failure(&self, call: ExprId, Fatality { denial, end, .. }: &Fatality) -> Option<Failure<'a>> {
        let asker = self.holder(denial.test).map_or("a test".to_owned(), |name| format!("`{name}`"));
        let names = self.permissions_named(denial.missing, "and");
        let message =
            format!("this call always fails: {asker} asks for {names}, which a frame denies and nothing grants");
        let mut finding =
            self.denial_finding(Code::CallAlwaysFails, self.written(call)?, message, std::slice::from_ref(denial));
        finding.related.extend(self.test_link(denial));
        finding.related.extend(self.site(*end).map(|site| (site, "it fails here".to_owned())));
        Some(Failure::new(call, finding, Proof::Plain))
    }

    /// The top-level call in which the program's one run comes to the `(fail)` of a test, beyond where a probe can see.
    fn denied_run(&self) -> Option<(Failure<'a>, Denial)> {
        let (facts, exprs) = (self.facts, &self.facts.program().exprs);
        let places = &facts.layout().places;
        let (end, _) = exprs.iter().find(|&(id, expr)| *expr == Expr::Fail && self.is_survived(id))?;
        let test = std::iter::successors(Some(end), |&inner| places[inner].parent).find_map(|arm| {
            match exprs[places[arm].parent?] {
                Expr::If { test, otherwise, .. } if otherwise == arm && matches!(exprs[test], Expr::Permitted(_)) => {
                    Some(test)
                }
                _ => None,
            }
        })?;
        let mut denials = facts.denials(test).into_iter();
        let denial = denials.find(|denial| denial.calls.iter().all(|&call| self.is_survived(call)))?;
        let last_form = *facts.program().forms.iter().rfind(|&&form| self.is_survived(form))?;
        let unfinished =
            |&outer: &ExprId| exprs[outer].children().find(|&it| self.is_survived(it) && !facts.was_finished(it));
        let call = std::iter::successors(Some(last_form), unfinished).last()?;
        (matches!(exprs[call], Expr::Call { .. }) && self.ownership(call) == Ownership::Own).then_some(())?;
        let fatality = Fatality { denial, end, can_be_caught: false };
        Some((self.denied_failure(call, &fatality)?, fatality.denial))
    }

    /// Whether the test has `permission-denied` in the call's own file.
    fn is_told_at_test(&self, call: ExprId, denial: &Denial) -> bool {
        self.site(call).map(|it| it.file) == self.site(denial.test).map(|it| it.file) && !self.may_pass(denial.test)
    }
}
