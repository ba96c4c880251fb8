//! The names that the expander makes opaque, and that a run can give a meaning.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use crate::FileId;
use crate::builtins::BuiltinId;
use crate::core::{Expr, ExprId, Layout, Program, VarId, Variable};
use crate::link::Linked;
use crate::source_map::Origin;

pub(super) enum Unknown {
    Known(Meaning),
    /// Evaluated code may define it.
    Other(SmolStr),
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// `eval` or `load`.
    Evaluator(BuiltinId),
    /// What this builtin gives.
    Environment(BuiltinId),
}

/// What an expression stands for, if it is opaque and written as a name.
pub(super) fn unknown(
    program: &Program,
    id: ExprId,
    origin: impl FnOnce() -> Origin,
    forms_of: &dyn Fn(FileId) -> Arc<Forms>,
) -> Option<Unknown> {
    let Expr::Opaque { reads, .. } = &program.exprs[id] else { return None };
    let (Origin::Written(node) | Origin::Template { written: node, .. }) = origin() else { return None };
    let name = forms_of(node.file).symbol(node.id)?.clone();
    match **reads {
        [] if name.ends_with("-environment") => {
            BuiltinId::named("interaction-environment").map(Meaning::Environment).map(Unknown::Known)
        }
        [] => Some(Unknown::Other(name)),
        [call] => {
            let Expr::Variable(operator) = program.exprs[program.exprs[call].child(0)?] else { return None };
            let evaluator = ["%eval", "%load"].into_iter().find(|evaluator| name.ends_with(&evaluator[1..]))?;
            let builtin = BuiltinId::named(evaluator).filter(|_| is_unseen_code(&program.variables[operator]))?;
            Some(Unknown::Known(Meaning::Evaluator(builtin)))
        }
        _ => None,
    }
}

fn is_unseen_code(variable: &Variable) -> bool {
    variable.name == "%unseen"
}

impl Meaning {
    pub(super) fn expr(self, program: &mut Program) -> Expr {
        match self {
            Self::Evaluator(builtin) => Expr::Builtin(builtin),
            Self::Environment(builtin) => {
                Expr::Call { operator: program.exprs.push(Expr::Builtin(builtin)), operands: Box::default() }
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
