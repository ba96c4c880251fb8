//! The names that the expander makes opaque, and that a run can give a meaning.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use crate::FileId;
use crate::builtins::BuiltinId;
use crate::core::{Expr, ExprId, Layout, Operands, Program, VarId, Variable};
use crate::link::Linked;
use crate::source_map::Origin;

pub(super) enum Unknown {
    Known(UnknownRole),
    /// Evaluated code may define it.
    Other(SmolStr),
}

#[derive(Clone, Copy)]
pub(super) enum UnknownRole {
    /// `eval` or `load`.
    Evaluator(BuiltinId),
    /// What this builtin gives.
    Environment(BuiltinId),
    /// A form whose code is not known, so that a run stops at it.
    Unseen,
}

/// What an expression stands for, if it is opaque and a run can tell.
pub(super) fn unknown(
    program: &Program,
    id: ExprId,
    origin: impl FnOnce() -> Origin,
    forms_of: &dyn Fn(FileId) -> Arc<Forms>,
) -> Option<Unknown> {
    let Expr::Opaque { reads, .. } = &program.exprs[id] else { return None };
    let origin = origin();
    let name = match origin {
        Origin::Written(node) | Origin::Template { written: node, .. } => forms_of(node.file).symbol(node.id).cloned(),
        Origin::Derived(_) | Origin::Prelude => None,
    };
    match (&**reads, name) {
        ([], Some(name)) if name.ends_with("-environment") => {
            BuiltinId::named("interaction-environment").map(UnknownRole::Environment).map(Unknown::Known)
        }
        ([], Some(name)) => Some(Unknown::Other(name)),
        (&[call], name) => {
            let Expr::Variable(operator) = program.exprs[program.exprs[call].child(0)?] else { return None };
            origin.site().filter(|_| is_unseen_code(&program.variables[operator]))?;
            let evaluator =
                ["%eval", "%load"].into_iter().find(|it| name.as_ref().is_some_and(|name| name.ends_with(&it[1..])));
            Some(Unknown::Known(
                evaluator.and_then(BuiltinId::named).map_or(UnknownRole::Unseen, UnknownRole::Evaluator),
            ))
        }
        _ => None,
    }
}

/// Whether the program runs code that it cannot see, and has a form which only that code could give a meaning.
pub(in crate::execution) fn is_stuck(linked: &Linked, forms_of: &dyn Fn(FileId) -> Arc<Forms>) -> bool {
    let (program, origins) = (&linked.program, &linked.map.exprs);
    let is_meaningless = |id: ExprId| {
        matches!(program.exprs[id], Expr::Opaque { .. })
            && origins[id].site().is_some()
            && unknown(program, id, || origins[id], forms_of).is_none()
    };
    program.variables.iter().any(|(_, variable)| is_unseen_code(variable)) && program.exprs.ids().any(is_meaningless)
}

fn is_unseen_code(variable: &Variable) -> bool {
    variable.name == "%unseen"
}

impl UnknownRole {
    pub(super) fn expr(self, program: &mut Program) -> Expr {
        match self {
            Self::Evaluator(builtin) => Expr::Builtin(builtin),
            Self::Unseen => Expr::Opaque { reads: Box::default(), assigns: Box::default() },
            Self::Environment(builtin) => {
                Expr::Call { operator: program.exprs.push(Expr::Builtin(builtin)), operands: Operands::new() }
            }
        }
    }
}

/// A linked program that can evaluate code.
pub(super) struct Evaluating {
    pub(super) program: Program,
    /// The globals that its top-level forms define.
    pub(super) defined: Vec<VarId>,
    /// Those and the names that only evaluated code could define.
    pub(super) variables: FxHashMap<SmolStr, VarId>,
}

/// Nothing, if the program mentions neither `eval` nor `load`, or has by-need code.
pub(super) fn evaluating(linked: &Linked, forms_of: &dyn Fn(FileId) -> Arc<Forms>) -> Option<Evaluating> {
    let original = &linked.program;
    let evaluates = original.variables.iter().any(|(_, variable)| is_unseen_code(variable));
    if !evaluates || original.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Demand(_))) {
        return None;
    }
    let (mut program, mut variables) = (Program::clone(original), FxHashMap::default());
    for id in original.exprs.ids() {
        program.exprs[id] = match unknown(original, id, || linked.map.exprs[id], forms_of) {
            Some(Unknown::Known(meaning)) => meaning.expr(&mut program),
            Some(Unknown::Other(name)) => Expr::Variable(
                *variables.entry(name.clone()).or_insert_with(|| program.variables.push(Variable { name })),
            ),
            None => continue,
        };
    }
    let is_named = |&id: &VarId| !matches!(linked.map.variables[id], Origin::Derived(_) | Origin::Prelude);
    let layout = Layout::of(original);
    let globals = layout.bindings.iter().filter(|(_, binding)| binding.owner.is_none() && binding.definition.is_some());
    let defined: Vec<VarId> = globals.map(|(id, _)| id).filter(is_named).collect();
    variables.extend(defined.iter().map(|&id| (program.variables[id].name.clone(), id)));
    Some(Evaluating { program, defined, variables })
}
