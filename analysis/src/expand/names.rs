//! What every identifier means, for the features that go by name and need no flow analysis.

use std::ops::{Deref, DerefMut, Index, IndexMut};
use std::sync::OnceLock;

use smol_str::SmolStr;

use super::keyword::Keyword;
use crate::builtins::BuiltinId;
use crate::core::{Table, dense_id};
use crate::source_map::Node;

dense_id!(BindingId, ScopeId);

/// Set in the id of a binding that is the same in every unit: a standard name's, or an implementation's.
pub(super) const FIXED: u32 = 1 << 31;
pub(super) const FIXED_TABLES: usize = 16;

pub(super) static FIXED_BINDINGS: [OnceLock<Vec<Binding>>; FIXED_TABLES] = [const { OnceLock::new() }; FIXED_TABLES];

impl BindingId {
    pub(super) fn fixed(table: usize, row: usize) -> Self {
        Self(FIXED | (table << 16 | row) as u32)
    }

    /// Its table and its row, if it is fixed.
    #[inline]
    pub(crate) fn as_fixed(self) -> Option<(usize, usize)> {
        (self.0 & FIXED != 0).then_some((((self.0 & !FIXED) >> 16) as usize, (self.0 & 0xffff) as usize))
    }
}

/// A unit's own bindings. Indexing also finds the fixed ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bindings(Table<BindingId, Binding>);

impl Deref for Bindings {
    type Target = Table<BindingId, Binding>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Bindings {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Index<BindingId> for Bindings {
    type Output = Binding;

    #[inline]
    fn index(&self, id: BindingId) -> &Binding {
        match id.as_fixed() {
            Some((table, row)) => &FIXED_BINDINGS[table].get().expect("an id comes from a table that is made")[row],
            None => &self.0[id],
        }
    }
}

impl IndexMut<BindingId> for Bindings {
    fn index_mut(&mut self, id: BindingId) -> &mut Binding {
        &mut self.0[id]
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    pub(crate) bindings: Bindings,
    /// In no useful order. An identifier that a macro copies occurs once for each copy.
    pub(crate) occurrences: Vec<Occurrence>,
    /// Identifiers whose meaning is up to code that we do not understand, each with what it would mean by itself.
    pub(crate) uncertain: Vec<(Node, Option<BindingId>)>,
    /// Each name that the unit is written to export, as importers know it.
    pub(crate) exports: Vec<(Node, BindingId)>,
    /// An enclosing scope comes before those inside it.
    pub(crate) scopes: Table<ScopeId, Scope>,
    pub(crate) permissions: Vec<PermissionMention>,
    /// The uses that a procedural macro had a part in, each with why it was not expanded, if it was not.
    pub(crate) transformed: Vec<(Node, Option<String>)>,
}

/// A permission has no binding: its name means the same everywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PermissionMention {
    pub(crate) node: Node,
    pub(crate) name: SmolStr,
    /// The form whose list has it.
    pub(crate) keyword: Keyword,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Binding {
    pub(crate) name: SmolStr,
    pub(crate) kind: BindingKind,
    /// The binding identifier. It tells a binding from others across expansions, and across a macro's copies.
    pub(crate) site: Option<Node>,
    /// The definition that holds `site`, if it is not a parameter or a `let` variable.
    pub(crate) definition: Option<Node>,
    pub(crate) alias: Option<Alias>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindingKind {
    Variable,
    /// A variable that is defined as a lambda or by `define-record-type`.
    Procedure,
    /// A record's procedure whose name is made from others, as `make-point` is. Its site is one of those.
    Derived,
    /// A generic function, whose variable holds each of its methods.
    Generic,
    Parameter,
    Macro,
    PatternVariable,
    RecordType,
    Field,
    Builtin(BuiltinId),
    /// A standard value that is not in the table of procedures, with its description.
    StandardValue(&'static str),
    Keyword(Keyword),
    /// `import`, `export` and the other words that start a declaration.
    Declaration,
    /// Unbound, or bound by code that we cannot see.
    Unknown,
}

impl Binding {
    /// Whether a transformer made up the name that it defines. The use then stands for both, and may do so for several.
    pub(crate) fn is_computed(&self) -> bool {
        self.site.is_some() && self.site == self.definition
    }
}

/// How an import or export gave another name to a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alias {
    Prefixed(BindingId),
    Renamed(BindingId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Occurrence {
    pub(crate) node: Node,
    pub(crate) binding: BindingId,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Definition,
    Assignment,
    Use,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(crate) parent: Option<ScopeId>,
    /// The form it spans. The top level of a file and the standard scopes have none.
    pub(crate) form: Option<Node>,
    /// It starts where this part of the form ends, as the body of a `let` does after its bindings.
    pub(crate) after: Option<Node>,
    /// The bindings that a user can name here: not those that a macro generates.
    pub(crate) bindings: Vec<BindingId>,
}

impl Names {
    /// The unit's top level.
    pub(crate) const ROOT: ScopeId = ScopeId(0);

    /// The binding as first defined, through every `prefix` and `rename`.
    pub(crate) fn origin(&self, mut id: BindingId) -> BindingId {
        while let Some(Alias::Prefixed(of) | Alias::Renamed(of)) = self.bindings[id].alias {
            id = of;
        }
        id
    }

    /// The binding whose name this one's ends with: through `prefix`, but not through `rename`.
    pub(crate) fn spelling(&self, mut id: BindingId) -> BindingId {
        while let Some(Alias::Prefixed(of)) = self.bindings[id].alias {
            id = of;
        }
        id
    }

    /// What imports have put before the name of its [`Self::spelling`].
    pub(crate) fn prefix(&self, id: BindingId) -> &str {
        let name = &self.bindings[id].name;
        name.strip_suffix(self.bindings[self.spelling(id)].name.as_str()).unwrap_or_default()
    }

    /// Whether other files might name it.
    pub(crate) fn is_top_level(&self, id: BindingId) -> bool {
        let mut tops = self
            .scopes
            .iter()
            .filter(|(_, scope)| scope.form.is_none() || scope.parent.is_none_or(|it| self.is_assumed(it)));
        self.bindings[id].alias.is_some() || tops.any(|(_, scope)| scope.bindings.contains(&id))
    }

    /// Whether this is a scope of names that a file has without importing them.
    pub(crate) fn is_assumed(&self, scope: ScopeId) -> bool {
        scope != Self::ROOT && self.scopes[scope].form.is_none()
    }

    /// What the identifier at `node` means. There is more than one answer only where a macro copies it.
    pub(crate) fn at(&self, node: Node) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.node == node)
    }
}
