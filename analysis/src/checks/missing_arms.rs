//! `missing-arm`.

use schemeflow_syntax::write_symbol;

use super::Reporter;
use super::failure::{Failure, Proof};
use super::follower::Follower;
use crate::core::{Constant, Expr, ExprId};
use crate::domain::{Atom, Kinds, Value};
use crate::findings::{Code, Finding};

impl<'a> Reporter<'a> {
    pub(super) fn missing_arms(&self) -> Vec<Failure<'a>> {
        let follower = Follower { reporter: self, kind: Kinds::UNSPECIFIED };
        let found = self.facts.program().exprs.ids().filter_map(|id| {
            let of_if = self.gap_of(id).map(|gap| (id, gap, "when its test is false this gives no value".to_owned()));
            let (conditional, gap, lack) = of_if.or_else(|| self.gap_of_case(id))?;
            let (part, need) = follower.refuser(conditional, false)?;
            (!self.is_under_same_test(part, conditional)).then_some(())?;
            let (node, receiver) = (self.written(conditional)?, self.site(part)?);
            let related = Vec::from_iter((receiver != node).then(|| (receiver, "its value goes here".to_owned())));
            let finding = Finding { related, ..Finding::new(Code::MissingArm, node, format!("{lack}, but {need}")) };
            let refusing_call = Vec::from_iter(self.facts.layout().places[part].parent);
            Some(Failure::new(gap, finding, Proof::Choice).through(refusing_call))
        });
        found.collect()
    }

    /// Whether code runs only where the predicate that a conditional tests has held. We may not see that it holds again.
    fn is_under_same_test(&self, code: ExprId, conditional: ExprId) -> bool {
        let (exprs, layout) = (&self.facts.program().exprs, self.facts.layout());
        let predicate = |id: ExprId| {
            let Expr::If { test, .. } = exprs[id] else { return None };
            let Expr::Call { operator, .. } = exprs[test] else { return None };
            if let Expr::Variable(variable) = exprs[operator] { Some(variable) } else { None }
        };
        let outer = |&id: &ExprId| {
            layout.places[id].parent.or_else(|| layout.makers[layout.lambda_of(layout.places[id].body)?])
        };
        let is_guarded = |id: ExprId| {
            let place = &layout.places[id];
            place.index == 1
                && place.parent.is_some_and(|it| it != conditional && predicate(it) == predicate(conditional))
        };
        predicate(conditional).is_some() && std::iter::successors(Some(code), outer).any(is_guarded)
    }

    /// For the last clause of a `case` that has no `else`: the whole form, the clause that it lacks, and a key that
    /// is known to need one.
    fn gap_of_case(&self, last: ExprId) -> Option<(ExprId, ExprId, String)> {
        let (program, universe, places) = (self.facts.program(), self.facts.universe(), &self.facts.layout().places);
        let Expr::If { test, then, otherwise } = program.exprs[last] else { return None };
        let Expr::Matches { key, .. } = program.exprs[test] else { return None };
        let is_missing =
            matches!(program.exprs[otherwise], Expr::Constant(it) if *program.constant(it) == Constant::Unspecified);
        if !is_missing || !self.facts.is_live(otherwise) || !self.map.arms.contains_key(&then) {
            return None;
        }
        let mut outwards = std::iter::successors(Some(last), |&inner| places[inner].parent);
        let mut listed: Vec<Value> = Vec::new();
        let whole = outwards.find(|&id| {
            if let Some(Expr::Matches { constants, .. }) = program.exprs[id].child(0).map(|it| &program.exprs[it]) {
                listed.extend(constants.iter().map(|&constant| universe.constant(constant)));
            }
            self.written(id).is_some()
        })?;
        let arriving = universe.members(self.settled(key).constants).iter();
        let mut unlisted = arriving.filter(|&&id| !listed.contains(&universe.only_atom(id)));
        let name = unlisted.find_map(|&id| match universe.atom(id) {
            Atom::Integer(integer) => Some(integer.to_string()),
            Atom::Constant(constant) => match program.constant(constant) {
                Constant::Symbol(name) => Some(format!("'{}", write_symbol(name))),
                Constant::Char(letter) if letter.is_ascii_graphic() => Some(format!("#\\{letter}")),
                _ => None,
            },
            _ => None,
        })?;
        Some((
            whole,
            otherwise,
            format!("this has no clause for {name} and no `else`, so for that key it gives no value"),
        ))
    }

    /// The arm that a one-armed `if` lacks, if it may be taken.
    pub(super) fn gap_of(&self, id: ExprId) -> Option<ExprId> {
        let program = self.facts.program();
        let Expr::If { then, otherwise, .. } = program.exprs[id] else { return None };
        let is_missing =
            matches!(program.exprs[otherwise], Expr::Constant(it) if *program.constant(it) == Constant::Unspecified);
        // A `cond` without `else` often lists every case.
        let is_if = || {
            self.map.arms.get(&then).is_some_and(|arm| Some(arm.first) == self.site(then))
                && self.written(then).is_some()
        };
        (is_missing
            && self.written(id).is_some()
            && self.facts.is_live(otherwise)
            && self.facts.is_live(then)
            && is_if())
        .then_some(otherwise)
    }
}
