//! Procedures that are handed to a builtin, and do not take the arguments that it passes.

use super::Reporter;
use super::words::arguments;
use crate::core::{ExprId, Primitive};
use crate::domain::{Kinds, known_primitive};
use crate::facts::Procedure;
use crate::findings::{Code, Finding};

/// Each takes a procedure, then the sequences whose elements it passes.
const MAPPERS: &[&str] = &[
    "map",
    "for-each",
    "vector-map",
    "vector-for-each",
    "append-map",
    "append-map!",
    "filter-map",
    "map!",
    "map-in-order",
    "any",
    "every",
    "count",
    "list-index",
    "filter",
    "filter!",
    "remove",
    "remove!",
    "partition",
    "find",
    "find-tail",
    "take-while",
    "drop-while",
    "span",
    "break",
    "stream-map",
    "stream-filter",
    "stream-for-each",
];

/// The same, with a result so far in between.
const FOLDERS: &[&str] = &["fold", "fold-left", "fold-right"];

/// Which operand the builtin calls, and with how many arguments.
fn callback(name: &str, count: usize) -> Option<(usize, usize)> {
    match name {
        _ if MAPPERS.contains(&name) || FOLDERS.contains(&name) => Some((0, count.checked_sub(1)?)),
        "reduce" | "reduce-left" | "reduce-right" | "list-sort" => Some((0, 2)),
        "call/cc" | "call-with-current-continuation" | "call-with-output-string" => Some((0, 1)),
        "call-with-values" | "with-output-to-string" => Some((0, 0)),
        "dynamic-wind" | "with-exception-handler" => Some((1, 0)),
        "call-with-port" | "call-with-input-file" | "call-with-output-file" | "list-tabulate" => Some((1, 1)),
        "hash-table-walk" => Some((1, 2)),
        _ => None,
    }
}

impl Reporter<'_> {
    pub(super) fn report_callbacks(&mut self) {
        let found = self
            .unreported_calls()
            .filter_map(|(call, operator, operands)| Some((call, self.misfit(call, operator, operands)?)));
        self.report_failing(found.collect());
    }

    fn misfit(&self, call: ExprId, operator: ExprId, operands: &[ExprId]) -> Option<Finding> {
        let facts = self.facts;
        let Primitive::Builtin(builtin) = known_primitive(facts.program(), facts.layout(), operator)? else {
            return None;
        };
        let (index, count) = callback(builtin.original().get().name, operands.len())?;
        let procedure = self.settled(*operands.get(index)?);
        let has_elements = |&operand: &ExprId| facts.universe().kinds(self.settled(operand)) != Kinds::NULL;
        let is_wrong = self.with_surface(facts.open(), |surface| surface.never_takes(procedure, count))
            && operands.last().is_some_and(has_elements);
        let callee = *facts.procedures(procedure).first().filter(|_| is_wrong)?;
        let (caller, subject) = (self.subject(Procedure::Builtin(builtin)), self.subject(callee));
        let message = format!("{caller} passes {} to {subject}, which takes {}", arguments(count), self.arity(callee));
        Some(Finding {
            related: self.definitions(operands[index]),
            ..Finding::new(Code::WrongArity, self.written(call)?, message)
        })
    }
}
