//! `match`. Each clause runs with a procedure that tries the clauses after it.

mod overlap;
mod pattern;
mod steps;

use pattern::MatchPattern;
use steps::{MatchStep, Taking};

use crate::core::{Constant, ExprId, VarId};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Name, Syntax};
use crate::expand::walk::Expander;
use crate::expand::walk::placement::SequenceKind;
use crate::findings::{Code, Severity};

/// The most core levels that one datum of a pattern puts around the clause's body.
const LEVELS_PER_DATUM: usize = 6;
const LEVELS_PER_CLAUSE: usize = 2;

struct MatchClause<'a> {
    form: Form<'a>,
    pattern: MatchPattern<'a>,
    /// What follows `#:when`.
    condition: Option<Form<'a>>,
    /// The name after `=>`, for the procedure that tries the next clause.
    escape: Option<Name<'a>>,
    body: &'a [Syntax<'a>],
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn match_form(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [value, clauses @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let largest = clauses.iter().filter_map(Syntax::head).map(|pattern| pattern.size as usize).max().unwrap_or(0);
        let levels = clauses.len() * LEVELS_PER_CLAUSE + largest * LEVELS_PER_DATUM;
        if self.expect_depth(form, levels).is_err() {
            let message = "this `match` has more clauses, or larger patterns, than can be analysed, so it is opaque";
            self.warn(Code::SyntaxError, &form.children()[0], message.to_owned())
                .into_iter()
                .for_each(|finding| finding.severity = Severity::Hint);
            return Err(Malformed::unsupported(form));
        }
        let clauses: Option<Vec<_>> = clauses.iter().map(|clause| self.match_clause(clause, scope)).collect();
        let clauses = clauses.ok_or(Malformed::unsupported(form))?;
        self.report_hidden_clauses(form, &clauses, scope);
        let origin = form.derived();
        let (value, subject) = (self.expression(value, scope), self.core.new_variable("subject", origin));
        let attempts: Vec<_> =
            self.nested(levels, |this| clauses.iter().map(|clause| this.attempt(clause, subject, scope)).collect());
        let failure = self.core.error("no pattern matches", subject, origin);
        let chain = attempts.into_iter().rfold(failure, |rest, (next, attempt)| {
            let rest = self.core.thunk(rest, origin);
            self.core.let_one(next, rest, attempt, origin)
        });
        Ok(self.core.let_one(subject, value, chain, form.origin))
    }

    fn match_clause(&mut self, form: Form<'a>, scope: ScopeId) -> Option<MatchClause<'a>> {
        let [pattern, body @ ..] = form.list()? else { return None };
        let is_when = |form| matches!(self.core.constant_of(form), Some(Constant::Keyword(word)) if word == "when");
        let (condition, escape, body) = match body {
            [marker, condition, body @ ..] if is_when(marker) => (Some(condition), None, body),
            [first, body @ ..] if self.env.head_word(first) == Some("=>") => {
                (None, Some(Name::of(first.operands().first()?)?), body)
            }
            _ => (None, None, body),
        };
        Some(MatchClause { form, pattern: self.pattern(pattern, scope)?, condition, escape, body })
    }

    /// The variable for what to call if the clause does not match, and the clause.
    fn attempt(&mut self, clause: &MatchClause<'a>, subject: VarId, scope: ScopeId) -> (VarId, ExprId) {
        let origin = clause.form.derived();
        let inner = self.env.new_scope(scope, clause.form, None);
        let next = self.core.new_variable("next", origin);
        let mut taking = Taking::new(inner, origin, false);
        self.take_apart(&clause.pattern, subject, &mut taking);
        taking.steps.extend(clause.condition.map(|condition| MatchStep::Test(self.expression(condition, inner))));
        if let Some(name) = clause.escape {
            taking
                .steps
                .push(MatchStep::Bind(self.bind_pattern_variable(name, inner), self.core.variable(next, origin)));
        }
        let body = self.block(clause.form, clause.body, origin, SequenceKind::Splice, inner);
        (next, self.join_steps(taking.steps, body, next, origin))
    }
}
