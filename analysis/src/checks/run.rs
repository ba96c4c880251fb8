//! The failure that ends the one run of a program that takes no input.

use super::Reporter;
use crate::core::{Expr, ExprId, Id};
use crate::exact::{Cause, Failure};
use crate::findings::{Code, Finding};

impl Reporter<'_> {
    pub(super) fn report_failed_run(&mut self) {
        let Some(failure) = self.facts.run_failure() else { return };
        // A mistake that the run came to is already reported, and is what ended it.
        if !self.failing.iter().any(|expr| failure.evaluated[expr.index()]) {
            self.findings.extend(self.run_finding(failure));
            self.failing.insert(failure.site);
        }
    }

    fn run_finding(&self, failure: &Failure) -> Option<Finding> {
        let program = self.facts.program();
        let message = format!("the program's run stops here: {}", failure.message);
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
