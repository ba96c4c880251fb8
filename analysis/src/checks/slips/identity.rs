//! `eq-on-string`.

use crate::builtins::{Builtin, Effect, Leeway, Sameness, ValueSource};
use crate::checks::Reporter;
use crate::core::{Expr, ExprId};
use crate::domain::Kinds;
use crate::findings::{Code, Finding};

/// How many expressions are searched for one that makes a string.
const MAX_SEARCHED: usize = 16;

impl Reporter<'_> {
    pub(in crate::checks) fn identity_tests(&self) -> Vec<Finding> {
        let calls = self.live_calls().filter(|&(call, ..)| self.is_checked(call));
        calls.filter_map(|(call, _, operands)| self.identity_test(call, operands)).collect()
    }

    fn identity_test(&self, call: ExprId, operands: &[ExprId]) -> Option<Finding> {
        let builtin = self
            .named_builtin(call)
            .filter(|it| matches!(it.leeway, Leeway::Compares(Sameness::Eq | Sameness::Eqv)))?;
        let &[a, b] = operands else { return None };
        let is_search = !matches!(builtin.effect, Effect::Same);
        // A string that is kept may well be compared with itself, but a literal is never that string.
        let maker = |own: ExprId, other: ExprId| {
            let is_literal = match self.facts.program().exprs[self.unaliased(other)] {
                Expr::Quoted(_) => is_search,
                _ => self.string_literal(other).is_some_and(|text| !text.is_empty()),
            };
            let is_text = is_search
                || self.string_literal(other).is_none()
                    && self.facts.universe().kinds(self.settled(other)) == Kinds::STRING;
            if is_literal {
                self.string_maker_behind(own)
            } else {
                self.string_maker(own).filter(|_| is_text).map(|it| (own, it))
            }
        };
        let (made, maker) = maker(a, b).or_else(|| maker(b, a).filter(|_| !is_search))?;
        // A string is compared with its copy to see whether that is one.
        let exprs = &self.facts.program().exprs;
        if self
            .operands(made)
            .iter()
            .any(|&source| operands.iter().any(|&it| self.steady_variable(it).is_some() && exprs[it] == exprs[source]))
        {
            return None;
        }
        let message = format!(
            "`{}` compares by identity, and the string that `{}` makes is a new object; to compare the text, use {}",
            builtin.name,
            maker.name,
            if is_search { "`member` or `assoc`" } else { "`string=?` or `equal?`" }
        );
        let related = Vec::from_iter(self.site(made).map(|site| (site, "the string is made here".to_owned())));
        Some(Finding { related, ..Finding::new(Code::EqOnString, self.written(call)?, message) })
    }

    fn string_maker(&self, call: ExprId) -> Option<&'static Builtin> {
        let gives_text = |kinds: Kinds| kinds - Kinds::EOF - Kinds::UNSPECIFIED == Kinds::STRING;
        self.named_builtin(call)
            .filter(|it| matches!(it.effect, Effect::Returns(ValueSource::Any(kinds)) if gives_text(kinds)))
    }

    /// A call that makes a string which the expression may give.
    fn string_maker_behind(&self, expr: ExprId) -> Option<(ExprId, &'static Builtin)> {
        let mut pending = vec![expr];
        for _ in 0..MAX_SEARCHED {
            let id = pending.pop()?;
            if !self.facts.open().values[id].any.contains(Kinds::STRING) {
                continue;
            }
            if let Some(maker) = self.string_maker(id) {
                return Some((id, maker));
            }
            match &self.facts.program().exprs[id] {
                Expr::Variable(variable) => pending.extend(self.bound_from(*variable)),
                Expr::Call { .. } => {
                    pending.extend(self.only_body(id).map(|body| self.facts.layout().bodies[body].root))
                }
                expr => pending.extend(expr.children().enumerate().filter(|it| expr.yields_child(it.0)).map(|it| it.1)),
            }
        }
        None
    }
}
