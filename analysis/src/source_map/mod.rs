//! Where each part of the core came from.
//!
//! It names data by their index in a file, not by position, so it too survives an edit that only moves text.

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::NodeId;

use crate::core::{ExprId, LambdaId, RecordProcedureId, Table, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// A datum in a user's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    pub(crate) file: FileId,
    pub(crate) id: NodeId,
}

/// Set in the file of a node that is an anchor.
const ANCHORED: u32 = 1 << 31;

impl Node {
    /// Inside one unit, stands for an anchor of the interface that the unit read as its `source`th.
    pub(crate) fn anchor(source: usize, anchor: u32) -> Self {
        Self { file: FileId(ANCHORED | source as u32), id: NodeId(anchor) }
    }

    #[inline]
    pub(crate) fn as_anchor(self) -> Option<(usize, usize)> {
        (self.file.0 & ANCHORED != 0).then_some(((self.file.0 & !ANCHORED) as usize, self.id.0 as usize))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The user wrote this very thing. A derived form such as `cond` is `Written` for its outermost
    /// expression only. Several expressions share a node when a macro copies it.
    Written(Node),
    /// A user macro's template wrote it, for the outermost use `used_at`.
    Template {
        written: Node,
        used_at: Node,
    },
    /// The expander made it for this form.
    Derived(Node),
    Prelude,
}

/// What to report when an arm of a conditional that the user wrote is dead: the data from `first` to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arm {
    pub(crate) first: Node,
    pub(crate) last: Node,
    /// It ends in a call of something named like `syntax-violation`, whether or not that can be seen to return.
    pub(crate) sounds_like_error: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SourceMap {
    pub(crate) exprs: Table<ExprId, Origin>,
    /// The `(lambda`, `(define (` or `(let loop` form. Lambdas that only implement a form
    /// (`do`, `guard`, `delay`, `let-values`) are `Derived`.
    pub(crate) lambdas: Table<LambdaId, Origin>,
    /// The binding identifier.
    pub(crate) variables: Table<VarId, Origin>,
    /// The procedure's name in `define-record-type`.
    pub(crate) record_procedures: Table<RecordProcedureId, Origin>,
    /// Keyed by the arm's expression: an `if` arm, a `when` or `unless` body, a whole `cond` or `case`
    /// clause, or all the clauses after one (the `otherwise` of its `If`, or the rest of its `Or`).
    pub(crate) arms: FxHashMap<ExprId, Arm>,
    /// Code that may not mean what we took it for, or may not be part of the program. No finding is about it.
    pub(crate) guessed: FxHashSet<Node>,
    pub(crate) replaceable: Replaceable,
}

/// The calls of builtins that an import which we cannot see may replace, and their operands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Replaceable {
    pub(crate) calls: FxHashSet<Node>,
    pub(crate) operands: FxHashSet<Node>,
}

impl Origin {
    #[inline]
    pub(crate) fn map(self, change: impl Fn(Node) -> Node) -> Self {
        match self {
            Self::Written(node) => Self::Written(change(node)),
            Self::Template { written, used_at } => {
                Self::Template { written: change(written), used_at: change(used_at) }
            }
            Self::Derived(node) => Self::Derived(change(node)),
            Self::Prelude => Self::Prelude,
        }
    }

    /// The place in the user's own code that stands for it.
    pub(crate) fn site(self) -> Option<Node> {
        match self {
            Self::Written(node) | Self::Template { used_at: node, .. } | Self::Derived(node) => Some(node),
            Self::Prelude => None,
        }
    }
}
