//! A procedure that calls itself on every path, and waits for the result.

use std::cell::OnceCell;

use super::Reporter;
use super::failure::{Failure, Proof};
use super::witness::Aspect;
use crate::core::{BodyId, Expr, ExprId, Id};
use crate::findings::{Code, Finding};

impl<'a> Reporter<'a> {
    pub(super) fn endless_recursions(&self) -> Vec<Failure<'a>> {
        let (layout, exits) = (self.facts.layout(), OnceCell::new());
        let (mut found, mut reported) = (Vec::new(), None);
        for (call, ..) in self.suspect_calls() {
            let body = layout.places[call].body;
            if reported != Some(body)
                && !layout.places[call].is_tail
                && self.is_call_of(body, call)
                && self.facts.open().values[call].is_none()
                && self.must_call(body, layout.bodies[body].root)
                && !exits.get_or_init(|| self.facts.exits(true)).bodies[body.index()]
                && let Some(node) = self.written(call)
            {
                reported = Some(body);
                let message = format!(
                    "{} never returns: it calls itself on every path, and the stack grows",
                    self.facts.callee_name(call)
                );
                let root = layout.bodies[body].root;
                let evidence = Proof::Values { at: root, blamed: self.settled_tests(root) };
                // Any other mistake in the body may be what keeps it from ending.
                let failure = Failure::new(call, Finding::new(Code::CallAlwaysFails, node, message), evidence);
                found.push(failure.through(self.parts_of(root)));
            }
        }
        found
    }

    fn parts_of(&self, id: ExprId) -> Vec<ExprId> {
        self.facts.program().exprs[id].children().flat_map(|part| self.parts_of(part)).chain([id]).collect()
    }

    /// The tests that always go one way, for the values that they get.
    fn settled_tests(&self, id: ExprId) -> Vec<(ExprId, Aspect)> {
        let expr = &self.facts.program().exprs[id];
        let is_settled = expr.children().any(|part| !self.facts.is_live(part));
        let own = expr.child(0).filter(|_| is_settled && matches!(expr, Expr::If { .. } | Expr::Or(_)));
        let inner = expr.children().filter(|&part| self.facts.is_live(part)).flat_map(|part| self.settled_tests(part));
        inner.chain(own.map(|test| (test, Aspect::Contents))).collect()
    }

    fn is_call_of(&self, body: BodyId, call: ExprId) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let Expr::Call { operator, ref operands } = program.exprs[call] else { return false };
        let Expr::Variable(name) = program.exprs[operator] else { return false };
        let entered = |lambda| Some(layout.entered(program, lambda, operands.len())?.0);
        layout.bindings[name].fixed_lambda.and_then(entered) == Some(body)
    }

    /// Whether every path through an expression calls the body that holds it.
    fn must_call(&self, body: BodyId, id: ExprId) -> bool {
        let must = |part: ExprId| self.must_call(body, part);
        match self.facts.program().exprs[id] {
            _ if !self.facts.is_live(id) => false,
            Expr::If { test, then, otherwise } => {
                let mut arms = [then, otherwise].into_iter().filter(|&arm| self.facts.is_live(arm)).peekable();
                must(test) || arms.peek().is_some() && arms.all(must)
            }
            Expr::Or(ref items) => must(items[0]),
            Expr::Opaque { .. } => false,
            ref expr => expr.children().any(must) || self.is_call_of(body, id),
        }
    }
}
