//! `discarded-value`.

use rustc_hash::FxHashSet;

use crate::builtins::{Builtin, Effect};
use crate::checks::Reporter;
use crate::core::{Constant, Expr, ExprId};
use crate::domain::Kinds;
use crate::findings::{Code, Finding};
use crate::source_map::Origin;

const CONTAINERS: Kinds = Kinds::PAIR.union(Kinds::VECTOR).union(Kinds::STRING).union(Kinds::RECORD);

/// How many later expressions are searched for a variable.
const MAX_SEARCHED: usize = 100;

impl Reporter<'_> {
    pub(in crate::checks) fn discarded_values(&self) -> Vec<Finding> {
        let mut found = Vec::new();
        for (id, expr) in self.facts.program().exprs.iter() {
            // A macro's template may evaluate an operand only because it has to put it somewhere.
            if let Expr::Sequence(items) = expr
                && self.facts.is_live(id)
                && matches!(self.map.exprs[id], Origin::Written(_) | Origin::Derived(_))
            {
                let statements = &items[..items.len() - 1];
                let is_atom =
                    |it: ExprId| self.written(it).is_some() && self.facts.program().exprs[it].child(0).is_none();
                for run in statements.chunk_by(|&a, &b| is_atom(a) && is_atom(b)) {
                    let next = items[self.facts.layout().places[run[run.len() - 1]].index as usize + 1];
                    if ![next, items[items.len() - 1]].into_iter().any(|it| self.is_from_macro_around(it, run[0])) {
                        self.discard(run, &mut found);
                    }
                }
            }
        }
        // Some other copy of the expression may be of use.
        let discarded: FxHashSet<ExprId> = found.iter().map(|&(expr, _)| expr).collect();
        let mut nodes: FxHashSet<_> = found.iter().map(|(_, finding)| finding.first).collect();
        let exprs = self.facts.program().exprs.ids().filter(|id| !discarded.is_empty() && !discarded.contains(id));
        exprs.filter_map(|id| self.written(id)).for_each(|node| _ = nodes.remove(&node));
        found.into_iter().map(|(_, finding)| finding).filter(|finding| nodes.remove(&finding.first)).collect()
    }

    /// Whether a later statement is written by a macro that has this one as an operand, and so starts before it.
    fn is_from_macro_around(&self, later: ExprId, statement: ExprId) -> bool {
        let is_next_round = || {
            let lambda = self.only_body(later).and_then(|body| self.facts.layout().lambda_of(body));
            matches!(self.map.exprs[later], Origin::Derived(_))
                && lambda.is_some()
                && lambda == self.facts.enclosing_lambda(later)
        };
        self.written(later).is_none() && self.site(later) <= self.site(statement) && !is_next_round()
    }

    /// `run` is one statement, or several in a row that are each a name or a constant.
    fn discard(&self, run: &[ExprId], found: &mut Vec<(ExprId, Finding)>) {
        let (exprs, first) = (&self.facts.program().exprs, run[0]);
        if !self.facts.is_live(first) {
            return;
        }
        let advice = match exprs[first] {
            _ if !self.is_checked(first) => None,
            Expr::Call { .. } => self.advice_on_call(first),
            Expr::If { .. } | Expr::Or(_) | Expr::Let { .. } => self.advice_on_choice(first),
            _ => self.advice_on_atoms(run),
        };
        if let Some((advice, node)) = advice.zip(self.written(first)) {
            let last = run.last().and_then(|&last| self.written(last)).unwrap_or(node);
            let message = format!("this has no effect, and its value is thrown away; {advice}");
            found.push((first, Finding { last, ..Finding::new(Code::DiscardedValue, node, message) }));
        } else if matches!(self.map.exprs[first], Origin::Written(_) | Origin::Derived(_)) {
            self.discard_results(first, found);
        }
    }

    /// An arm often ends in a name or a constant only because it must end in something, so just calls count there.
    fn discard_results(&self, id: ExprId, found: &mut Vec<(ExprId, Finding)>) {
        let exprs = &self.facts.program().exprs;
        for (_, child) in exprs[id].children().enumerate().filter(|&(index, _)| exprs[id].yields_child(index)) {
            match exprs[child] {
                Expr::Call { .. } => self.discard(&[child], found),
                _ if matches!(self.map.exprs[child], Origin::Written(_) | Origin::Derived(_)) => {
                    self.discard_results(child, found)
                }
                _ => {}
            }
        }
    }

    fn advice_on_call(&self, call: ExprId) -> Option<String> {
        let value = self.facts.open().values[call];
        let kinds = self.facts.universe().kinds(value);
        let is_wasted = match self.named_builtin(call) {
            Some(builtin) => !Kinds::VAGUE.contains(kinds) && !self.may_be_check(call, builtin, kinds),
            None => {
                kinds.intersects(CONTAINERS) && !value.any.contains(Kinds::UNSPECIFIED) && self.looks_like_update(call)
            }
        };
        // A call that is made to see whether it fails has a use.
        let is_idle = is_wasted && self.has_no_effect(call) && !self.is_handled(call) && !self.failing.contains(&call);
        is_idle.then(|| {
            format!("{} gives a result and changes nothing, so keep that with `let` or `set!`", self.callee_words(call))
        })
    }

    /// Whether a builtin that only looks at its arguments, as `car` does, may be there to refuse them.
    fn may_be_check(&self, call: ExprId, builtin: &Builtin, result: Kinds) -> bool {
        let is_work = matches!(builtin.effect, Effect::Arithmetic(_))
            || builtin.never_gives_false() && result.intersects(CONTAINERS);
        let is_taken = |(index, &operand): (usize, &ExprId)| {
            let kinds = self.facts.universe().kinds(self.facts.open().values[operand]);
            builtin.parameter(index).is_some_and(|taken| taken.contains(kinds))
        };
        !(is_work || builtin.is_total && self.operands(call).iter().enumerate().all(is_taken))
    }

    /// Whether a procedure is called as if it changed a variable that the next statements read. Other calls may be
    /// there to try it out, or to time it.
    fn looks_like_update(&self, call: ExprId) -> bool {
        let (exprs, places) = (&self.facts.program().exprs, &self.facts.layout().places);
        let holds_container = |&&operand: &&ExprId| {
            let kinds = self.facts.universe().kinds(self.facts.open().values[operand]);
            matches!(exprs[operand], Expr::Variable(_)) && kinds.intersects(CONTAINERS | Kinds::NULL)
        };
        let passed: Vec<&Expr> = self.operands(call).iter().filter(holds_container).map(|&it| &exprs[it]).collect();
        let Some(Expr::Sequence(items)) = places[call].parent.map(|it| &exprs[it]).filter(|_| !passed.is_empty())
        else {
            return false;
        };
        let mut pending: Vec<ExprId> =
            items[places[call].index as usize + 1..].iter().take(MAX_SEARCHED).copied().collect();
        let later = std::iter::from_fn(|| pending.pop().inspect(|&id| pending.extend(exprs[id].children())));
        later.take(MAX_SEARCHED).any(|id| passed.contains(&&exprs[id]))
    }

    fn advice_on_choice(&self, id: ExprId) -> Option<String> {
        let exprs = &self.facts.program().exprs;
        let is_switched_off = matches!(exprs[id], Expr::If { test, .. } if matches!(exprs[test], Expr::Constant(_)));
        let is_idle = !is_switched_off && self.has_result(id) && self.has_no_effect(id) && !self.is_handled(id);
        is_idle.then(|| {
            "a body gives only the value of its last expression, so what follows may belong in an `else`".to_owned()
        })
    }

    /// Whether some way through it ends in a value that the user meant to give.
    fn has_result(&self, id: ExprId) -> bool {
        let expr = &self.facts.program().exprs[id];
        match expr {
            Expr::Call { .. } => self.advice_on_call(id).is_some(),
            Expr::Constant(_) | Expr::Quoted(_) | Expr::Variable(_) => self.written(id).is_some(),
            _ => expr.children().enumerate().any(|(index, child)| expr.yields_child(index) && self.has_result(child)),
        }
    }

    fn advice_on_atoms(&self, run: &[ExprId]) -> Option<String> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let procedure = run.iter().find_map(|&atom| match program.exprs[atom] {
            Expr::Builtin(id) => Some(id.get().name),
            Expr::Variable(variable) => {
                layout.bindings[variable].fixed_lambda.map(|_| &*program.variables[variable].name)
            }
            _ => None,
        });
        if let Some(name) = procedure {
            return Some(format!("to call `{name}`, write `({name} …)`"));
        }
        // Strings and quoted data stand for comments, and a parameter is named to say that it is ignored.
        let is_meant = |&atom: &ExprId| match program.exprs[atom] {
            Expr::Constant(id) => !matches!(program.constant(id), Constant::Number(_) | Constant::Char(_)),
            Expr::Variable(variable) => self.is_parameter(variable),
            Expr::Lambda(_) => false,
            _ => true,
        };
        (!run.iter().all(is_meant)).then(|| "a body gives only the value of its last expression".to_owned())
    }
}
