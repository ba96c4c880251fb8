//! Procedures that are handed to a builtin, and do not take the arguments that it passes.

use super::Reporter;
use super::failure::Failure;
use super::witness::Aspect;
use super::words::arguments;
use crate::builtins::Passes;
use crate::core::{ExprId, Primitive};
use crate::domain::{Kinds, known_primitive};
use crate::facts::Procedure;
use crate::findings::{Code, Finding};

impl<'a> Reporter<'a> {
    pub(super) fn misfit_callbacks(&self) -> Vec<Failure<'a>> {
        self.suspect_calls().filter_map(|(call, operator, operands)| self.misfit(call, operator, operands)).collect()
    }

    fn misfit(&self, call: ExprId, operator: ExprId, operands: &[ExprId]) -> Option<Failure<'a>> {
        let facts = self.facts;
        let Primitive::Builtin(builtin) = known_primitive(facts.program(), facts.layout(), operator)? else {
            return None;
        };
        let (index, passes) = builtin.get().calls.argument?;
        let procedure = self.settled(*operands.get(index)?);
        let count = match passes {
            Passes::Exactly(count) => count,
            Passes::OneForEach => operands.len() - index - 1,
        };
        let is_empty_list = |(index, &operand): (usize, &ExprId)| {
            builtin.get().parameter(index) != Some(Kinds::ANY)
                && facts.universe().kinds(self.settled(operand)) == Kinds::NULL
        };
        let is_wrong = self.with_surface(facts.open(), |surface| surface.never_takes(procedure, count))
            && !operands.iter().enumerate().any(is_empty_list);
        let callee = *facts.procedures(procedure).first().filter(|_| is_wrong)?;
        let (caller, subject) = (self.subject(Procedure::Builtin(builtin)), self.subject(callee));
        let message = format!("{caller} passes {} to {subject}, which takes {}", arguments(count), self.arity(callee));
        let finding = Finding {
            related: self.definitions(operands[index]),
            ..Finding::new(Code::WrongArity, self.written(call)?, message)
        };
        Some(Failure::of_values(call, finding, vec![(operands[index], Aspect::Kind)]))
    }
}
