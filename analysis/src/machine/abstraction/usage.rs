//! Which variables the rest of a body may still use: the roots that an environment gives the collector.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::{BodyId, Expr, ExprId, LambdaId, Layout, Program, Table, VarId};

/// A variable that is not global, with the positions in one body between which it is needed.
#[derive(Clone, Copy)]
pub(super) struct LiveRange {
    pub(super) variable: VarId,
    pub(super) bound_at: u32,
    pub(super) last_use: u32,
}

/// Computed for a body when it is first asked for.
pub(super) struct VariableUsage {
    spans: Table<BodyId, Option<Rc<[LiveRange]>>>,
    free: FxHashMap<LambdaId, Rc<[VarId]>>,
}

impl VariableUsage {
    pub(super) fn new(layout: &Layout) -> Self {
        Self { spans: Table::filled(None, layout.bodies.len()), free: FxHashMap::default() }
    }

    pub(super) fn spans(&mut self, program: &Program, layout: &Layout, body: BodyId) -> Rc<[LiveRange]> {
        if let Some(spans) = &self.spans[body] {
            return Rc::clone(spans);
        }
        let (mut uses, mut bound_at) = (Vec::new(), FxHashMap::default());
        let mut pending: Vec<ExprId> = vec![layout.bodies[body].root];
        while let Some(id) = pending.pop() {
            let (expr, place) = (&program.exprs[id], &layout.places[id]);
            match *expr {
                Expr::Variable(variable) => uses.push((variable, place.start)),
                Expr::Define { variable, .. } | Expr::Set { variable, .. } => uses.push((variable, place.end)),
                Expr::Opaque { ref assigns, .. } => uses.extend(assigns.iter().map(|&variable| (variable, place.end))),
                Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
                    uses.extend(self.free(program, layout, lambda).iter().map(|&variable| (variable, place.start)));
                }
                Expr::Let { ref variables, body, .. } | Expr::Letrec { ref variables, body } => {
                    bound_at.extend(variables.iter().map(|&variable| (variable, layout.places[body].start)));
                }
                _ => {}
            }
            pending.extend(expr.children());
        }
        uses.retain(|&(variable, _)| layout.bindings[variable].owner.is_some());
        uses.sort_unstable_by(|a, b| b.cmp(a));
        uses.dedup_by_key(|&mut (variable, _)| variable);
        let span = |(variable, last_use)| LiveRange {
            variable,
            bound_at: bound_at.get(&variable).copied().unwrap_or(0),
            last_use,
        };
        Rc::clone(self.spans[body].insert(uses.into_iter().map(span).collect()))
    }

    pub(super) fn free(&mut self, program: &Program, layout: &Layout, lambda: LambdaId) -> Rc<[VarId]> {
        if let Some(free) = self.free.get(&lambda) {
            return Rc::clone(free);
        }
        let mut free = Vec::new();
        for clause in 0..program.lambdas[lambda].clauses.len() {
            let body = layout.body_of(lambda, clause);
            let spans = self.spans(program, layout, body);
            free.extend(spans.iter().map(|span| span.variable).filter(|&own| layout.bindings[own].owner != Some(body)));
        }
        Rc::clone(self.free.entry(lambda).or_insert(free.into()))
    }
}
