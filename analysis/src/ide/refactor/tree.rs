//! A unit's core, seen from below: what is around each expression, and what binds, assigns and reads each variable.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Expr, ExprId, Program, VarId};
use crate::expand::Unit;
use crate::source_map::Origin;

pub(super) struct Tree {
    pub(super) unit: Arc<Unit>,
    /// Those that are part of the program, each before its parts.
    pub(super) exprs: Vec<ExprId>,
    parents: FxHashMap<ExprId, ExprId>,
    /// The `Let` or `Define` that gives a variable its first value, and that value.
    pub(super) sources: FxHashMap<VarId, (ExprId, ExprId)>,
    pub(super) locals: FxHashSet<VarId>,
    pub(super) assigned: FxHashSet<VarId>,
}

/// The variables that some code of a program may assign.
pub(super) fn assigned(program: &Program) -> impl Iterator<Item = VarId> {
    program
        .exprs
        .iter()
        .flat_map(|(_, expr)| match expr {
            Expr::Set { variable, .. } => std::slice::from_ref(variable),
            Expr::Opaque { assigns, .. } => assigns,
            _ => &[],
        })
        .copied()
}

/// An expression's children, or a lambda's bodies.
fn parts(program: &Program, id: ExprId) -> Vec<ExprId> {
    match program.exprs[id] {
        Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
            program.lambdas[lambda].clauses.iter().map(|clause| clause.body).collect()
        }
        ref expr => expr.children().collect(),
    }
}

impl Tree {
    pub(super) fn of(unit: Arc<Unit>) -> Self {
        let (program, mut exprs) = (&unit.program, unit.program.forms.clone());
        let (mut parents, mut sources, mut locals) = (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
        let mut next = 0;
        while let Some(&id) = exprs.get(next) {
            next += 1;
            match &program.exprs[id] {
                Expr::Let { variables, inits, .. } => {
                    locals.extend(variables);
                    sources.extend(variables.iter().zip(inits).map(|(&variable, &init)| (variable, (id, init))));
                }
                Expr::Letrec { variables, .. } => locals.extend(variables),
                Expr::Lambda(lambda) => {
                    locals.extend(program.lambdas[*lambda].clauses.iter().flat_map(|clause| &clause.parameters));
                }
                Expr::Define { variable, value } => _ = sources.insert(*variable, (id, *value)),
                _ => {}
            }
            let parts = parts(program, id);
            parents.extend(parts.iter().map(|&part| (part, id)));
            exprs.extend(parts);
        }
        let assigned = assigned(program).collect();
        Self { unit, exprs, parents, sources, locals, assigned }
    }

    pub(super) fn expr(&self, id: ExprId) -> &Expr {
        &self.unit.program.exprs[id]
    }

    pub(super) fn name(&self, variable: VarId) -> &str {
        &self.unit.program.variables[variable].name
    }

    pub(super) fn parent(&self, id: ExprId) -> Option<ExprId> {
        self.parents.get(&id).copied()
    }

    /// The expression around it, and which of its children it is. A lambda's body is none.
    pub(super) fn place(&self, id: ExprId) -> Option<(&Expr, usize)> {
        let parent = self.expr(self.parent(id)?);
        Some((parent, parent.children().position(|child| child == id)?))
    }

    /// It, and those around it.
    pub(super) fn outward(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(id), |&id| self.parent(id))
    }

    /// It, and all that it holds.
    pub(super) fn inward(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![id];
        std::iter::from_fn(move || pending.pop().inspect(|&id| pending.extend(parts(&self.unit.program, id))))
    }

    pub(super) fn references(&self, variable: VarId) -> Vec<ExprId> {
        self.exprs.iter().copied().filter(|&id| *self.expr(id) == Expr::Variable(variable)).collect()
    }

    /// The forms of a definition's body or top level, which of them it is, and which holds `at`.
    pub(super) fn sequence_with(&self, definition: ExprId, at: ExprId) -> Option<(&[ExprId], usize, usize)> {
        let parent = self.parent(definition);
        let items = match parent.map(|parent| self.expr(parent)) {
            None => &self.unit.program.forms[..],
            Some(Expr::Sequence(items)) => items,
            Some(_) => return None,
        };
        let holder = self.outward(at).find(|&id| self.parent(id) == parent)?;
        let index = |wanted| items.iter().position(|&item| item == wanted);
        Some((items, index(definition)?, index(holder)?))
    }

    /// Whether a variable is sure to have its value whenever `at` is evaluated.
    pub(super) fn is_defined_by(&self, variable: VarId, at: ExprId) -> bool {
        let source = self.sources.get(&variable).map(|&(source, _)| source);
        let Some(definition) = source.filter(|&it| matches!(self.expr(it), Expr::Define { .. })) else { return true };
        let Some((items, own, holder)) = self.sequence_with(definition, at) else { return false };
        // The bindings of a `letrec` all have their values only once the last is evaluated.
        let is_pair = |&&item: &&ExprId| {
            matches!(self.expr(item), Expr::Define { .. }) && matches!(self.unit.map.exprs[item], Origin::Derived(_))
        };
        let last = own + items[own..].iter().take_while(is_pair).count().saturating_sub(1);
        holder > last || !self.may_run(&items[..=last], items[holder])
    }

    /// Whether the code of `wanted` may run during these forms. A procedure's does only once something mentions it.
    fn may_run(&self, forms: &[ExprId], wanted: ExprId) -> bool {
        let (mut dormant, mut pending) = (FxHashMap::default(), Vec::new());
        for &form in forms {
            match *self.expr(form) {
                Expr::Define { variable, value } if matches!(self.expr(value), Expr::Lambda(_)) => {
                    dormant.insert(variable, form);
                }
                _ => pending.push(form),
            }
        }
        while let Some(form) = pending.pop() {
            if form == wanted {
                return true;
            }
            for id in self.inward(form) {
                if let Expr::Variable(variable) = self.expr(id) {
                    pending.extend(dormant.remove(variable));
                }
            }
        }
        false
    }
}
