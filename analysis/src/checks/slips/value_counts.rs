//! `let-values` and its like, with more or fewer names than there are values.

use crate::builtins::{ControlBuiltin, Effect};
use crate::checks::Reporter;
use crate::checks::failure::Failure;
use crate::checks::witness::Aspect;
use crate::core::{Expr, ExprId};
use crate::domain::Kinds;
use crate::facts::Procedure;
use crate::findings::{Code, Finding};
use crate::source_map::Origin;

/// How many expressions are searched for those that give the values.
const MAX_SEARCHED: usize = 100;

impl<'a> Reporter<'a> {
    pub(super) fn miscounted_values(&self) -> Vec<Failure<'a>> {
        self.live_calls().filter_map(|(call, _, operands)| self.miscount(call, operands)).collect()
    }

    fn miscount(&self, call: ExprId, operands: &[ExprId]) -> Option<Failure<'a>> {
        let program = self.facts.program();
        self.named_builtin(call).filter(|it| matches!(it.effect, Effect::Control(ControlBuiltin::CallWithValues)))?;
        let (&[producer, consumer], Origin::Written(node) | Origin::Derived(node)) = (operands, self.map.exprs[call])
        else {
            return None;
        };
        let lambda = |expr: ExprId| match program.exprs[self.unaliased(expr)] {
            Expr::Lambda(lambda) => Some(lambda),
            _ => None,
        };
        let (giver, taker) = (&program.lambdas[lambda(producer)?], lambda(consumer)?);
        let result = giver.clauses[giver.clause_for(0)?].body;
        let counts = self.counts(result)?;
        let fits = |&count: &usize| program.lambdas[taker].clause_for(count).is_some();
        if counts.is_empty() || counts.iter().any(fits) || self.is_handled(call) || self.is_survived(call) {
            return None;
        }
        let given = counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
        let is_list = counts == [1] && self.facts.universe().kinds(self.settled(result)) == Kinds::PAIR;
        let message = format!(
            "the number of values is wrong: this takes {}, and gets {given}{}",
            self.arity(Procedure::Lambda(taker)),
            if is_list { "; a list or a pair is one value, and `values` gives several" } else { "" }
        );
        let related = Vec::from_iter(self.site(result).map(|site| (site, "the values come from here".to_owned())));
        let finding = Finding { related, ..Finding::new(Code::WrongArity, node, message) };
        Some(Failure::of_values(call, finding, vec![(producer, Aspect::Contents)]))
    }

    /// How many values an expression may give, if that is known. The engines let several pass for the first as well,
    /// so they are counted where they are made.
    fn counts(&self, result: ExprId) -> Option<Vec<usize>> {
        let (facts, mut counts, mut entered, mut pending) = (self.facts, Vec::new(), Vec::new(), vec![result]);
        for _ in 0..MAX_SEARCHED {
            let Some(id) = pending.pop() else {
                counts.sort_unstable();
                counts.dedup();
                return Some(counts);
            };
            let (expr, kinds) = (&facts.program().exprs[id], facts.universe().kinds(facts.open().values[id]));
            if kinds.is_empty() {
                continue;
            }
            if !kinds.intersects(Kinds::VAGUE) {
                counts.push(1);
            } else if self.named_builtin(id).is_some_and(|it| matches!(it.effect, Effect::Makes(Kinds::VALUES))) {
                counts.push(self.operands(id).len());
            } else if let Some(body) = self.only_body(id) {
                if !entered.contains(&body) {
                    entered.push(body);
                    pending.push(facts.layout().bodies[body].root);
                }
            } else if matches!(expr, Expr::If { .. } | Expr::Sequence(_) | Expr::Let { .. } | Expr::Letrec { .. }) {
                pending.extend(expr.children().enumerate().filter(|it| expr.yields_child(it.0)).map(|it| it.1));
            } else if self
                .named_builtin(id)
                .is_some_and(|it| it.parameters.iter().all(|&it| Kinds::NUMBER.contains(it)))
            {
                counts.push(self.count_of_builtin(id)?);
            } else {
                return None;
            }
        }
        None
    }

    /// For one such as `floor/`, which always gives several.
    fn count_of_builtin(&self, call: ExprId) -> Option<usize> {
        let (universe, value) = (self.facts.universe(), self.facts.open().values[call]);
        let shape = universe.object(*universe.members(value.objects).first()?).shape;
        let is_sure = shape.kind == Kinds::VALUES && !shape.is_summary && !value.any.intersects(Kinds::VAGUE);
        is_sure.then_some(shape.fields as usize)
    }
}
