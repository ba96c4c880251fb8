//! `let-values` and its like, with more or fewer names than there are values.

use crate::builtins::{Control, Effect};
use crate::checks::Reporter;
use crate::checks::failure::Failure;
use crate::checks::witness::Aspect;
use crate::core::{Expr, ExprId};
use crate::domain::{Kinds, Value};
use crate::facts::Procedure;
use crate::findings::{Code, Finding};
use crate::source_map::Origin;

impl<'a> Reporter<'a> {
    pub(super) fn miscounted_values(&self) -> Vec<Failure<'a>> {
        self.live_calls().filter_map(|(call, _, operands)| self.miscount(call, operands)).collect()
    }

    fn miscount(&self, call: ExprId, operands: &[ExprId]) -> Option<Failure<'a>> {
        let program = self.facts.program();
        self.named_builtin(call).filter(|it| matches!(it.effect, Effect::Control(Control::CallWithValues)))?;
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
        let counts = self.counts(self.settled(result))?;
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

    /// How many values it may stand for, if that is known.
    fn counts(&self, value: Value) -> Option<Vec<usize>> {
        let universe = self.facts.universe();
        let shapes = universe.members(value.objects).iter().map(|&id| universe.object(id).shape);
        let several = shapes.filter(|shape| shape.kind == Kinds::VALUES);
        let mut counts: Vec<usize> =
            several.map(|shape| (!shape.is_summary).then_some(shape.fields as usize)).collect::<Option<_>>()?;
        counts.extend((!Kinds::VALUES.contains(universe.kinds(value))).then_some(1));
        counts.sort_unstable();
        counts.dedup();
        (!value.any.intersects(Kinds::VAGUE)).then_some(counts)
    }
}
