//! What a unit's code means while a macro is being expanded, where that differs from what it means to the engines.
//!
//! To them, a pattern, a template or a procedure such as `syntax->datum` is unknown code.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::evaluator::Obstacle;
use super::interface::UnitId;
use crate::core::{Copier, Expr, ExprId, Relocation, VarId};
use crate::implementations::SyntaxProcedure;

/// Which of a unit's patterns and templates is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fragment {
    /// Its interface has it too.
    Shared(u32),
    /// It is in code that was expanded ahead of its turn, only to be run.
    Scratch(u32),
    /// Its code has joined a running program, and this unit's interface has it.
    Joined(UnitId, u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum SyntaxOperation {
    /// The fragment is `(literals pattern)`. It gives a vector of what the pattern's variables match, or false.
    Match(Fragment),
    /// The fragment is `(variables template)`. Each variable has an operand, which is a list nested this deep.
    Build(Fragment, Box<[usize]>),
    /// It gives this procedure.
    Procedure(SyntaxProcedure),
    Stop(Obstacle),
}

#[derive(Debug, Default)]
pub(crate) struct Staged {
    /// For `Opaque` expressions, each with its operands.
    pub(super) operations: FxHashMap<ExprId, (SyntaxOperation, Box<[VarId]>)>,
    /// For each procedural macro, a variable that no name stands for, and a thunk that gives its transformer.
    pub(super) transformers: FxHashMap<VarId, ExprId>,
}

impl Staged {
    pub(crate) fn is_transformer(&self, variable: VarId) -> bool {
        self.transformers.contains_key(&variable)
    }

    pub(crate) fn explains(&self, expr: ExprId) -> bool {
        self.operations.contains_key(&expr)
    }

    /// Takes on what `other` says about the code that has been copied. `unit` is the one that it belongs to, if any.
    pub(crate) fn absorb(&mut self, other: &Self, unit: Option<UnitId>, copier: &mut Copier) {
        let moved = |fragment: Fragment| match (fragment, unit) {
            (Fragment::Shared(index), Some(unit)) => Fragment::Joined(unit, index),
            _ => fragment,
        };
        for index in 0..copier.copies.len() {
            let (copy, original) = copier.copies[index];
            let is_opaque = matches!(copier.program.exprs[copy], Expr::Opaque { .. });
            let Some((operation, operands)) = other.operations.get(&original).filter(|_| is_opaque) else { continue };
            let operation = match operation.clone() {
                SyntaxOperation::Match(fragment) => SyntaxOperation::Match(moved(fragment)),
                SyntaxOperation::Build(fragment, depths) => SyntaxOperation::Build(moved(fragment), depths),
                other => other,
            };
            self.operations.insert(copy, (operation, copier.variables(operands)));
        }
    }
}

/// A global of a program that is running.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RunningGlobal {
    Named(SmolStr),
    Variable(VarId),
}

/// A global of one unit. No edit to another definition changes its key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GlobalKey {
    /// Its place in the interface.
    Exported(u32),
    /// Its name, and how many earlier globals have the same.
    Named(SmolStr, u32),
}
