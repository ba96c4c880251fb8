//! `trace` and `untrace`, which put a wrapper into a variable and take it out again.

use schemeflow_syntax::{TextRange, parse, write_symbol};

use super::parts::SplitInput;
use super::{OrEnding, Session};
use crate::core::VarId;
use crate::execution::eval::{EvalScope, ReadCode};
use crate::execution::{Ending, RunError};

#[derive(Default)]
pub(super) struct Tracing {
    is_defined: bool,
    traced: Vec<VarId>,
}

impl Session {
    /// `untrace` with no names is for all that are traced.
    pub(super) fn trace(&mut self, word: &str, names: &[TextRange], input: &SplitInput) -> OrEnding {
        if names.is_empty() && word == "untrace" {
            return std::mem::take(&mut self.tracing.traced).into_iter().try_for_each(|it| self.rewrap(word, it));
        }
        names.iter().try_for_each(|&name| {
            let place = Some(input.spot(name));
            let Some(variable) = self.evaluator.variable_of(input.code(name)) else {
                return Err(Ending::Refused(vec![RunError::at(place, format!("{word}: this is not a variable"))]));
            };
            self.tracing.traced.extend((word == "trace").then_some(variable));
            self.rewrap(word, variable).map_err(|ending| match ending {
                Ending::Failed(error) => Ending::Failed(RunError { place, ..error }),
                ending => ending,
            })
        })
    }

    /// The wrappers have a top level of their own, so that no definition of the user's can change them.
    fn rewrap(&mut self, word: &str, variable: VarId) -> OrEnding {
        let name = write_symbol(&self.evaluator.rules().program.variables[variable].name);
        self.within(EvalScope::Tools, |this| {
            let is_defined = this.tracing.is_defined;
            let definitions = if is_defined { "" } else { include_str!("tracing.scm") };
            this.run_code(ReadCode::read(&parse(definitions), None), None, None)?;
            this.tracing.is_defined = true;
            this.evaluator.give_name("target", variable);
            this.run_code(ReadCode::read(&parse(&format!("(set! target ({word} '{name} target))")), None), None, None)
        })
    }
}
