//! Clauses of `match` that are never chosen, because an earlier one takes all that they would.

use super::MatchClause;
use super::pattern::MatchPattern;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Meaning};
use crate::expand::walk::Expander;
use crate::expand::walk::forms::conditional::sounds_like_error;
use crate::findings::Code;
use crate::source_map::Origin;

/// How many clauses each one is compared with, and the largest pattern that is.
const MAX_COMPARED: usize = 32;
const MAX_PATTERN_SIZE: u32 = 64;

impl MatchPattern<'_> {
    fn variable_count(&self) -> usize {
        match self {
            Self::Variable(_) => 1,
            Self::Datum(_) | Self::Null | Self::Test(_) => 0,
            Self::Pair(parts) => parts.iter().map(Self::variable_count).sum(),
            Self::Repeat { each, tail, .. } => each.variable_count() + tail.variable_count(),
            Self::Vector(part) | Self::Applied(_, part) | Self::Not(part) => part.variable_count(),
            Self::All(parts) | Self::Record(_, parts) => parts.iter().map(Self::variable_count).sum(),
            Self::Any(parts) => parts.iter().map(Self::variable_count).max().unwrap_or(0),
        }
    }
}

impl<'a> Expander<'a> {
    pub(super) fn report_hidden_clauses(&mut self, form: Form<'a>, clauses: &[MatchClause<'a>], scope: ScopeId) {
        // A macro of the user's may put the same clauses to other uses too.
        if matches!(form.origin, Origin::Template { .. }) {
            return;
        }
        let is_small = |clause: &&MatchClause| clause.form.head().is_some_and(|it| it.size <= MAX_PATTERN_SIZE);
        // These keep whatever fits their shape. A variable that comes twice asks for equal parts.
        let mut takers: Vec<&MatchClause<'a>> = Vec::new();
        for clause in clauses.iter().filter(|it| it.form.written().is_some()).filter(is_small) {
            let signals = clause.body.last().and_then(|last| self.env.head_word(last)).is_some_and(sounds_like_error);
            let mut nearest = takers.iter().rev().take(MAX_COMPARED);
            if let Some(earlier) = nearest.find(|it| self.covers(&it.pattern, &clause.pattern)) {
                let message = format!("this clause never matches: {}", self.reason(earlier, scope));
                if !signals && let Some(finding) = self.warn(Code::UnreachableBranch, clause.form, message) {
                    finding.related.extend(earlier.form.written().map(|node| (node, "this clause is chosen".into())));
                }
            } else if clause.condition.is_none()
                && clause.escape.is_none()
                && clause.pattern.variable_count() == clause.pattern.names().len()
            {
                takers.push(clause);
            }
        }
    }

    fn reason(&self, earlier: &MatchClause<'a>, scope: ScopeId) -> String {
        let MatchPattern::Variable(name) = earlier.pattern else {
            return "an earlier pattern fits all that this one does".to_owned();
        };
        let word = self.env.name(name.ident);
        let advice = match self.env.meaning_of(name.form, scope) {
            Some(Meaning::Variable(_)) => "; it is not compared with the variable of that name".to_owned(),
            Some(Meaning::Keyword(_)) => String::new(),
            _ => format!("; the symbol is written `'{word}`"),
        };
        format!("the earlier pattern `{word}` is a new variable, which fits anything{advice}")
    }

    /// Whether the wide pattern surely fits all that the narrow one does.
    fn covers(&self, wide: &MatchPattern<'a>, narrow: &MatchPattern<'a>) -> bool {
        match (wide, narrow) {
            (MatchPattern::Variable(_), _) | (MatchPattern::Null, MatchPattern::Null) => true,
            (MatchPattern::All(parts), _) => parts.iter().all(|part| self.covers(part, narrow)),
            (_, MatchPattern::Any(options)) => options.iter().all(|option| self.covers(wide, option)),
            (MatchPattern::Any(options), _) => options.iter().any(|option| self.covers(option, narrow)),
            (_, MatchPattern::All(parts)) => parts.iter().any(|part| self.covers(wide, part)),
            (MatchPattern::Datum(own), MatchPattern::Datum(other)) => {
                let key = |datum: Form<'a>| (self.env.word(datum), self.core.constant_of(datum));
                key(own) != (None, None) && key(own) == key(other)
            }
            (MatchPattern::Pair(own), MatchPattern::Pair(other)) => {
                self.covers(&own[0], &other[0]) && self.covers(&own[1], &other[1])
            }
            (MatchPattern::Vector(own), MatchPattern::Vector(other)) => self.covers(own, other),
            (MatchPattern::Repeat { left: 0, .. }, MatchPattern::Null) => true,
            (MatchPattern::Repeat { each, left: 0, .. }, MatchPattern::Pair(parts)) => {
                self.covers(each, &parts[0]) && self.covers(wide, &parts[1])
            }
            (MatchPattern::Repeat { each, left: 0, .. }, MatchPattern::Repeat { each: other, tail, .. }) => {
                self.covers(each, other) && self.covers(wide, tail)
            }
            _ => false,
        }
    }
}
