//! The features that go by name. They read the expander's table of names, and wait for no flow analysis.

mod completion;
mod completion_context;
mod definition;
mod files;
mod permissions;
mod references;
mod rename;
mod semantic_tokens;
mod symbols;
mod tags;

pub use completion::{Completion, Completions};
pub use references::Highlight;
pub use rename::{RenameTarget, Replacement};
pub use semantic_tokens::SemanticToken;
use smol_str::SmolStr;
pub(super) use symbols::top_level_symbols;
pub use symbols::{DocumentSymbol, WorkspaceSymbol};

use super::FilePosition;
use crate::database::units;
use crate::expand::{BindingId, BindingKind, Names, Occurrence, Role};
use crate::source_map::Node;
use crate::{FileId, Snapshot};

/// What sort of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Variable,
    Parameter,
    Procedure,
    Macro,
    Keyword,
    RecordType,
    Field,
    Library,
    /// A symbol that is data.
    Symbol,
}

impl NameKind {
    fn of(kind: BindingKind) -> Option<Self> {
        Some(match kind {
            BindingKind::Variable | BindingKind::StandardValue(_) => Self::Variable,
            BindingKind::Parameter | BindingKind::PatternVariable => Self::Parameter,
            BindingKind::Procedure | BindingKind::Derived | BindingKind::Generic | BindingKind::Builtin(_) => {
                Self::Procedure
            }
            BindingKind::Macro => Self::Macro,
            BindingKind::Keyword(_) | BindingKind::Declaration => Self::Keyword,
            BindingKind::RecordType => Self::RecordType,
            BindingKind::Field => Self::Field,
            BindingKind::Unknown => return None,
        })
    }
}

/// Tells a binding from others in every program that has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum BindingIdentity {
    Site(Node),
    Derived(Node, SmolStr),
    /// A standard name, or one whose definition we cannot see.
    Name(SmolStr),
}

impl BindingIdentity {
    fn of(names: &Names, binding: BindingId) -> Self {
        let binding = &names.bindings[binding];
        match binding.site {
            Some(site) if binding.kind == BindingKind::Derived || binding.is_computed() => {
                Self::Derived(site, binding.name.clone())
            }
            Some(site) => Self::Site(site),
            None => Self::Name(binding.name.clone()),
        }
    }
}

impl Snapshot {
    /// The names of the first program that a file is part of.
    fn name_tables(&self, file: FileId) -> Vec<&Names> {
        units::of_root(&self.db, self.roots(file)[0]).map(|unit| self.names(unit)).collect()
    }

    /// The kind of what an identifier means, as first defined.
    pub(super) fn kind_at(&self, node: Node) -> Option<BindingKind> {
        self.binding_at(node).map(|binding| binding.kind)
    }

    pub(super) fn is_bound_here(&self, node: Node) -> bool {
        self.symbol_at(node).is_some()
            && self.meanings_at(self.range(node).start()).iter().any(|(_, found)| found.role == Role::Definition)
    }

    /// What the name under the cursor means, in each program that its file is part of.
    fn meanings_at(&self, at: FilePosition) -> Vec<(&Names, Occurrence)> {
        let Some(node) = self.nodes_at(at).pop() else { return Vec::new() };
        let tables = self.units_of(at.file).into_iter().map(|unit| self.names(unit));
        tables.flat_map(|names| names.at(node).map(move |occurrence| (names, *occurrence))).collect()
    }
}

/// Whether the characters of `query` occur in `name` in order, in any case.
fn is_fuzzy_match(query: &str, name: &str) -> bool {
    if query.is_ascii() && name.is_ascii() {
        let mut rest = name.bytes();
        return query.bytes().all(|wanted| rest.any(|found| found.eq_ignore_ascii_case(&wanted)));
    }
    let mut rest = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| rest.any(|found| found == wanted))
}
