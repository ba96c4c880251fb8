//! A test that is made again, with nothing between that could change its outcome.

use crate::checks::Reporter;
use crate::core::{Expr, ExprId};
use crate::findings::{Code, Finding};
use crate::source_map::Origin;

/// How many earlier tests one is compared with.
const MAX_EARLIER_TESTS: usize = 32;

impl Reporter<'_> {
    pub(in crate::checks) fn repeated_tests(&self) -> Vec<Finding> {
        self.facts.program().exprs.ids().filter_map(|id| self.repeated_test(id)).collect()
    }

    fn repeated_test(&self, conditional: ExprId) -> Option<Finding> {
        let (exprs, places) = (&self.facts.program().exprs, &self.facts.layout().places);
        let Expr::If { test, then, otherwise } = exprs[conditional] else { return None };
        if self.written(test).is_none()
            || !self.facts.layout().is_placed(test)
            || matches!(exprs[test], Expr::Constant(_))
        {
            return None;
        }
        // Each test around it, and whether it held.
        let around = std::iter::successors(Some(conditional), |&inner| places[inner].parent).map_while(|inner| {
            let outer = places[inner].parent.filter(|&it| !matches!(self.map.exprs[it], Origin::Template { .. }))?;
            let Expr::If { test, then, .. } = exprs[outer] else { return None };
            (inner != test).then_some((test, inner == then))
        });
        let around = around.take(MAX_EARLIER_TESTS);
        let (distance, (earlier, has_held)) =
            around.clone().enumerate().find(|&(_, (it, _))| self.is_same(it, test))?;
        let dead = if has_held { otherwise } else { then };
        let arm = self.map.arms.get(&dead).filter(|arm| !arm.sounds_like_error && !self.only_signals(dead, 0))?;
        let first =
            self.written(earlier).filter(|&node| self.is_checked(earlier) && Some(node) != self.written(test))?;
        around.take(distance + 1).all(|(it, _)| self.is_repeatable(it)).then(|| {
            let outcome = if has_held { "true" } else { "false" };
            let message = format!(
                "this never runs: the same test was made before, and is {outcome} whenever this one is reached"
            );
            Finding {
                last: arm.last,
                related: vec![(first, "the earlier test".to_owned())],
                ..Finding::new(Code::UnreachableBranch, arm.first, message)
            }
        })
    }

    fn is_same(&self, a: ExprId, b: ExprId) -> bool {
        let program = self.facts.program();
        let (own, other) = (&program.exprs[a], &program.exprs[b]);
        match (own, other) {
            (Expr::Call { .. }, Expr::Call { .. })
            | (Expr::If { .. }, Expr::If { .. })
            | (Expr::Or(_), Expr::Or(_)) => {
                own.children().zip(other.children()).all(|(a, b)| self.is_same(a, b))
                    && own.children().count() == other.children().count()
            }
            (&Expr::Quoted(a), &Expr::Quoted(b)) => program.quoted[a] == program.quoted[b],
            (Expr::Constant(_) | Expr::Variable(_) | Expr::Builtin(_), _) => own == other,
            _ => false,
        }
    }
}
