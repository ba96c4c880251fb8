//! From a call to the tail expressions that may make its value, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, Procedure, Subject};
use crate::builtins::{BuiltinId, ControlBuiltin, Effect};
use crate::core::{BodyId, Expr, ExprId, LambdaId};
use crate::domain::{Kinds, Value};

/// The returns and landings of each body searched so far, as a draft or not. Without it, asking about every call
/// would take quadratic time on a chain of tail calls.
#[derive(Default)]
pub(crate) struct KnownReturns(FxHashMap<(ExprId, bool), (Vec<ExprId>, Vec<ExprId>)>);

/// The calls that a returned value may come to.
#[derive(Default)]
pub(crate) struct ReturnSites {
    /// Those that get it: not in tail position, or of a builtin such as `map` that called for it.
    pub(crate) receivers: Vec<ExprId>,
    /// The tail calls that hand it on.
    pub(crate) passers: Vec<ExprId>,
}

/// A search through no more bodies than this is not worth remembering.
const MAX_FORGOTTEN_BODIES: usize = 16;

impl Facts {
    pub(crate) fn returns(&self, call: ExprId) -> Vec<ExprId> {
        self.returns_found(call, ReturnSearch::of_call(self, call, &KnownReturns::default()))
    }

    /// For one of many calls.
    pub(crate) fn returns_knowing(&self, call: ExprId, known: &mut KnownReturns) -> Vec<ExprId> {
        let mut search = ReturnSearch::of_call(self, call, known);
        let (bodies, is_draft) = (std::mem::take(&mut search.bodies), search.is_draft);
        let returns = self.returns_found(call, search);
        for &body in bodies.iter().rev().filter(|_| bodies.len() > MAX_FORGOTTEN_BODIES) {
            let mut search = ReturnSearch::new(self, is_draft, known);
            search.follow(body);
            let ReturnSearch { found, landings, .. } = search.finish();
            known.0.insert((body, is_draft), (found, landings));
        }
        returns
    }

    fn returns_found(&self, call: ExprId, ReturnSearch { mut found, landings, .. }: ReturnSearch) -> Vec<ExprId> {
        // Among a project's callers, the value shown leaves out what an unknown one stands for.
        let result = if self.program().restarts.is_empty() { self.value(call) } else { self.open().values[call] };
        let results = self.procedures(result);
        found.retain(|&expr| self.may_overlap(self.open().values[expr], result, &results));
        found.extend(landings);
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Where the value of one of these returns may go.
    pub(crate) fn returns_to(&self, returns: &[ExprId]) -> ReturnSites {
        let layout = self.layout();
        let returns: Vec<ExprId> = returns.iter().copied().filter(|&expr| layout.is_placed(expr)).collect();
        let mut left = FxHashSet::default();
        let mut leave = |expr: ExprId| {
            let body = Some(layout.places[expr].body).filter(|&body| self.may_be_return(expr) && left.insert(body));
            body.into_iter().flat_map(|body| self.open().callers(body).map(move |site| (site, Some(body))))
        };
        let lands_at = |(&site, throws): (&ExprId, &Vec<ExprId>)| {
            returns.iter().any(|r| throws.contains(r)).then_some((site, None))
        };
        let mut pending: Vec<(ExprId, Option<BodyId>)> = self.landings().iter().filter_map(lands_at).collect();
        pending.extend(returns.iter().flat_map(|&expr| leave(expr)));
        let mut calls = Vec::new();
        while let Some((site, callee)) = pending.pop() {
            calls.push((site, callee));
            pending.extend(leave(site));
        }
        calls.sort_unstable();
        let (mut sites, mut known) = (ReturnSites::default(), KnownReturns::default());
        for calls in calls.chunk_by(|one, other| one.0 == other.0).filter(|calls| self.is_live(calls[0].0)) {
            let site = calls[0].0;
            let is_given = self.returns_knowing(site, &mut known).iter().any(|own| returns.contains(own));
            let is_taken = |body: BodyId| !self.calls_directly(site, body) && self.may_return(body, &returns, &known);
            if is_given && layout.places[site].is_tail {
                sites.passers.push(site);
            } else if is_given || calls.iter().filter_map(|&(_, callee)| callee).any(is_taken) {
                sites.receivers.push(site);
            }
        }
        sites
    }

    fn calls_directly(&self, site: ExprId, body: BodyId) -> bool {
        let operator = self.program().exprs[site].child(0).zip(self.layout().lambda_of(body));
        operator.is_some_and(|(operator, lambda)| {
            self.procedures(self.open().values[operator]).contains(&Procedure::Lambda(lambda))
        })
    }

    /// Whether it makes the value of its procedure itself.
    pub(crate) fn is_return(&self, expr: ExprId) -> bool {
        self.may_return(self.layout().places[expr].body, &[expr], &KnownReturns::default())
    }

    fn may_return(&self, body: BodyId, returns: &[ExprId], known: &KnownReturns) -> bool {
        let mut search = ReturnSearch::new(self, true, known);
        search.follow(self.layout().bodies[body].root);
        let ReturnSearch { found, landings, .. } = search.finish();
        found.iter().chain(&landings).any(|own| returns.contains(own))
    }

    /// In tail position, or an operand of an `or` that is.
    pub(crate) fn may_be_return(&self, mut expr: ExprId) -> bool {
        loop {
            let place = self.layout().places[expr];
            let Some(parent) = place.parent.filter(|_| !place.is_tail) else { return place.is_tail };
            let around = &self.program().exprs[parent];
            if !around.yields_child(place.index as usize) && !matches!(around, Expr::Or(_) | Expr::Demand(_)) {
                return false;
            }
            expr = parent;
        }
    }

    fn may_overlap(&self, value: Value, result: Value, result_procedures: &[Procedure]) -> bool {
        let universe = self.universe();
        let data = |value: Value| Value { procedures: Value::NONE.procedures, ..value };
        let is_unknown = |a: Value, b: Value| a.any.contains(Kinds::PROCEDURE) && universe.may_be(b, Kinds::PROCEDURE);
        universe.may_be_same(data(value), data(result))
            || is_unknown(value, result)
            || is_unknown(result, value)
            || universe.may_be(value, Kinds::THUNK)
            || self.procedures(value).iter().any(|procedure| result_procedures.binary_search(procedure).is_ok())
    }

    fn landings(&self) -> &FxHashMap<ExprId, Vec<ExprId>> {
        self.landings.get_or_init(|| {
            let mut landings: FxHashMap<ExprId, Vec<ExprId>> = FxHashMap::default();
            if self.open().capturing_calls.is_clear() {
                return landings;
            }
            for call in self.program().exprs.ids().filter(|&call| self.is_live(call)) {
                for callee in self.callees(call) {
                    if let Procedure::Continuation(site) = callee {
                        landings.entry(site).or_default().push(call);
                    }
                }
            }
            landings
        })
    }
}

struct ReturnSearch<'f> {
    facts: &'f Facts,
    /// The call is in a draft, so what only drafts pass counts too.
    is_draft: bool,
    known: &'f KnownReturns,
    /// The roots of the bodies that it entered.
    bodies: Vec<ExprId>,
    pending: Vec<ExprId>,
    seen: FxHashSet<ExprId>,
    found: Vec<ExprId>,
    landings: Vec<ExprId>,
}

impl<'f> ReturnSearch<'f> {
    fn new(facts: &'f Facts, is_draft: bool, known: &'f KnownReturns) -> Self {
        let (bodies, pending, seen, found, landings) = Default::default();
        Self { facts, is_draft, known, bodies, pending, seen, found, landings }
    }

    fn of_call(facts: &'f Facts, call: ExprId, known: &'f KnownReturns) -> Self {
        let operator = facts.program().exprs[call].child(0).unwrap_or(call);
        let mut search =
            Self::new(facts, !std::ptr::eq(facts.solution(Subject::Expr(operator)), facts.closed()), known);
        search.call(call);
        search.found.clear();
        search.finish()
    }

    fn finish(mut self) -> Self {
        while let Some(expr) = self.pending.pop() {
            if let Some((found, landings)) = self.known.0.get(&(expr, self.is_draft)) {
                self.found.extend(found);
                self.landings.extend(landings);
                continue;
            }
            self.bodies.extend(self.facts.layout().places[expr].parent.is_none().then_some(expr));
            self.tail(expr);
        }
        for exprs in [&mut self.found, &mut self.landings] {
            exprs.sort_unstable();
            exprs.dedup();
        }
        self
    }

    fn value(&self, expr: ExprId) -> Value {
        if self.is_draft && self.facts.closed().reaches(expr) {
            self.facts.open().values[expr]
        } else {
            self.facts.value(expr)
        }
    }

    fn follow(&mut self, expr: ExprId) {
        if self.facts.is_live(expr) && (self.is_draft || self.facts.closed().reaches(expr)) && self.seen.insert(expr) {
            self.pending.push(expr);
        }
    }

    fn tail(&mut self, id: ExprId) {
        let expr = &self.facts.program().exprs[id];
        match *expr {
            Expr::Call { .. } => self.call(id),
            Expr::Demand(operand) => self.follow(operand),
            Expr::Or(ref items) => {
                for (index, &item) in items.iter().enumerate() {
                    if index + 1 == items.len() || self.value(item).may_be_true() {
                        self.follow(item);
                    }
                }
            }
            Expr::If { .. }
            | Expr::Sequence(_)
            | Expr::Let { .. }
            | Expr::Letrec { .. }
            | Expr::Frame { .. }
            | Expr::Grant { .. } => {
                let tails = expr.children().enumerate().filter(|&(index, _)| expr.yields_child(index));
                tails.for_each(|(_, child)| self.follow(child));
            }
            _ => self.found.push(id),
        }
    }

    fn call(&mut self, site: ExprId) {
        let Expr::Call { operator, ref operands } = self.facts.program().exprs[site] else { return };
        self.procedures(site, self.value(operator), Some(operands));
    }

    /// Follows a call of these procedures at `site`: with its operands, or by a builtin that it calls.
    fn procedures(&mut self, site: ExprId, value: Value, operands: Option<&[ExprId]>) {
        let program = self.facts.program();
        if value.any.contains(Kinds::PROCEDURE) {
            self.found.push(site);
        }
        for procedure in self.facts.procedures(value) {
            match (procedure, operands) {
                (Procedure::Lambda(lambda), _) if !program.lambdas[lambda].in_prelude => {
                    self.lambda(site, lambda, operands)
                }
                (Procedure::Builtin(builtin), Some(operands)) if !builtin.get().returns_from.is_empty() => {
                    self.builtin(site, builtin, operands);
                }
                (Procedure::Continuation(_), _) => {}
                _ => self.found.push(site),
            }
        }
    }

    fn lambda(&mut self, site: ExprId, lambda: LambdaId, operands: Option<&[ExprId]>) {
        let (facts, own) = (self.facts, &self.facts.program().lambdas[lambda]);
        for (index, clause) in own.clauses.iter().enumerate() {
            let is_entered = match operands {
                Some(operands) => own.clause_for(operands.len()) == Some(index),
                None => facts.open().callees(site).any(|body| body == facts.layout().body_of(lambda, index)),
            };
            if is_entered {
                self.follow(clause.body);
            }
        }
    }

    fn builtin(&mut self, site: ExprId, builtin: BuiltinId, operands: &[ExprId]) {
        for &operand in builtin.get().returns_from.iter().filter_map(|&index| operands.get(index)) {
            self.procedures(site, self.value(operand), None);
        }
        if matches!(builtin.get().effect, Effect::Control(ControlBuiltin::CallCc)) {
            self.landings.extend(self.facts.landings().get(&site).into_iter().flatten());
        }
    }
}
