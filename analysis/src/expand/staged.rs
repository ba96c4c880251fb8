//! What a unit's code means while a macro is being expanded, where that differs from what it means to the engines.
//!
//! To them, a pattern, a template or a procedure such as `syntax->datum` is unknown code.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::evaluator::Obstacle;
use crate::core::{ExprId, VarId};
use crate::implementations::SyntaxProcedure;

/// Which of a unit's patterns and templates is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fragment {
    /// Its interface has it too.
    Shared(u32),
    /// It is in code that was expanded ahead of its turn, only to be run.
    Scratch(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Operation {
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
    pub(super) operations: FxHashMap<ExprId, (Operation, Box<[VarId]>)>,
    /// For each procedural macro, a variable that nothing defines, and a thunk that gives its transformer.
    pub(super) transformers: FxHashMap<VarId, ExprId>,
}

/// A global of one unit. No edit to another definition changes its key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GlobalKey {
    /// Its place in the interface.
    Exported(u32),
    /// Its name, and how many earlier globals have the same.
    Named(SmolStr, u32),
}
