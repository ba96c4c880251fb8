//! The failure that ends the one run of a program that takes no input, or its runs on sample input.

use super::Reporter;
use super::failure::{Failure, Proof};
use super::territory::Ownership;
use crate::core::{Expr, ExprId, Id};
use crate::domain::Kinds;
use crate::exact::{self, RunFailureCause, Trial};
use crate::findings::{Code, Finding};

impl<'a> Reporter<'a> {
    pub(super) fn failed_run(&self) -> Vec<Failure<'a>> {
        let trial = self.facts.failed_trial().filter(|trial| !self.may_lack_a_case(&trial.failure));
        let end = self.facts.run_failure().or(trial.map(|it| &*it.failure));
        Vec::from_iter(end.and_then(|end| self.run_failure(end, trial)))
    }

    /// A `cond`, or a complaint that is printed, often leaves no value for input that the program is not meant to get.
    fn may_lack_a_case(&self, failure: &exact::RunFailure) -> bool {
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

    fn run_failure(&self, failure: &'a exact::RunFailure, trial: Option<&Trial>) -> Option<Failure<'a>> {
        let program = self.facts.program();
        let condition = match trial {
            Some(Trial { sample: Some(sample), .. }) => format!("if each number that it reads is {sample}, "),
            Some(Trial { has_drawn: true, .. }) => "with some random numbers, ".to_owned(),
            _ => String::new(),
        };
        let message = format!("{condition}the program's run stops here: {}", failure.message);
        let evidence = Proof::Run { waiting: &failure.waiting, evaluated: &failure.evaluated };
        let (code, at) = match failure.cause {
            RunFailureCause::Undefined(variable) => {
                return Some(Failure::new(failure.site, self.early_use(failure.site, variable)?, evidence));
            }
            RunFailureCause::Signalled => return self.signalled(failure),
            RunFailureCause::NotAProcedure => (Code::NotAProcedure, failure.site),
            RunFailureCause::WrongArity => (Code::WrongArity, failure.site),
            RunFailureCause::Refused(Some(index)) => (Code::WrongType, program.exprs[failure.site].child(index + 1)?),
            RunFailureCause::Refused(None) => (Code::CallAlwaysFails, failure.site),
        };
        Some(Failure::new(failure.site, Finding::new(code, self.site(at)?, message), evidence))
    }

    /// An error that the program signals is put down to the top-level call that leads to it.
    fn signalled(&self, failure: &'a exact::RunFailure) -> Option<Failure<'a>> {
        let call: ExprId = failure.waiting.last().copied().filter(|&call| call != failure.site)?;
        let Expr::Call { operator, ref operands } = self.facts.program().exprs[call] else { return None };
        if self.signals_on_purpose(operator, operands, &mut self.prober()) {
            return None;
        }
        let message = format!("the program's run stops in this call: {}", failure.message);
        let related = self.site(failure.site).map(|site| (site, "it fails here".to_owned()));
        let finding = Finding {
            related: related.into_iter().collect(),
            ..Finding::new(Code::CallAlwaysFails, self.site(call)?, message)
        };
        let evidence = Proof::Run { waiting: &[], evaluated: &failure.evaluated };
        let elsewhere =
            failure.waiting.iter().chain([&failure.site]).filter(|&&it| self.ownership(it) != Ownership::Own);
        Some(Failure::new(call, finding, evidence).through(elsewhere.copied().collect()))
    }
}
