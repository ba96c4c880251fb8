//! From a call to the expressions that make its value, and from such an expression to the calls that receive it.

use super::{Flow, Patience, written};
use crate::Snapshot;
use crate::core::ExprId;
use crate::facts::Procedure;
use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;

impl Snapshot {
    /// The possible returns of the call whose parenthesis is under the cursor or just before it, or `None` if no call's is.
    pub fn returns_at_parenthesis(&self, at: FilePosition) -> Option<Vec<FileRange>> {
        let under = self.node_at(at).filter(|&node| self.head(node).is_some());
        first_answer(under.into_iter().chain(self.list_before(at)).filter_map(|list| self.returns_of(list)))
    }

    /// The possible returns of the innermost call around the cursor.
    pub fn returns(&self, at: FilePosition) -> Vec<FileRange> {
        let before = self.list_before(at).and_then(|list| self.returns_of(list));
        let around = std::iter::once_with(|| self.nodes_at(at).into_iter().rev().find_map(|it| self.returns_of(it)));
        // With the cursor on a second parenthesis, either call may be meant.
        let is_on_list = self.node_at(at).is_some();
        let around = around.take(usize::from(before.is_none() || is_on_list)).flatten();
        first_answer(before.into_iter().chain(around)).unwrap_or_default()
    }

    /// Nothing, if [`Self::returns`] has an answer.
    pub fn why_no_returns(&self, at: FilePosition) -> Option<String> {
        let reason = |node: Node| {
            let flows = self.flows_of_call(node);
            let calls = flows.iter().flat_map(|flow| flow.calls_at(node).into_iter().map(move |call| (flow, call)));
            calls.max_by_key(|&(flow, call)| flow.facts.is_live(call)).map(|(flow, call)| flow.why_no_returns(call))
        };
        self.returns(at).is_empty().then(|| {
            self.outwards_from(at).find_map(reason).unwrap_or_else(|| "the cursor is not in a call".to_owned())
        })
    }

    fn flows_of_call(&self, node: Node) -> Vec<Flow<'_>> {
        let subjects = |flow: &Flow| if flow.calls_at(node).is_empty() { Vec::new() } else { flow.form_subjects(node) };
        self.flows_about(node, Patience::Final, &subjects)
    }

    fn returns_of(&self, node: Node) -> Option<Vec<FileRange>> {
        let flows = self.flows_of_call(node);
        let calls: Vec<_> =
            flows.iter().flat_map(|flow| flow.calls_at(node).into_iter().map(move |call| (flow, call))).collect();
        let returns = calls
            .iter()
            .flat_map(|(flow, call)| flow.facts.returns(*call).into_iter().filter_map(|expr| flow.expr_place(expr)));
        (!calls.is_empty()).then(|| self.sorted(returns))
    }

    /// The calls that may receive the value of the innermost return around the cursor. If none does, the tail calls that
    /// hand it on.
    pub fn returns_to(&self, at: FilePosition) -> Vec<FileRange> {
        let flows = self.flows_with_callers(at.file);
        let calls = |node: Node| {
            let (mut receivers, mut passers) = (Vec::new(), Vec::new());
            for flow in &flows {
                let sites = flow.facts.returns_to(&flow.exprs_shown_at(node));
                receivers.extend(sites.receivers.into_iter().filter_map(|call| flow.expr_place(call)));
                passers.extend(sites.passers.into_iter().filter_map(|call| flow.expr_place(call)));
            }
            self.sorted(if receivers.is_empty() { passers } else { receivers })
        };
        // A return may be a call such as `(* n 2)`, with the cursor on a part of it.
        first_answer(self.outwards_from(at).map(calls)).unwrap_or_default()
    }

    /// Nothing, if [`Self::returns_to`] has an answer.
    pub fn why_no_return_sites(&self, at: FilePosition) -> Option<String> {
        let flows = self.flows_with_callers(at.file);
        let reason = |node: Node| {
            let exprs = flows.iter().flat_map(|flow| flow.exprs_shown_at(node).into_iter().map(move |it| (flow, it)));
            let returned =
                exprs.filter(|&(flow, it)| flow.facts.layout().is_placed(it) && flow.facts.may_be_return(it));
            returned.max_by_key(|&(flow, it)| flow.facts.is_live(it)).map(|(flow, it)| flow.why_no_return_sites(it))
        };
        self.returns_to(at).is_empty().then(|| {
            let reason = self.outwards_from(at).find_map(reason);
            reason.unwrap_or_else(|| "the cursor is not on an expression whose value a procedure returns".to_owned())
        })
    }

    /// The list that ends just before the cursor, unless something else starts there.
    fn list_before(&self, at: FilePosition) -> Option<Node> {
        let range = |node: Node| self.range(node).range;
        let starts_here = self.nodes_at(at).pop().is_some_and(|node| range(node).start() == at.offset);
        let before = self.spans(at.file).path_at(at.offset.checked_sub(1.into()).filter(|_| !starts_here)?).pop()?;
        Some(Node { file: at.file, id: before }).filter(|&it| self.head(it).is_some() && range(it).end() == at.offset)
    }

    fn outwards_from(&self, at: FilePosition) -> impl Iterator<Item = Node> {
        self.list_before(at).into_iter().chain(self.nodes_at(at).into_iter().rev())
    }
}

/// The first that is not empty, or else an empty one if there is any.
fn first_answer(answers: impl Iterator<Item = Vec<FileRange>>) -> Option<Vec<FileRange>> {
    let mut answers = answers.peekable();
    answers.peek()?;
    Some(answers.find(|answer| !answer.is_empty()).unwrap_or_default())
}

impl Flow<'_> {
    /// Those written at a datum, and those that a form or a macro's use there stands for, since a return is shown there.
    fn exprs_shown_at(&self, node: Node) -> Vec<ExprId> {
        let shown = self.map.exprs.iter().filter(|(_, it)| it.site() == Some(node) || written(**it) == Some(node));
        shown.map(|(expr, _)| expr).collect()
    }

    fn why_no_returns(&self, call: ExprId) -> String {
        let callees = self.facts.callees(call);
        let has_code =
            |callee: &Procedure| matches!(*callee, Procedure::Lambda(it) if !self.program.lambdas[it].in_prelude);
        match callees[..] {
            _ if !self.facts.is_live(call) => "this call never runs".to_owned(),
            _ if self.facts.value(call).is_none() => "this call never returns".to_owned(),
            [] => "this calls a procedure whose code cannot be seen".to_owned(),
            _ if callees.iter().any(has_code) => "this call never returns".to_owned(),
            [callee, ..] => format!("`{}` is built in, so this call makes its value itself", self.name(callee)),
        }
    }

    fn why_no_return_sites(&self, expr: ExprId) -> String {
        let (body, solution) = (self.facts.layout().places[expr].body, self.facts.open());
        let procedure = self.facts.enclosing_lambda(expr).map(Procedure::Lambda).filter(|&it| !self.is_anonymous(it));
        let name = procedure.map_or("this procedure".to_owned(), |it| format!("`{}`", self.name(it)));
        let is_called = solution.callers(body).any(|call| self.facts.is_live(call));
        match (is_called, self.facts.is_reached(expr)) {
            _ if !self.facts.is_live(expr) => "this expression never runs".to_owned(),
            _ if solution.values[expr].is_none() => "this expression never gives a value".to_owned(),
            (false, true) => format!("only code that cannot be seen calls {name}"),
            (false, false) => format!("nothing calls {name} yet"),
            (true, _) if !self.facts.is_return(expr) => {
                "this only hands on the value of one of its parts, or of the procedure that it calls".to_owned()
            }
            (true, _) => format!("no call of {name} gets this value"),
        }
    }
}
