//! Calls that are certain to fail: `not-a-procedure`, `wrong-arity`, `wrong-type` and `uncaught-exception`.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reporter, with_article};
use crate::builtins::{Control, Effect, Flow, Part};
use crate::core::{BodyId, Expr, ExprId, RecordOperation};
use crate::domain::{Kinds, Value};
use crate::facts::{Procedure, Subject};
use crate::findings::{Code, Finding};
use crate::solver::Solution;
use crate::source_map::Node;

#[derive(Clone, Copy)]
enum Failure {
    NotAProcedure,
    WrongArity(Procedure),
    WrongType(Procedure, usize),
    /// A chain such as `cadr` meets something that is not a pair.
    TooShallow(Procedure),
}

impl Reporter<'_> {
    pub(super) fn report_failures(&mut self) {
        let facts = self.facts;
        let is_call =
            |(id, expr): (ExprId, &Expr)| (matches!(expr, Expr::Call { .. }) && facts.is_live(id)).then_some(id);
        let calls: Vec<(ExprId, Node)> = facts
            .program()
            .exprs
            .iter()
            .filter_map(is_call)
            .filter_map(|call| Some((call, self.written(call)?)))
            .collect();
        let mut found: FxHashMap<Node, Finding> = FxHashMap::default();
        let in_handlers = OnceCell::new();
        let is_handling = |call: ExprId| {
            in_handlers.get_or_init(|| self.handler_bodies()).contains(&facts.layout().places[call].body)
        };
        let mut failing = FxHashSet::default();
        for &(call, node) in &calls {
            let is_handled = facts.open().handled.contains(&facts.layout().places[call].body);
            let finding = || self.certain_failure(call).and_then(|failure| self.failure_finding(call, node, failure));
            if !is_handled
                && let Some(finding) = finding().or_else(|| self.uncaught(call, node).filter(|_| !is_handling(call)))
            {
                failing.insert(call);
                found.entry(node).or_insert(finding);
            }
        }
        // A call that a macro copies fails only if every copy does.
        for (_, node) in calls.iter().filter(|(call, _)| !failing.is_empty() && !failing.contains(call)) {
            found.remove(node);
        }
        let mut found: Vec<Finding> = found.into_values().collect();
        found.sort_by_key(|finding| finding.first);
        self.findings.append(&mut found);
    }

    fn certain_failure(&self, call: ExprId) -> Option<Failure> {
        let facts = self.facts;
        let Expr::Call { operator, .. } = facts.program().exprs[call] else { return None };
        let own = facts.solution(Subject::Expr(operator));
        let failure = self.failure(call, &|expr| facts.value(expr), own)?;
        // It is no mistake yet if a draft would supply the value that makes it work.
        let fails_in = |solution: &Solution| self.failure(call, &|expr| solution.values[expr], solution).is_some();
        (fails_in(facts.open()) || !fails_in(own)).then_some(failure)
    }

    fn failure(&self, call: ExprId, value: &dyn Fn(ExprId) -> Value, solution: &Solution) -> Option<Failure> {
        let Expr::Call { operator, ref operands } = self.facts.program().exprs[call] else { return None };
        let procedure = value(operator);
        // Other implementations can apply some of their own types.
        let may_be_applied = procedure.any.intersects(Kinds::PROCEDURE | Kinds::OTHER)
            || self.facts.universe().may_be(procedure, Kinds::VALUES | Kinds::THUNK);
        if may_be_applied || procedure.is_none() || operands.iter().any(|&operand| value(operand).is_none()) {
            return None;
        }
        let mut failure = Failure::NotAProcedure;
        for atom in self.facts.universe().atoms(procedure.procedures) {
            failure = self.failure_of(self.facts.procedure(atom)?, operands, value, solution)?;
        }
        Some(failure)
    }

    fn failure_of(
        &self,
        callee: Procedure,
        operands: &[ExprId],
        value: &dyn Fn(ExprId) -> Value,
        solution: &Solution,
    ) -> Option<Failure> {
        let (program, universe) = (self.facts.program(), self.facts.universe());
        match callee {
            Procedure::Continuation(_) => None,
            Procedure::Lambda(lambda) => {
                program.lambdas[lambda].clause_for(operands.len()).is_none().then_some(Failure::WrongArity(callee))
            }
            Procedure::Builtin(builtin) if !builtin.get().accepts(operands.len()) => Some(Failure::WrongArity(callee)),
            Procedure::Builtin(builtin) => {
                let is_rejected = |&index: &usize| {
                    builtin.get().parameter(index).is_some_and(|kinds| !universe.may_be(value(operands[index]), kinds))
                };
                let is_too_shallow = || match &builtin.get().effect {
                    Effect::Returns(flow @ Flow::Part(..)) => self
                        .parts(flow, value(*operands.first()?), solution)
                        .filter(Vec::is_empty)
                        .map(|_| Failure::TooShallow(callee)),
                    _ => None,
                };
                (0..operands.len())
                    .find(is_rejected)
                    .map(|index| Failure::WrongType(callee, index))
                    .or_else(is_too_shallow)
            }
            Procedure::Record(id) => {
                let procedure = &program.record_procedures[id];
                if procedure.operation.arity() != operands.len() {
                    return Some(Failure::WrongArity(callee));
                }
                let needs_record = matches!(procedure.operation, RecordOperation::Get(_) | RecordOperation::Set(_));
                let record = value(*operands.first().filter(|_| needs_record)?);
                let is_own = |&id| universe.is_record_of(id, procedure.record);
                let may_fit = record.any.contains(Kinds::RECORD) || universe.members(record.objects).iter().any(is_own);
                (!may_fit).then_some(Failure::WrongType(callee, 0))
            }
        }
    }

    /// What a chain of cars and cdrs gives, if we can see into every pair on the way.
    fn parts(&self, flow: &Flow, argument: Value, solution: &Solution) -> Option<Vec<Value>> {
        let universe = self.facts.universe();
        match *flow {
            Flow::Argument(0) => Some(vec![argument]),
            Flow::Part(Part::Field(Kinds::PAIR, field), of) => {
                let mut parts = Vec::new();
                for value in self.parts(of, argument, solution)? {
                    if value.any.intersects(Kinds::PAIR) || universe.may_be(value, Kinds::VAGUE | Kinds::THUNK) {
                        return None;
                    }
                    let pairs =
                        universe.members(value.objects).iter().filter(|&&id| universe.kind_of(id) == Kinds::PAIR);
                    parts.extend(pairs.map(|&pair| solution.heap.field(pair, field)));
                }
                parts.sort_unstable_by_key(|part| (part.any.bits(), part.objects));
                parts.dedup_by_key(|part| (part.any, part.objects));
                Some(parts)
            }
            _ => None,
        }
    }

    fn failure_finding(&self, call: ExprId, node: Node, failure: Failure) -> Option<Finding> {
        let Expr::Call { operator, ref operands } = self.facts.program().exprs[call] else { return None };
        let about = |expr: ExprId, code, at, message| Finding {
            related: self.sources(expr),
            ..Finding::new(code, at, message)
        };
        Some(match failure {
            Failure::NotAProcedure => {
                let name = self.facts.callee_name(call).replace("this call", "the operator");
                about(
                    operator,
                    Code::NotAProcedure,
                    node,
                    format!("{name} is not a procedure: it is {}", self.brief(&[operator])),
                )
            }
            Failure::WrongArity(callee) => {
                let given = match operands.len() {
                    1 => "1 argument".to_owned(),
                    count => format!("{count} arguments"),
                };
                let message = format!("called with {given}, but {} takes {}", self.subject(callee), self.arity(callee));
                let defined = self.facts.callees(call).into_iter().filter_map(|callee| self.definition(callee));
                let related = defined.take(3).map(|node| (node, "defined here".to_owned())).collect();
                Finding { related, ..Finding::new(Code::WrongArity, node, message) }
            }
            Failure::WrongType(callee, index) => {
                let (operand, needed) = (operands[index], self.needed(callee, index));
                let message =
                    format!("{} needs {needed} here, but gets {}", self.subject(callee), self.brief(&[operand]));
                about(operand, Code::WrongType, self.site(operand)?, message)
            }
            Failure::TooShallow(callee) => {
                let message = format!(
                    "{} always fails here: it gets {} that has no such part",
                    self.subject(callee),
                    self.brief(&operands[..1])
                );
                about(operands[0], Code::WrongType, self.site(operands[0])?, message)
            }
        })
    }

    fn uncaught(&self, call: ExprId, node: Node) -> Option<Finding> {
        let facts = self.facts;
        let Expr::Call { operator, ref operands } = facts.program().exprs[call] else { return None };
        let raises = |atom| match facts.procedure(atom) {
            Some(Procedure::Builtin(builtin)) => {
                matches!(builtin.get().effect, Effect::Control(Control::Raise | Control::RaiseContinuable))
            }
            _ => false,
        };
        let procedure = facts.value(operator);
        let is_certain = matches!(**operands, [payload] if !facts.closed().values[payload].is_none())
            && procedure.any.is_empty()
            && facts.universe().kinds(procedure) == Kinds::PROCEDURE
            && facts.universe().atoms(procedure.procedures).all(raises)
            && facts.is_reached(call)
            && !facts.open().handled_outside.contains(&facts.layout().places[call].body);
        let message = || format!("no handler is installed when this raises {}", self.brief(operands));
        is_certain.then(|| Finding::new(Code::UncaughtException, node, message()))
    }

    /// The bodies that may run to handle an exception. They are there for failures that may never happen, and to
    /// pass one on is no mistake.
    fn handler_bodies(&self) -> FxHashSet<BodyId> {
        let (facts, layout) = (self.facts, self.facts.layout());
        let procedures = |expr: ExprId| {
            facts.universe().atoms(facts.open().values[expr].procedures).filter_map(|atom| facts.procedure(atom))
        };
        let mut handlers = FxHashSet::default();
        for (_, expr) in facts.program().exprs.iter() {
            let Expr::Call { operator, operands } = expr else { continue };
            let place = procedures(*operator).find_map(|callee| match callee {
                Procedure::Builtin(id) if matches!(id.get().effect, Effect::Control(Control::WithExceptionHandler)) => {
                    Some(0)
                }
                Procedure::Builtin(id) if matches!(id.get().name, "%guard" | "%catch") => Some(1),
                _ => None,
            });
            handlers.extend(
                place.and_then(|place| operands.get(place)).into_iter().flat_map(|&handler| procedures(handler)),
            );
        }
        let is_handler =
            |&body: &BodyId| layout.lambda_of(body).is_some_and(|lambda| handlers.contains(&Procedure::Lambda(lambda)));
        let mut found: FxHashSet<BodyId> = layout.bodies.ids().filter(is_handler).collect();
        loop {
            let is_next = |(site, callee): &&(ExprId, BodyId)| {
                found.contains(&layout.places[*site].body) && !found.contains(callee)
            };
            let next: Vec<BodyId> = facts.open().calls.iter().filter(is_next).map(|&(_, callee)| callee).collect();
            if next.is_empty() {
                return found;
            }
            found.extend(next);
        }
    }

    fn subject(&self, procedure: Procedure) -> String {
        self.name(procedure).unwrap_or_else(|| "the procedure".to_owned())
    }

    fn definition(&self, procedure: Procedure) -> Option<Node> {
        match procedure {
            Procedure::Lambda(lambda) => self.map.lambdas[lambda].site(),
            Procedure::Record(id) => self.map.record_procedures[id].site(),
            Procedure::Builtin(_) | Procedure::Continuation(_) => None,
        }
    }

    fn arity(&self, procedure: Procedure) -> String {
        let program = self.facts.program();
        let range = |least: usize, most: Option<usize>| match most {
            None => format!("at least {least}"),
            Some(most) if most == least => least.to_string(),
            Some(most) => format!("{least} to {most}"),
        };
        match procedure {
            Procedure::Lambda(lambda) if !program.lambdas[lambda].clauses.is_empty() => {
                let clauses = program.lambdas[lambda].clauses.iter();
                let each: Vec<_> =
                    clauses.map(|own| range(own.required(), (!own.has_rest).then_some(own.required()))).collect();
                each.join(" or ")
            }
            Procedure::Builtin(id) => {
                range(id.get().required, id.get().rest.is_none().then_some(id.get().parameters.len()))
            }
            Procedure::Record(id) => program.record_procedures[id].operation.arity().to_string(),
            Procedure::Lambda(_) | Procedure::Continuation(_) => "no number of them".to_owned(),
        }
    }

    fn needed(&self, procedure: Procedure, index: usize) -> String {
        let program = self.facts.program();
        let noun = match procedure {
            Procedure::Record(id) => {
                format!("{} record", program.record_types[program.record_procedures[id].record].name)
            }
            Procedure::Builtin(builtin) => builtin.get().parameter(index).unwrap_or_default().name(),
            Procedure::Lambda(_) | Procedure::Continuation(_) => "value".to_owned(),
        };
        with_article(&noun)
    }
}
