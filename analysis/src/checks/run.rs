//! The failure that ends the one run of a program that takes no input, or its runs on sample input.

use super::Reporter;
use crate::core::{Expr, ExprId, Id};
use crate::domain::Kinds;
use crate::exact::{Cause, Failure, Trial};
use crate::findings::{Code, Finding};

impl Reporter<'_> {
    pub(super) fn report_failed_run(&mut self) {
        let trial = self.facts.failed_trial().filter(|trial| !self.may_lack_a_case(&trial.failure));
        let Some(failure) = self.facts.run_failure().or(trial.map(|it| &*it.failure)) else { return };
        // A mistake that the run came to is already reported, and is what ended it.
        if !self.failing.iter().any(|expr| failure.evaluated[expr.index()]) {
            self.findings.extend(self.run_finding(failure, trial));
            self.failing.insert(failure.site);
        }
    }

    /// A `cond`, or a complaint that is printed, often leaves no value for input that the program is not meant to get.
    fn may_lack_a_case(&self, failure: &Failure) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let is_statement = |id: ExprId| {
            let place = layout.places[id];
            place
                .parent
                .map(|it| &program.exprs[it])
                .is_some_and(|parent| matches!(parent, Expr::Sequence(_)) && !parent.yields_child(place.index as usize))
        };
        let mut gaps =
            failure.evaluated.ones().map(ExprId::new).filter(|&it| !is_statement(it)).filter_map(|it| self.gap_of(it));
        failure.misfit == Kinds::UNSPECIFIED && !gaps.any(|gap| failure.evaluated[gap.index()])
    }

    fn run_finding(&self, failure: &Failure, trial: Option<&Trial>) -> Option<Finding> {
        let program = self.facts.program();
        let condition = match trial {
            Some(Trial { sample: Some(sample), .. }) => format!("if each number that it reads is {sample}, "),
            Some(Trial { has_drawn: true, .. }) => "with some random numbers, ".to_owned(),
            _ => String::new(),
        };
        let message = format!("{condition}the program's run stops here: {}", failure.message);
        let (code, at) = match failure.cause {
            Cause::Undefined(variable) => {
                return self.early_use(failure.site, variable).map(|it| self.with_calls(it, failure));
            }
            Cause::Signalled => return self.signalled(failure),
            Cause::NotAProcedure => (Code::NotAProcedure, failure.site),
            Cause::WrongArity => (Code::WrongArity, failure.site),
            Cause::Refused(Some(index)) => (Code::WrongType, program.exprs[failure.site].child(index + 1)?),
            Cause::Refused(None) => (Code::CallAlwaysFails, failure.site),
        };
        Some(self.with_calls(Finding::new(code, self.site(at)?, message), failure))
    }

    fn with_calls(&self, mut finding: Finding, failure: &Failure) -> Finding {
        let sites = failure.waiting.iter().filter_map(|&call| self.site(call)).filter(|&site| site != finding.first);
        finding.related.extend(sites.map(|site| (site, "during this call".to_owned())).collect::<Vec<_>>());
        finding
    }

    /// An error that the program signals is put down to the top-level call that leads to it.
    fn signalled(&self, failure: &Failure) -> Option<Finding> {
        let call: ExprId = failure.waiting.last().copied().filter(|&call| call != failure.site)?;
        let Expr::Call { operator, ref operands } = self.facts.program().exprs[call] else { return None };
        if self.signals_on_purpose(operator, operands, &mut self.prober()) {
            return None;
        }
        let message = format!("the program's run stops in this call: {}", failure.message);
        let related = self.site(failure.site).map(|site| (site, "it fails here".to_owned()));
        Some(Finding {
            related: related.into_iter().collect(),
            ..Finding::new(Code::CallAlwaysFails, self.site(call)?, message)
        })
    }
}
