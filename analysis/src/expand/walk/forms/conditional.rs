//! `if` and the forms that are made of it.

use rustc_hash::FxHashSet;

use crate::core::{Constant, Expr, ExprId, VarId};
use crate::expand::keyword::Keyword;
use crate::expand::malformed::{Malformed, OrMalformed, finding_at};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Syntax, SyntaxShape};
use crate::expand::walk::Expander;
use crate::expand::walk::placement::SequenceKind;
use crate::findings::Code;
use crate::implementations::Quirks;
use crate::source_map::Arm;

/// A clause of `cond`, `case` or `guard`.
pub(super) struct Branch<'a> {
    form: Form<'a>,
    /// The test or the data. An `else` clause has none.
    test: Option<Form<'a>>,
    /// What follows `=>`.
    receiver: Option<Form<'a>>,
}

/// A branch whose parts are expanded, waiting for the branches after it.
enum PendingBranch {
    If { test: ExprId, then: ExprId },
    Or(ExprId),
    Receive { variable: VarId, value: ExprId, then: ExprId },
    Else(ExprId),
}

pub(super) fn sounds_like_error(operator: &str) -> bool {
    matches!(operator, "throw" | "raise" | "raise-exception")
        || matches!(operator.rsplit(['-', ':', '.']).next(), Some("error" | "violation" | "fatal" | "panic" | "abort"))
}

impl<'a> Expander<'a> {
    /// Notes what to report if `expr` is dead, provided that the user wrote all of it.
    pub(super) fn arm(&mut self, conditional: Form<'a>, expr: ExprId, first: Form<'a>, last: Form<'a>) {
        let is_clause = matches!(self.env.head_word(conditional), Some("cond" | "case"));
        let ending = if is_clause { last.operands().last().filter(|_| std::ptr::eq(first, last)) } else { Some(last) };
        let sounds_like_error = ending.and_then(|form| self.env.head_word(form)).is_some_and(sounds_like_error);
        if let (Some(_), Some(first), Some(last)) = (conditional.written(), first.written(), last.written())
            && !self.context.is_broken
        {
            self.core.map.arms.insert(expr, Arm { first, last, sounds_like_error });
        }
    }

    pub(super) fn arm_expression(&mut self, conditional: Form<'a>, arm: Form<'a>, scope: ScopeId) -> ExprId {
        let expr = self.expression(arm, scope);
        self.arm(conditional, expr, arm, arm);
        expr
    }

    pub(in crate::expand::walk) fn if_form(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let (test, then, otherwise) = match form.operands() {
            [test, then] => (test, then, None),
            [test, then, otherwise] => (test, then, Some(otherwise)),
            _ => return Err(Malformed::shape(form)),
        };
        let test = self.expression(test, scope);
        let then = self.arm_expression(form, then, scope);
        let otherwise = match otherwise {
            Some(otherwise) => self.arm_expression(form, otherwise, scope),
            None => self.core.unspecified(form.derived()),
        };
        Ok(self.core.branch(test, then, otherwise, form.origin))
    }

    pub(in crate::expand::walk) fn when(&mut self, form: Form<'a>, is_when: bool, scope: ScopeId) -> OrMalformed<'a> {
        let [test, forms @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let test = self.expression(test, scope);
        if forms.is_empty() {
            self.syntax_error(form, scope, "this form needs a body");
        }
        let body = self.block(form, forms, form.derived(), SequenceKind::Clause, scope);
        if let (Some(first), Some(last)) = (forms.first(), forms.last()) {
            self.arm(form, body, first, last);
        }
        let nothing = self.core.unspecified(form.derived());
        let (then, otherwise) = if is_when { (body, nothing) } else { (nothing, body) };
        Ok(self.core.branch(test, then, otherwise, form.origin))
    }

    pub(in crate::expand::walk) fn and(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        self.deepen(form, form.operands().len())?;
        let mut tests = self.expressions(form.operands(), scope);
        let Some(last) = tests.pop() else { return Ok(self.core.constant(Constant::Boolean(true), form.origin)) };
        let result = tests.iter().rfold(last, |then, &test| {
            let otherwise = self.core.constant(Constant::Boolean(false), form.derived());
            self.core.branch(test, then, otherwise, form.derived())
        });
        Ok(self.as_whole(form, result, tests.is_empty()))
    }

    pub(in crate::expand::walk) fn or(&mut self, form: Form<'a>, scope: ScopeId) -> ExprId {
        let tests = self.expressions(form.operands(), scope);
        match tests.len() {
            0 => self.core.constant(Constant::Boolean(false), form.origin),
            1 => self.core.sequence(tests, form.origin),
            _ => self.core.emit(Expr::Or(tests.into()), form.origin),
        }
    }

    pub(super) fn parse_branches(
        &mut self,
        form: Form<'a>,
        clauses: &'a [Syntax<'a>],
        scope: ScopeId,
    ) -> OrMalformed<'a, Vec<Branch<'a>>> {
        let mut branches = Vec::with_capacity(clauses.len());
        for (index, clause) in clauses.iter().enumerate() {
            let Some([test, rest @ ..]) = clause.list() else {
                return Err(Malformed::slip(clause, "expected a clause, as in (test expression ...)"));
            };
            let is_else = self.env.is_auxiliary(test, Keyword::Else, scope);
            if is_else && index + 1 < clauses.len() {
                return Err(Malformed::slip(clause, "the `else` clause must be the last"));
            }
            let receiver = match rest {
                [arrow, rest @ ..] if self.env.is_auxiliary(arrow, Keyword::Arrow, scope) => match rest {
                    [receiver] => Some(receiver),
                    _ => return Err(Malformed::new(clause, "`=>` takes one procedure")),
                },
                // SRFI 61's clause with a guard.
                [_, arrow, _] if self.env.is_auxiliary(arrow, Keyword::Arrow, scope) => {
                    return Err(Malformed::new(arrow, "`=>` must come straight after the test"));
                }
                _ => None,
            };
            branches.push(Branch { form: clause, test: (!is_else).then_some(test), receiver });
        }
        self.deepen(form, branches.iter().map(|branch| 1 + usize::from(branch.receiver.is_some())).sum())?;
        Ok(branches)
    }

    pub(in crate::expand::walk) fn cond(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let branches = self.parse_branches(form, form.operands(), scope)?;
        let chain = self.cond_chain(Some(form), &branches, scope, |this| this.core.unspecified(form.derived()));
        Ok(self.as_whole(form, chain, branches.first().is_some_and(|branch| branch.test.is_none())))
    }

    /// Dead clauses are reported as arms of `conditional`, if there is one.
    pub(super) fn cond_chain(
        &mut self,
        conditional: Option<Form<'a>>,
        branches: &[Branch<'a>],
        scope: ScopeId,
        fallback: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let links = branches.iter().map(|branch| {
            let Some(test) = branch.test else { return PendingBranch::Else(self.consequent(branch, None, scope)) };
            let value = self.expression(test, scope);
            if branch.receiver.is_some() {
                let variable = self.core.new_variable("tested", branch.form.derived());
                PendingBranch::Receive { variable, value, then: self.consequent(branch, Some(variable), scope) }
            } else if branch.form.operands().is_empty() {
                PendingBranch::Or(value)
            } else {
                PendingBranch::If { test: value, then: self.consequent(branch, None, scope) }
            }
        });
        let links = links.collect();
        self.join(conditional, branches, links, fallback)
    }

    fn consequent(&mut self, branch: &Branch<'a>, tested: Option<VarId>, scope: ScopeId) -> ExprId {
        let origin = branch.form.derived();
        let (Some(receiver), Some(tested)) = (branch.receiver, tested) else {
            return self.block(branch.form, branch.form.operands(), origin, SequenceKind::Clause, scope);
        };
        let (operator, operand) = (self.expression(receiver, scope), self.core.variable(tested, origin));
        self.core.call(operator, [operand], origin)
    }

    fn join(
        &mut self,
        conditional: Option<Form<'a>>,
        branches: &[Branch<'a>],
        mut links: Vec<PendingBranch>,
        fallback: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let mut rest = match links.pop_if(|link| matches!(link, PendingBranch::Else(_))) {
            Some(PendingBranch::Else(otherwise)) => otherwise,
            _ => fallback(self),
        };
        for (index, link) in links.into_iter().enumerate().rev() {
            let clause = branches[index].form;
            if let Some(conditional) = conditional {
                if let (Some(next), Some(last)) = (branches.get(index + 1), branches.last()) {
                    self.arm(conditional, rest, next.form, last.form);
                }
                if let PendingBranch::If { then, .. } | PendingBranch::Receive { then, .. } = link {
                    self.arm(conditional, then, clause, clause);
                }
            }
            let origin = clause.derived();
            rest = match link {
                PendingBranch::If { test, then } => self.core.branch(test, then, rest, origin),
                PendingBranch::Or(value) | PendingBranch::Else(value) => {
                    self.core.emit(Expr::Or([value, rest].into()), origin)
                }
                PendingBranch::Receive { variable, value, then } => {
                    let test = self.core.variable(variable, origin);
                    let body = self.core.branch(test, then, rest, origin);
                    self.core.let_one(variable, value, body, origin)
                }
            };
        }
        rest
    }

    pub(in crate::expand::walk) fn case(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [key, clauses @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let branches = self.parse_branches(form, clauses, scope)?;
        if let Some(data) = branches.iter().filter_map(|branch| branch.test).find(|data| data.list().is_none()) {
            return Err(Malformed::perhaps_slip(
                !self.has_quirk(Quirks::BARE_CASE_DATA),
                data,
                "expected a list of data, as in ((a b) expression ...)",
            ));
        }
        self.report_idle_data(&branches, scope);
        let key = self.expression(key, scope);
        // Testing the user's own variable lets the engines narrow it.
        let can_reuse = branches.first().is_some_and(|branch| branch.test.is_some())
            && branches.iter().all(|branch| branch.receiver.is_none());
        let (variable, mut first_key) = match self.core.program.exprs[key] {
            Expr::Variable(variable) if can_reuse => (variable, Some(key)),
            _ => (self.core.new_variable("key", form.derived()), None),
        };
        let is_reused = first_key.is_some();
        let links = branches.iter().map(|branch| match branch.test {
            Some(data) => {
                let key = first_key.take().unwrap_or_else(|| self.core.variable(variable, data.derived()));
                PendingBranch::If {
                    test: self.matches(key, data, scope),
                    then: self.consequent(branch, Some(variable), scope),
                }
            }
            None => PendingBranch::Else(self.consequent(branch, Some(variable), scope)),
        });
        let links = links.collect();
        let chain = self.join(Some(form), &branches, links, |this| this.core.unspecified(form.derived()));
        Ok(if is_reused {
            self.as_whole(form, chain, false)
        } else {
            self.core.let_one(variable, key, chain, form.origin)
        })
    }

    /// Whether `case` may compare with `equal?`.
    fn may_compare_contents(&self, scope: ScopeId) -> bool {
        self.implementation().map_or(self.env.is_lenient(scope), |own| own.has(Quirks::CASE_USES_EQUAL))
    }

    /// Reports the data of a `case` that no key can be chosen by: a repeated one, or one that `eqv?` never finds.
    fn report_idle_data(&mut self, branches: &[Branch<'a>], scope: ScopeId) {
        let is_eqv = !self.may_compare_contents(scope);
        let mut seen = FxHashSet::default();
        for branch in branches
            .iter()
            .filter(|branch| !self.context.is_broken && branch.form.written().is_some())
            .collect::<Vec<_>>()
        {
            let data = branch.test.map_or(&[][..], |data| data.children());
            let mut idle = Vec::new();
            let is_quoted = branch.test.is_some_and(|data| self.env.head_word(data) == Some("quote"));
            for datum in data.iter().filter(|datum| datum.written().is_some()) {
                let is_string = self.core.string_of(datum).is_some_and(|text| !text.is_empty());
                let is_quote = self.env.word(datum) == Some("quote");
                let reason = match self.atom(datum) {
                    _ if is_string || !datum.children().is_empty() => is_eqv.then_some(
                        "`case` compares with `eqv?`, which tells every string, list and vector from another",
                    ),
                    Some(constant) if seen.insert(constant) => None,
                    Some(_) if is_quote && is_quoted => Some(
                        "`case` needs no quotes: `'a` is short for `(quote a)`, so an earlier clause takes `quote` too",
                    ),
                    Some(_) => Some("the same datum comes before it"),
                    _ => None,
                };
                idle.extend(reason.map(|reason| (datum, reason)));
            }
            // `'quote` has one datum twice, and with any other symbol it is plain what is meant.
            let is_whole = idle.len() == data.len();
            idle.retain(|(datum, _)| is_whole || !is_quoted || self.env.word(datum) != Some("quote"));
            for (datum, reason) in idle.into_iter().take(if is_whole { 1 } else { data.len() }) {
                let (at, what) = if is_whole { (branch.form, "this clause") } else { (datum, "this") };
                self.problems.extend(finding_at(
                    Code::UnreachableBranch,
                    at,
                    format!("{what} never matches: {reason}"),
                ));
            }
        }
    }

    fn matches(&mut self, key: ExprId, data: Form<'a>, scope: ScopeId) -> ExprId {
        let constants = data.children().iter().filter_map(|datum| self.atom(datum)).collect();
        let test = self.core.emit(Expr::Matches { key, constants }, data.derived());
        let is_equal = self.may_compare_contents(scope);
        let is_unknown = |datum: Form<'a>| {
            matches!(datum.shape, SyntaxShape::Unknown | SyntaxShape::Directive(_) | SyntaxShape::Reference(_))
                || is_equal && (!datum.children().is_empty() || self.core.string_of(datum).is_some())
        };
        if !data.children().iter().any(is_unknown) {
            return test;
        }
        let perhaps = self.core.unknown(&[], data.derived());
        self.core.emit(Expr::Or([test, perhaps].into()), data.derived())
    }
}
