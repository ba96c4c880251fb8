//! Whether a variable's value may be evaluated where the variable is used, instead of where it is bound.

use super::draft::Workbench;
use super::effects::Conduct;
use crate::builtins::{Leeway, Mutates, Purpose, Sameness};
use crate::core::{Expr, ExprId, VarId};

/// What lies between a binding and a use.
struct Route {
    passed: Conduct,
    is_conditional: bool,
    /// The use may be evaluated at any later time, and any number of times.
    is_deferred: bool,
}

impl Workbench<'_> {
    /// The error is why not. The binding stays too, unless it `is_removed`.
    pub(super) fn may_move(&self, variable: VarId, uses: &[ExprId], is_removed: bool) -> Result<(), String> {
        let (name, (source, value)) = (self.tree.name(variable), self.tree.sources[&variable]);
        let refuse = |is_so: bool, why: &str| if is_so { Err(why.to_owned()) } else { Ok(()) };
        refuse(self.may_change(variable), &format!("`{name}` may be assigned"))?;
        let is_early = uses.iter().any(|&at| !self.tree.is_defined_by(variable, at));
        refuse(is_early, &format!("`{name}` may be used before its definition"))?;
        let (conduct, is_copied) = (self.conduct(value), uses.len() + usize::from(!is_removed) > 1);
        let routes: Vec<Route> = uses.iter().map(|&at| self.route(source, value, at)).collect();
        let is_deferred = routes.iter().any(|route| route.is_deferred);
        if conduct == Conduct::ACTS {
            refuse(is_copied || is_deferred, "it may have an effect, which could then happen more than once")?;
            refuse(routes.iter().all(|it| it.is_conditional), "it may have an effect, which might then not happen")?;
            let is_reordered = routes.iter().any(|route| route.passed.intersects(Conduct::READS | Conduct::FAILS));
            refuse(is_reordered, "it may have an effect, and the order of evaluation would change")?;
        }
        if conduct.contains(Conduct::MAKES) {
            let is_literal = matches!(self.tree.expr(value), Expr::Constant(_) | Expr::Quoted(_));
            let is_split = is_copied || is_deferred && !is_literal;
            let is_seen = uses.iter().any(|&at| !self.ignores_identity(at));
            refuse(is_split && is_seen, "one object would become several")?;
            let mut parts = self.tree.inward(value).skip(1);
            refuse(
                is_copied && parts.any(|it| self.is_seen_literal(it)),
                "a literal in it would become several objects",
            )?;
        }
        if conduct.contains(Conduct::READS) {
            let is_stale = is_deferred || routes.iter().any(|route| route.passed == Conduct::ACTS);
            refuse(is_stale, "an assignment or another effect could come between, and change its value")?;
        }
        let is_prompt = |it: &Route| !it.is_conditional && !it.is_deferred && it.passed != Conduct::ACTS;
        if conduct.contains(Conduct::FAILS) && is_removed && !routes.iter().any(is_prompt) {
            refuse(self.may_fail(value), "it may fail, and would then do so at another time or not at all")?;
        }
        let hands_on = uses.iter().any(|&at| !self.takes_one_value(at));
        refuse(hands_on && !self.gives_one_value(value), "it may give several values, or none")
    }

    fn route(&self, source: ExprId, value: ExprId, at: ExprId) -> Route {
        let mut route = Route { passed: Conduct::empty(), is_conditional: false, is_deferred: false };
        let mut passed = Vec::new();
        let end = match self.tree.expr(source) {
            Expr::Let { inits, .. } => {
                passed.extend(inits.iter().filter(|&&init| init != value));
                Some(source)
            }
            _ => {
                let between = self.tree.sequence_with(source, at).and_then(|(items, own, to)| items.get(own + 1..to));
                route.is_deferred = between.is_none();
                passed.extend(between.unwrap_or_default());
                self.tree.parent(source)
            }
        };
        for id in self.tree.outward(at).take_while(|&id| self.tree.parent(id) != end) {
            match self.tree.place(id) {
                None | Some((Expr::Frame { .. } | Expr::Grant { .. } | Expr::Opaque { .. }, _)) => {
                    route.is_deferred = true
                }
                Some((&Expr::If { test, .. }, 1..)) => {
                    route.is_conditional = true;
                    passed.push(test);
                }
                Some((around, index)) => {
                    route.is_conditional |= matches!(around, Expr::Or(_)) && index > 0;
                    passed
                        .extend(around.children().take(index.max(around.unordered_children())).filter(|&it| it != id));
                }
            }
        }
        route.passed = passed.into_iter().map(|id| self.conduct(id)).collect();
        route
    }

    /// Whether a use of a variable cannot tell its value from a copy.
    fn ignores_identity(&self, at: ExprId) -> bool {
        let source = if let Expr::Variable(it) = self.tree.expr(at) { self.tree.sources.get(it) } else { None };
        // A procedure that some code makes may have state of its own.
        match (source.map(|&(_, value)| self.tree.expr(value)), self.tree.place(at)) {
            (Some(Expr::Lambda(_)), Some((&Expr::Call { operator, .. }, index))) => {
                index == 0
                    || self.builtin(operator).and_then(|it| it.calls.argument).is_some_and(|it| it.0 + 1 == index)
            }
            (Some(Expr::Constant(_) | Expr::Quoted(_)), _) => self.is_only_read(at),
            _ => false,
        }
    }

    fn is_seen_literal(&self, id: ExprId) -> bool {
        let is_literal = matches!(self.tree.expr(id), Expr::Constant(_) | Expr::Quoted(_));
        let is_tested = || {
            let Some((&Expr::Call { operator, .. }, _)) = self.tree.place(id) else { return false };
            let is_test =
                matches!(self.tree.parent(id).and_then(|call| self.tree.place(call)), Some((Expr::If { .. }, 0)));
            is_test
                && self
                    .builtin(operator)
                    .is_some_and(|it| it.changes == Mutates::Nothing && it.purpose == Purpose::Finds)
        };
        is_literal && self.conduct(id).contains(Conduct::MAKES) && !self.is_only_read(id) && !is_tested()
    }

    /// Whether a value is thrown away, or goes to a builtin that looks only at its contents.
    fn is_only_read(&self, at: ExprId) -> bool {
        let (operator, index) = match self.tree.place(at) {
            Some((&Expr::Call { operator, .. }, index)) => (operator, index),
            Some((Expr::Sequence(items), index)) => return index + 1 < items.len(),
            _ => return false,
        };
        self.builtin(operator).is_some_and(|builtin| {
            let is_message = builtin.name == "error" && index == 1;
            let keeps_nothing = !builtin.effect.moves_values()
                && !matches!(
                    builtin.leeway,
                    Leeway::Compares(Sameness::Eq | Sameness::Eqv) | Leeway::TableKey | Leeway::Open
                );
            let is_unchanged = match builtin.changes {
                Mutates::Nothing => true,
                Mutates::Output(port) => port + 1 != index,
                _ => false,
            };
            is_message || keeps_nothing && is_unchanged
        })
    }

    /// Whether what is around an expression takes one value from it, as a binding does.
    fn takes_one_value(&self, at: ExprId) -> bool {
        self.tree
            .place(at)
            .is_some_and(|(around, index)| !around.yields_child(index) && !matches!(around, Expr::Sequence(_)))
    }
}
