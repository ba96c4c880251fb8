//! What the expander and the flow analysis report, before it has positions.

use smol_str::SmolStr;

use crate::source_map::{FileId, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Code {
    SyntaxError,
    UnboundVariable,
    UnreachableBranch,
    UnreachableCode,
    PermissionDenied,
    PermissionMayBeDenied,
    WrongArity,
    NotAProcedure,
    WrongType,
    UncaughtException,
    NeverForced,
    UnusedVariable,
    CallAlwaysFails,
    UsedBeforeDefinition,
    MissingArm,
    UnresolvedImport,
    UnknownContext,
    IneffectiveGrant,
    DuplicateDefinition,
    MisplacedDefinition,
    ConflictingImport,
    AssignedImport,
    DiscardedValue,
    LiteralChanged,
    EqOnString,
    HandlerReturns,
    PossiblyFalse,
    UnusedImport,
    UnusedExport,
    UnusedAllow,
}

/// Ordered from the most severe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

/// A diagnostic on the data from `first` to `last`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    pub(crate) first: Node,
    pub(crate) last: Node,
    pub(crate) message: String,
    pub(crate) related: Vec<(Node, String)>,
    pub(crate) fix: Option<Fix>,
    /// The places in other files that it fails through. If one has a failure of its own, that is the mistake.
    pub(crate) through: Vec<Node>,
    /// Where it would stand if that code were the program's own.
    pub(crate) moved_from: Option<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fix {
    /// Load one of these files.
    Load(Vec<FileId>),
    ReplaceWithLiveArm {
        conditional: Node,
        test: Node,
        live: Option<Node>,
        keep_test: bool,
    },
    /// Writes this name in place of the one reported.
    Rename(SmolStr),
    /// Writes this text in place of the datum.
    Replace(Node, String),
    /// Removes the data from the one to the other.
    Remove(Node, Node),
    /// Imports the library written like this: `(scheme write)`.
    Import(String),
    /// Adds one of these.
    Grant(Vec<Grant>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Grant {
    /// The procedure that it would stand in, and the expression that it would wrap.
    pub(crate) procedure: SmolStr,
    pub(crate) around: Node,
    pub(crate) permissions: Vec<SmolStr>,
}

impl Code {
    pub const ALL: [Self; 30] = [
        Self::SyntaxError,
        Self::UnboundVariable,
        Self::UnreachableBranch,
        Self::UnreachableCode,
        Self::PermissionDenied,
        Self::PermissionMayBeDenied,
        Self::WrongArity,
        Self::NotAProcedure,
        Self::WrongType,
        Self::UncaughtException,
        Self::NeverForced,
        Self::UnusedVariable,
        Self::CallAlwaysFails,
        Self::UsedBeforeDefinition,
        Self::MissingArm,
        Self::UnresolvedImport,
        Self::UnknownContext,
        Self::IneffectiveGrant,
        Self::DuplicateDefinition,
        Self::MisplacedDefinition,
        Self::ConflictingImport,
        Self::AssignedImport,
        Self::DiscardedValue,
        Self::LiteralChanged,
        Self::EqOnString,
        Self::HandlerReturns,
        Self::PossiblyFalse,
        Self::UnusedImport,
        Self::UnusedExport,
        Self::UnusedAllow,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::SyntaxError => "syntax-error",
            Self::UnboundVariable => "unbound-variable",
            Self::UnreachableBranch => "unreachable-branch",
            Self::UnreachableCode => "unreachable-code",
            Self::PermissionDenied => "permission-denied",
            Self::PermissionMayBeDenied => "permission-may-be-denied",
            Self::WrongArity => "wrong-arity",
            Self::NotAProcedure => "not-a-procedure",
            Self::WrongType => "wrong-type",
            Self::UncaughtException => "uncaught-exception",
            Self::NeverForced => "never-forced",
            Self::UnusedVariable => "unused-variable",
            Self::CallAlwaysFails => "call-always-fails",
            Self::UsedBeforeDefinition => "used-before-definition",
            Self::MissingArm => "missing-arm",
            Self::UnresolvedImport => "unresolved-import",
            Self::UnknownContext => "unknown-context",
            Self::IneffectiveGrant => "ineffective-grant",
            Self::DuplicateDefinition => "duplicate-definition",
            Self::MisplacedDefinition => "misplaced-definition",
            Self::ConflictingImport => "conflicting-import",
            Self::AssignedImport => "assigned-import",
            Self::DiscardedValue => "discarded-value",
            Self::LiteralChanged => "literal-changed",
            Self::EqOnString => "eq-on-string",
            Self::HandlerReturns => "handler-returns",
            Self::PossiblyFalse => "possibly-false",
            Self::UnusedImport => "unused-import",
            Self::UnusedExport => "unused-export",
            Self::UnusedAllow => "unused-allow",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|code| code.as_str() == name)
    }

    pub fn default_severity(self) -> Severity {
        match self {
            Self::SyntaxError | Self::UnboundVariable => Severity::Error,
            Self::PermissionMayBeDenied => Severity::Information,
            Self::UnreachableCode
            | Self::NeverForced
            | Self::UnusedVariable
            | Self::UnknownContext
            | Self::UnusedImport
            | Self::UnusedExport
            | Self::UnusedAllow => Severity::Hint,
            Self::UnreachableBranch
            | Self::PermissionDenied
            | Self::WrongArity
            | Self::NotAProcedure
            | Self::WrongType
            | Self::CallAlwaysFails
            | Self::UsedBeforeDefinition
            | Self::MissingArm
            | Self::UnresolvedImport
            | Self::IneffectiveGrant
            | Self::DuplicateDefinition
            | Self::MisplacedDefinition
            | Self::ConflictingImport
            | Self::AssignedImport
            | Self::DiscardedValue
            | Self::LiteralChanged
            | Self::EqOnString
            | Self::HandlerReturns
            | Self::PossiblyFalse
            | Self::UncaughtException => Severity::Warning,
        }
    }

    /// Whether an editor should dim the code that it covers.
    pub fn is_faded(self) -> bool {
        matches!(
            self,
            Self::UnreachableBranch
                | Self::UnreachableCode
                | Self::NeverForced
                | Self::UnusedVariable
                | Self::UnusedImport
                | Self::UnusedExport
                | Self::UnusedAllow
        )
    }

    /// Whether it is off until the settings state a severity for it.
    pub fn is_optional(self) -> bool {
        matches!(self, Self::PossiblyFalse | Self::UnusedExport)
    }
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Information => "information",
            Self::Hint => "hint",
        }
    }
}

impl Finding {
    /// A finding on one datum, with the code's default severity.
    pub(crate) fn new(code: Code, at: Node, message: impl Into<String>) -> Self {
        let severity = code.default_severity();
        Self {
            code,
            severity,
            first: at,
            last: at,
            message: message.into(),
            related: Vec::new(),
            fix: None,
            through: Vec::new(),
            moved_from: None,
        }
    }
}
