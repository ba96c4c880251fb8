//! The core language: what the expander makes and the engines read.
//!
//! It holds no positions, so an edit that only moves text yields an equal [`Program`] and no
//! flow analysis runs again.

mod copier;
mod ids;
mod layout;
mod relocation;

pub(crate) use copier::Copier;
pub(crate) use ids::{Id, Table, dense_id};
use indexmap::IndexSet;
pub(crate) use layout::{Body, BodyId, Layout, VariableLayout};
pub(crate) use relocation::Relocation;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schemeflow_syntax::Number;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::builtins::BuiltinId;
use crate::implementations::Implementation;

/// How deeply core expressions may nest, through lambdas too. Passes over the core recurse.
pub(crate) const MAX_DEPTH: usize = 5_200;

/// How many permission names one program may use: a set of them fits a small integer.
pub(crate) const MAX_PERMISSIONS: usize = 62;

dense_id!(ExprId, LambdaId, VarId, ConstantId, QuotedId, RecordTypeId, RecordProcedureId);

/// A set of permissions: bit `n` stands for `Program::permissions[n]`.
pub(crate) type Permissions = u64;

/// A program with its libraries and the part of the prelude that it uses.
///
/// Expressions form a forest: each has one parent at most, and each lambda is made by one expression.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Program {
    pub(crate) exprs: Table<ExprId, Expr>,
    pub(crate) lambdas: Table<LambdaId, Lambda>,
    pub(crate) variables: Table<VarId, Variable>,
    pub(crate) constants: IndexSet<Constant, FxBuildHasher>,
    pub(crate) quoted: Table<QuotedId, Quoted>,
    pub(crate) record_types: Table<RecordTypeId, RecordType>,
    pub(crate) record_procedures: Table<RecordProcedureId, RecordProcedure>,
    /// Top-level forms in the order they run: the prelude's, the libraries', then the file's own.
    /// A variable that no lambda, `Let` or `Letrec` binds is global.
    pub(crate) forms: Vec<ExprId>,
    /// How many of `forms` are the prelude's.
    pub(crate) prelude_forms: usize,
    /// How many of the forms after those belong to imported libraries, before the first of its own.
    pub(crate) imported_forms: usize,
    /// Empty for one program. For several, the forms at which each part starts whether or not the one before it
    /// ends, counted from the first after the prelude's.
    pub(crate) restarts: Vec<usize>,
    /// Globals that unknown code can read, because the file is a library or module opened by itself.
    pub(crate) exports: Vec<VarId>,
    /// The prelude's definition of each builtin it defines and the program may use.
    /// No expression makes these lambdas, and they refer to globals only.
    pub(crate) implementations: FxHashMap<BuiltinId, LambdaId>,
    pub(crate) permissions: Vec<SmolStr>,
    /// The Scheme that runs it. With none, what is said of it must hold in each.
    pub(crate) scheme: Option<Implementation>,
}

/// Most calls have few, and then take no allocation.
pub(crate) type Operands = SmallVec<[ExprId; 4]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expr {
    Constant(ConstantId),
    Quoted(QuotedId),
    Variable(VarId),
    Builtin(BuiltinId),
    RecordProcedure(RecordProcedureId),
    Lambda(LambdaId),
    Call {
        operator: ExprId,
        operands: Operands,
    },
    If {
        test: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// The first true value of two or more expressions, or the last value.
    Or(Box<[ExprId]>),
    /// Whether `key` is `eqv?` to one of the constants: the test of a `case` clause.
    Matches {
        key: ExprId,
        constants: Box<[ConstantId]>,
    },
    /// One or more expressions.
    Sequence(Box<[ExprId]>),
    /// Evaluates every initialiser, then binds every variable.
    Let {
        variables: Box<[VarId]>,
        inits: Box<[ExprId]>,
        body: ExprId,
    },
    /// Binds variables that have no value until a `Define` inside `body` gives one.
    Letrec {
        variables: Box<[VarId]>,
        body: ExprId,
    },
    /// Initialises a global or `Letrec` variable. A variable has one at most: a redefinition is a `Set`.
    Define {
        variable: VarId,
        value: ExprId,
    },
    Set {
        variable: VarId,
        value: ExprId,
        yields_old: bool,
    },
    /// Runs `body` with every permission but these denied.
    Frame {
        permissions: Permissions,
        body: ExprId,
    },
    Grant {
        permissions: Permissions,
        /// Those that it names but does not enable, because its principal lacks them.
        withheld: Permissions,
        body: ExprId,
    },
    /// Whether all of these are enabled on the current stack: the condition of a `test` form.
    Permitted(Permissions),
    Fail,
    /// A memoised thunk for by-need code. The lambda has one clause and no parameters.
    Suspend(LambdaId),
    /// The value of the expression, forced if it is a thunk.
    Demand(ExprId),
    /// Code we cannot see. It may return anything, any number of times, call or change whatever
    /// `reads` hold, and store anything in `assigns`.
    Opaque {
        reads: Box<[ExprId]>,
        assigns: Box<[VarId]>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lambda {
    pub(crate) name: Option<SmolStr>,
    /// One for `lambda`; any number for `case-lambda`, where the first that fits is taken.
    pub(crate) clauses: Box<[Clause]>,
    pub(crate) in_prelude: bool,
    /// What its one clause takes from its rest list, if that is written as optional and keyword parameters.
    pub(crate) options: Option<Box<OptionNames>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct OptionNames {
    pub(crate) optional: Vec<SmolStr>,
    pub(crate) keywords: Vec<SmolStr>,
    pub(crate) rest: Option<SmolStr>,
    /// If any other keyword is an error: the first argument that is taken for a keyword when it is one.
    pub(crate) checks_keywords_from: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clause {
    /// The required parameters, then the rest parameter if there is one.
    pub(crate) parameters: Box<[VarId]>,
    pub(crate) has_rest: bool,
    pub(crate) body: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    pub(crate) name: SmolStr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Boolean(bool),
    Null,
    Unspecified,
    Number(Number),
    Char(char),
    String(Box<str>),
    Symbol(SmolStr),
    /// Another implementation's `#:name`.
    Keyword(SmolStr),
}

/// A literal with structure. Cell 0 is the whole; cells refer to each other by index, and may form cycles.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Quoted {
    pub(crate) cells: Box<[QuotedCell]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum QuotedCell {
    Constant(ConstantId),
    Pair(u32, u32),
    Vector(Box<[u32]>),
    Bytevector(Box<[u8]>),
    /// Reader syntax that we do not know.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RecordType {
    pub(crate) name: SmolStr,
    /// Its parent's come first.
    pub(crate) fields: Box<[SmolStr]>,
    pub(crate) parent: Option<RecordTypeId>,
    /// Defined inside a body, so each evaluation makes a distinct type.
    pub(crate) is_local: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RecordProcedure {
    pub(crate) name: SmolStr,
    pub(crate) record: RecordTypeId,
    pub(crate) operation: RecordOperation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RecordOperation {
    /// Argument `n` goes to the field with the `n`th index; other fields are unspecified.
    Construct(Box<[u32]>),
    Test,
    Get(u32),
    Set(u32),
}

/// A procedure that takes no steps of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    Builtin(BuiltinId),
    Record(RecordProcedureId),
}

impl Program {
    pub(crate) fn intern(&mut self, constant: Constant) -> ConstantId {
        ConstantId::new(self.constants.insert_full(constant).0)
    }

    pub(crate) fn accepts(&self, primitive: Primitive, count: usize) -> bool {
        match primitive {
            Primitive::Builtin(builtin) => builtin.get().accepts(count),
            Primitive::Record(procedure) => self.record_procedures[procedure].operation.arity() == count,
        }
    }

    /// Whether records of the one type are also of the other.
    pub(crate) fn is_subtype(&self, own: RecordTypeId, other: RecordTypeId) -> bool {
        std::iter::successors(Some(own), |&own| self.record_types[own].parent).any(|ancestor| ancestor == other)
    }

    pub(crate) fn constant(&self, id: ConstantId) -> &Constant {
        &self.constants[id.index()]
    }
}

impl Clause {
    pub(crate) fn required(&self) -> usize {
        self.parameters.len() - usize::from(self.has_rest)
    }

    pub(crate) fn accepts(&self, count: usize) -> bool {
        count == self.required() || self.has_rest && count > self.required()
    }
}

impl Lambda {
    pub(crate) fn new(clauses: impl Into<Box<[Clause]>>, in_prelude: bool) -> Self {
        Self { name: None, clauses: clauses.into(), in_prelude, options: None }
    }

    /// The index of the clause that takes this many arguments.
    pub(crate) fn clause_for(&self, count: usize) -> Option<usize> {
        self.clauses.iter().position(|clause| clause.accepts(count))
    }
}

impl RecordOperation {
    pub(crate) fn arity(&self) -> usize {
        match self {
            Self::Construct(fields) => fields.len(),
            Self::Test | Self::Get(_) => 1,
            Self::Set(_) => 2,
        }
    }
}

impl Expr {
    /// Its subexpressions in evaluation order. Lambda bodies are not subexpressions.
    #[inline]
    pub(crate) fn children(&self) -> Children<'_> {
        let (first, middle, last) = match self {
            Self::Call { operator, operands } => (Some(*operator), &operands[..], None),
            Self::If { test, then, otherwise } => (Some(*test), std::slice::from_ref(then), Some(*otherwise)),
            Self::Or(items) | Self::Sequence(items) | Self::Opaque { reads: items, .. } => (None, &items[..], None),
            Self::Let { inits, body, .. } => (None, &inits[..], Some(*body)),
            Self::Matches { key: only, .. }
            | Self::Letrec { body: only, .. }
            | Self::Define { value: only, .. }
            | Self::Set { value: only, .. }
            | Self::Frame { body: only, .. }
            | Self::Grant { body: only, .. }
            | Self::Demand(only) => (Some(*only), &[][..], None),
            Self::Constant(_)
            | Self::Quoted(_)
            | Self::Variable(_)
            | Self::Builtin(_)
            | Self::RecordProcedure(_)
            | Self::Lambda(_)
            | Self::Permitted(_)
            | Self::Fail
            | Self::Suspend(_) => (None, &[][..], None),
        };
        Children { first, middle, last }
    }

    #[inline]
    pub(crate) fn child(&self, index: usize) -> Option<ExprId> {
        let Children { first, middle, last } = self.children();
        let Some(index) = index.checked_sub(usize::from(first.is_some())) else { return first };
        middle.get(index).copied().or(last.filter(|_| index == middle.len()))
    }

    /// How many of its first children Scheme may evaluate in any order.
    pub(crate) fn unordered_children(&self) -> usize {
        match self {
            Self::Call { operands, .. } => operands.len() + 1,
            Self::Let { inits, .. } => inits.len(),
            _ => 0,
        }
    }

    /// Whether it ends by evaluating its `index`th child, whose value is then its own.
    pub(crate) fn yields_child(&self, index: usize) -> bool {
        match self {
            Self::If { .. } => index > 0,
            Self::Or(items) | Self::Sequence(items) => index + 1 == items.len(),
            Self::Let { inits, .. } => index == inits.len(),
            Self::Letrec { .. } | Self::Frame { .. } | Self::Grant { .. } => true,
            _ => false,
        }
    }
}

pub(crate) struct Children<'e> {
    first: Option<ExprId>,
    middle: &'e [ExprId],
    last: Option<ExprId>,
}

impl Iterator for Children<'_> {
    type Item = ExprId;

    #[inline]
    fn next(&mut self) -> Option<ExprId> {
        self.first.take().or_else(|| self.middle.split_off_first().copied()).or_else(|| self.last.take())
    }
}
