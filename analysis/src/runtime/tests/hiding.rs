//! Makes a part of a program opaque, as an unknown macro would, while the run is still that of the whole.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::observe::Observed;
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{Expr, ExprId, Program, VarId};
use crate::facts::Subject;
use crate::link::Linked;
use crate::source_map::{Origin, SourceMap};

#[derive(Default)]
struct Contents {
    exprs: FxHashSet<ExprId>,
    bound: FxHashSet<VarId>,
    used: Vec<VarId>,
    assigned: Vec<VarId>,
    defined: Vec<VarId>,
}

impl Contents {
    fn add(&mut self, program: &Program, id: ExprId) {
        self.exprs.insert(id);
        match &program.exprs[id] {
            Expr::Variable(variable) => self.used.push(*variable),
            Expr::Set { variable, .. } => self.assigned.push(*variable),
            Expr::Define { variable, .. } => self.defined.push(*variable),
            Expr::Let { variables, .. } | Expr::Letrec { variables, .. } => self.bound.extend(variables),
            Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
                for clause in &program.lambdas[*lambda].clauses {
                    self.bound.extend(&clause.parameters);
                    self.add(program, clause.body);
                }
            }
            _ => {}
        }
        program.exprs[id].children().for_each(|child| self.add(program, child));
    }

    fn free(&self, variables: &[VarId]) -> Vec<VarId> {
        let mut free: Vec<VarId> =
            variables.iter().copied().filter(|variable| !self.bound.contains(variable)).collect();
        free.sort_unstable();
        free.dedup();
        free
    }
}

/// The program with one of the forms that ran made opaque, and what the run did outside that form.
pub(super) fn hide_one_form(expansion: &Linked, observed: &Observed, seed: u64) -> Option<(Linked, Observed)> {
    let original = &*expansion.program;
    let is_form = |&id: &ExprId| {
        let is_compound = original.exprs[id].child(0).is_some() || matches!(original.exprs[id], Expr::Lambda(_));
        is_compound && observed.evaluated.contains(&id) && matches!(expansion.map.exprs[id], Origin::Written(_))
    };
    let form = Rng::with_seed(seed).choice(original.exprs.ids().filter(is_form).collect::<Vec<_>>())?;
    let mut inside = Contents::default();
    inside.add(original, form);
    if !inside.free(&inside.defined).is_empty() {
        return None;
    }
    inside.exprs.remove(&form);

    let (mut program, mut map) = (original.clone(), SourceMap::clone(&expansion.map));
    let read = |variable| {
        map.exprs.push(Origin::Prelude);
        program.exprs.push(Expr::Variable(variable))
    };
    let reads = inside.free(&[&inside.used[..], &inside.assigned].concat()).into_iter().map(read).collect();
    program.exprs[form] = Expr::Opaque { reads, assigns: inside.free(&inside.assigned).into() };
    for &id in &inside.exprs {
        (program.exprs[id], map.exprs[id]) = (Expr::Fail, Origin::Prelude);
        map.arms.remove(&id);
    }

    let is_outside = |expr: &ExprId| !inside.exprs.contains(expr);
    let is_raise = |&call: &ExprId| {
        let operator = original.exprs[call].child(0).map(|operator| &original.exprs[operator]);
        matches!(operator, Some(Expr::Builtin(builtin)) if matches!(builtin.get().effect, Effect::Control(ControlBuiltin::Raise)))
    };
    let outside =
        |exprs: &FxHashSet<ExprId>| -> FxHashSet<ExprId> { exprs.iter().copied().filter(is_outside).collect() };
    let is_visible = |(subject, _): &&(Subject, _)| match subject {
        Subject::Expr(expr) => is_outside(expr),
        Subject::Variable(variable) => !inside.bound.contains(variable),
    };
    let observed = Observed {
        evaluated: outside(&observed.evaluated),
        values: observed.values.iter().filter(is_visible).cloned().collect(),
        // A tail call from opaque code has no return to show.
        returns: FxHashSet::default(),
        permissions: observed.permissions.iter().copied().filter(|(test, _)| is_outside(test)).collect(),
        succeeded: outside(&observed.succeeded),
        // A call that is sure to fail is reported even if unseen code might catch the error; a raise is not.
        handled: outside(&observed.handled).into_iter().filter(is_raise).collect(),
        made: outside(&observed.made),
        is_finished: observed.is_finished && observed.handled.is_empty(),
    };
    Some((Linked { program: Arc::new(program), map: Arc::new(map), ..expansion.clone() }, observed))
}
