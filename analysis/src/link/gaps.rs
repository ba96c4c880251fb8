//! The places in a linked program at which unknown code stands for forms that were cut.

use rustc_hash::FxHashMap;

use super::selection::Global;
use crate::core::{ExprId, VarId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Gaps {
    /// The expression that stands for each global's definition.
    pub(crate) definitions: FxHashMap<ExprId, Global>,
    /// The variables that cut code may read or assign.
    pub(crate) shared: FxHashMap<VarId, Global>,
    /// The expression that stands for all its assignments.
    pub(crate) assignments: Option<ExprId>,
}
