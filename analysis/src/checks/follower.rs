//! Follows a value that stands for nothing, to a call that refuses it.

use rustc_hash::FxHashSet;

use super::Reporter;
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{Expr, ExprId, VarId};
use crate::domain::{Kinds, Value};
use crate::facts::{Procedure, with_article};

/// How many expressions a value is followed through.
const MAX_FOLLOWED: usize = 200;

/// Follows the value of an expression for as long as nothing could look at it.
pub(super) struct Follower<'r, 'a> {
    pub(super) reporter: &'r Reporter<'a>,
    /// That of the value: unspecified, or `#f`.
    pub(super) kind: Kinds,
}

impl Reporter<'_> {
    /// The parameter that an operand goes to, and its body.
    pub(super) fn parameter_of(&self, call: ExprId, place: usize) -> Option<(VarId, ExprId)> {
        let facts = self.facts;
        let clause = facts.layout().clause_of(facts.program(), self.only_body(call)?)?;
        Some((*clause.parameters[..clause.required()].get(place.checked_sub(1)?)?, clause.body))
    }

    fn has_effect(&self, call: ExprId, is_it: impl Fn(&Effect) -> bool) -> bool {
        matches!(self.only_callee(call), Some(Procedure::Builtin(builtin)) if is_it(&builtin.get().effect))
    }

    /// Adds the references that come before any choice. Says whether the expression makes none.
    pub(super) fn sure_references(&self, variable: VarId, id: ExprId, found: &mut Vec<ExprId>) -> bool {
        match &self.facts.program().exprs[id] {
            Expr::Variable(own) if *own == variable && !self.facts.layout().bindings[variable].is_assigned => {
                found.push(id);
                true
            }
            expr @ (Expr::If { .. } | Expr::Or(_)) => {
                expr.children().take(1).for_each(|test| _ = self.sure_references(variable, test, found));
                false
            }
            Expr::Opaque { .. } => false,
            expr => expr.children().all(|child| self.sure_references(variable, child, found)),
        }
    }

    /// Adds the references that no test of the variable guards. Says whether the expression has any at all.
    fn unguarded_references(&self, variable: VarId, id: ExprId, found: &mut Vec<ExprId>) -> bool {
        let (expr, mut has_any) = (&self.facts.program().exprs[id], false);
        if *expr == Expr::Variable(variable) {
            found.extend((!self.facts.layout().bindings[variable].is_assigned).then_some(id));
            return true;
        }
        for (index, child) in expr.children().enumerate() {
            has_any |= self.unguarded_references(variable, child, found);
            if has_any && (index == 0 && matches!(expr, Expr::If { .. }) || matches!(expr, Expr::Or(_))) {
                break;
            }
        }
        has_any
    }
}

impl Follower<'_, '_> {
    /// The part of a call that the value gets to, and what is needed there.
    /// With `is_unforeseen`, no test can know that it is this value, other than by looking at it.
    pub(super) fn refuser(&self, start: ExprId, is_unforeseen: bool) -> Option<(ExprId, String)> {
        let (reporter, facts) = (self.reporter, self.reporter.facts);
        // Once its procedure has returned the value, other tests cannot know which way the `if` went.
        let (mut pending, mut seen) = (vec![(start, is_unforeseen)], FxHashSet::default());
        while let Some((id, is_unforeseen)) = pending.pop().filter(|_| seen.len() < MAX_FOLLOWED) {
            if !facts.is_live(id) || !seen.insert(id) || !reporter.settled(id).any.contains(self.kind) {
                continue;
            }
            let place = facts.layout().places[id];
            let index = place.index as usize;
            let Some(parent) = place.parent else {
                let sure =
                    facts.open().callers(place.body).filter(|&call| reporter.only_body(call) == Some(place.body));
                pending.extend(sure.map(|call| (call, true)));
                continue;
            };
            let holder = match &facts.program().exprs[parent] {
                expr if expr.yields_child(index) => {
                    pending.push((parent, is_unforeseen));
                    continue;
                }
                Expr::Let { variables, body, .. } => Some((variables[index], *body)),
                Expr::Define { variable, .. } => facts.layout().places[parent].parent.map(|body| (*variable, body)),
                Expr::Call { .. } => match self.need_at(parent, index) {
                    Some(need) => return Some((id, need)),
                    None => self
                        .consumer_of(parent, index)
                        .or(reporter.parameter_of(parent, index).filter(|_| is_unforeseen)),
                },
                _ => None,
            };
            let Some((variable, scope)) = holder else { continue };
            let mut references = Vec::new();
            if is_unforeseen {
                reporter.unguarded_references(variable, scope, &mut references);
            } else {
                reporter.sure_references(variable, scope, &mut references);
            }
            pending.extend(references.into_iter().map(|reference| (reference, is_unforeseen)));
        }
        None
    }

    /// What a call needs as its operator (place 0) or as an operand, if it is particular.
    fn need_at(&self, call: ExprId, place: usize) -> Option<String> {
        let (reporter, facts) = (self.reporter, self.reporter.facts);
        if reporter.is_survived(call) || reporter.written(call).is_none() || reporter.is_handled(call) {
            return None;
        }
        let Some(index) = place.checked_sub(1) else { return Some("its value is called".to_owned()) };
        let callee = reporter.only_callee(call)?;
        let is_particular = match callee {
            Procedure::Builtin(builtin) => !builtin.get().parameter(index)?.contains(self.kind),
            Procedure::Record(_) => {
                index == 0
                    && reporter.with_surface(facts.open(), |it| {
                        [1, 2].into_iter().any(|count| {
                            it.takes(callee, count)
                                && it.refusal(callee, &[Value::any(self.kind); 2][..count]).is_some()
                        })
                    })
            }
            Procedure::Lambda(_) => {
                let body = reporter.only_body(call)?;
                let clause = facts.layout().clause_of(facts.program(), body).filter(|it| index < it.required())?;
                let needs = reporter.prober().needs(body, clause.parameters.len(), index);
                let name = &facts.program().variables[clause.parameters[index]].name;
                return (!needs.is_empty() && !needs.contains(self.kind)).then(|| {
                    format!("{} needs `{name}` to be {}", reporter.subject(callee), with_article(&needs.name()))
                });
            }
            Procedure::Continuation(_) => false,
        };
        is_particular.then(|| format!("{} needs {}", reporter.subject(callee), reporter.needed(callee, index)))
    }

    /// For a call of `values` that ends a producer written in place: the consumer's parameter, and its body.
    fn consumer_of(&self, call: ExprId, place: usize) -> Option<(VarId, ExprId)> {
        let (reporter, program, layout) = (self.reporter, self.reporter.facts.program(), self.reporter.facts.layout());
        let own = Some(layout.places[call]).filter(|own| own.is_tail)?;
        let receiver = layout.places[layout.makers[layout.lambda_of(own.body)?]?];
        let Expr::Call { ref operands, .. } = program.exprs[receiver.parent?] else { return None };
        let (1, &Expr::Lambda(consumer)) = (receiver.index, &program.exprs[*operands.get(1)?]) else { return None };
        let is_relay = reporter.has_effect(call, |it| matches!(*it, Effect::Makes(Kinds::VALUES)))
            && reporter
                .has_effect(receiver.parent?, |it| matches!(it, Effect::Control(ControlBuiltin::CallWithValues)));
        let count = program.exprs[call].children().count() - 1;
        let (body, clause) = layout.entered(program, consumer, count).filter(|_| is_relay)?;
        let parameter = *clause.parameters[..clause.required()].get(place.checked_sub(1)?)?;
        Some((parameter, layout.bodies[body].root))
    }
}
