//! Which code is dead, and why.
//!
//! Code counts as live if the program runs it, or would once an error is mended or a draft is called.

use fixedbitset::FixedBitSet;

use super::Facts;
use crate::core::{BodyId, Expr, ExprId, Id};
use crate::domain::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WhyDead {
    /// The test is reached and never has this outcome.
    Test { test: ExprId, outcome: bool },
    /// This expression comes first and never returns.
    After(ExprId),
    /// It is the code of a thunk that nothing forces.
    Unforced,
}

#[derive(Default)]
pub(super) struct Liveness {
    pub(super) live: FixedBitSet,
    pub(super) dead_roots: Vec<(ExprId, WhyDead)>,
}

impl Liveness {
    pub(super) fn of(facts: &Facts) -> Self {
        let mut walk = LivenessWalk::new(facts, FixedBitSet::with_capacity(facts.layout().bodies.len()));
        walk.bodies();
        if facts.refinement.is_none() {
            return walk.liveness;
        }
        // The machine knows nothing of calls that it did not reach, so what they enter keeps the solver's arms.
        let unseen = bodies_entered_unseen(facts, &walk.liveness.live);
        if unseen.is_clear() {
            return walk.liveness;
        }
        let mut walk = LivenessWalk::new(facts, unseen);
        walk.bodies();
        walk.liveness
    }
}

fn bodies_entered_unseen(facts: &Facts, live: &FixedBitSet) -> FixedBitSet {
    let (layout, open) = (facts.layout(), facts.open());
    let mut pending: Vec<BodyId> =
        open.entered_from_outside.difference(&facts.closed().entered_from_outside).copied().collect();
    for &(site, callee) in &open.calls {
        let caller = layout.places[site].body;
        let caller_runs = facts.is_reached(layout.bodies[caller].root);
        if live.contains(site.index()) && caller_runs && !facts.is_reached(site) {
            pending.push(callee);
        }
    }
    // Top-level forms after one that the machine never saw return.
    let skipped = (0..facts.program().forms.len()).filter(|&form| !facts.is_reached(facts.program().forms[form]));
    pending.extend(skipped.map(BodyId::new));
    open.led_to(layout, pending, |_| true)
}

struct LivenessWalk<'f> {
    facts: &'f Facts,
    entered_unseen: FixedBitSet,
    liveness: Liveness,
}

impl<'f> LivenessWalk<'f> {
    fn new(facts: &'f Facts, entered_unseen: FixedBitSet) -> Self {
        let live = FixedBitSet::with_capacity(facts.program().exprs.len());
        Self { facts, entered_unseen, liveness: Liveness { live, dead_roots: Vec::new() } }
    }

    fn bodies(&mut self) {
        let (facts, layout) = (self.facts, self.facts.layout());
        for (id, body) in layout.bodies.iter() {
            let maker = layout.lambda_of(id).and_then(|lambda| layout.makers[lambda]);
            if layout.in_prelude(facts.program(), id) || maker.is_some_and(|maker| !self.liveness.live[maker.index()]) {
                continue;
            }
            let is_thunk = maker.is_some_and(|maker| matches!(facts.program().exprs[maker], Expr::Suspend(_)));
            let is_ruled_out = facts.machine_rules_out(body.root) && !self.entered_unseen[id.index()];
            let is_made = maker.is_some_and(|maker| facts.is_reached(maker));
            if is_thunk && (!facts.open().reaches(body.root) || is_ruled_out && is_made && self.machine_finished()) {
                self.liveness.dead_roots.push((body.root, WhyDead::Unforced));
            } else if facts.open().reaches(body.root) {
                self.expr(body.root);
            }
        }
    }

    fn machine_finished(&self) -> bool {
        self.entered_unseen.is_clear()
            && self.facts.refinement.as_ref().is_some_and(|refinement| refinement.reaches_end)
    }

    fn expr(&mut self, id: ExprId) {
        self.liveness.live.insert(id.index());
        let expr = &self.facts.program().exprs[id];
        let mut previous = None;
        for (index, child) in expr.children().enumerate() {
            let cause = match (expr, previous) {
                (_, None) | (Expr::Opaque { .. }, _) => None,
                _ if index < expr.unordered_children() => None,
                (Expr::Let { inits, .. }, _) => inits.iter().find_map(|&init| self.obstacle(init, None)),
                (&Expr::If { test, .. }, _) => self.obstacle(test, Some(index == 1)),
                (Expr::Or(_), Some(previous)) => self.obstacle(previous, Some(false)),
                (_, Some(previous)) => self.obstacle(previous, None),
            };
            match cause {
                None => self.expr(child),
                Some(cause) => {
                    self.liveness.dead_roots.push((child, cause));
                    if !matches!((expr, cause), (Expr::If { .. }, WhyDead::Test { .. })) {
                        return;
                    }
                }
            }
            previous = Some(child);
        }
    }

    /// Why control cannot get past `expr`, with this outcome if one is needed.
    fn obstacle(&self, expr: ExprId, outcome: Option<bool>) -> Option<WhyDead> {
        if self.facts.open().values[expr].is_none() {
            return Some(WhyDead::After(expr));
        }
        let outcome = outcome?;
        let universe = self.facts.universe();
        let allows = |value: Value| if outcome { value.may_be_true() } else { universe.may_be_false(value) };
        let is_unseen = self.entered_unseen[self.facts.layout().places[expr].body.index()];
        let is_draft =
            !self.facts.closed().reaches(self.facts.layout().bodies[self.facts.layout().places[expr].body].root);
        let is_dead = !allows(self.facts.open().values[expr])
            || !allows(self.facts.value(expr)) && (is_draft || !is_unseen && allows(self.facts.closed().values[expr]));
        is_dead.then_some(WhyDead::Test { test: expr, outcome })
    }
}
