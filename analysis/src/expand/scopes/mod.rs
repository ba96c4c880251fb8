//! Identifiers, scopes and what names mean in them.
//!
//! Hygiene is by renaming. Each use of a macro turns its template's identifiers into fresh ones that
//! remember the macro's scope. A fresh identifier that nothing binds means what the original does there.

mod assumed;
mod fixed;
mod marks;
mod standard;
mod syntax;
mod unbound;

use assumed::StandardScopes;
use std::hash::BuildHasher;

use bumpalo::Bump;
use fixed::BindingStates;
pub(super) use fixed::rank;
use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;
pub(crate) use standard::{VOCABULARY, standard_exports, standard_libraries};
pub(super) use standard::{is_complete_library, standard_named};
pub(super) use syntax::{Form, Ident, Name, Syntax, SyntaxShape};
pub(super) use unbound::{NamePlace, Unbound, UnboundNote};

use super::keyword::Keyword;
use super::names::{Alias, Binding, BindingId, BindingKind, Names, Occurrence, Role, Scope, ScopeId};
use crate::builtins::BuiltinId;
use crate::core::{Table, VarId, dense_id};
use crate::source_map::{FileId, Node};
pub(super) use crate::worlds::Dialect;

dense_id!(MacroId);

/// What the names of one unit mean.
pub(super) struct NameEnv<'a> {
    pub(super) arena: &'a Bump,
    pub(super) names: Names,
    /// Each with its name's hash, so that growing does not read thousands of imported names again.
    symbols: HashTable<(u64, Ident)>,
    idents: Table<Ident, IdentState<'a>>,
    pub(super) scopes: Table<ScopeId, ScopeState>,
    pub(super) bindings: BindingStates,
    pub(super) bound: FxHashMap<(ScopeId, Ident), BindingId>,
    pub(super) unbound_bindings: FxHashMap<Ident, BindingId>,
    pub(super) notes: Vec<(Unbound, UnboundNote)>,
    /// What a step has made of an identifier, if that was not all at once, as a rule's template does.
    marked: FxHashMap<(Mark, Ident), Ident>,
    standard: StandardScopes,
    /// A top level in which nothing is bound.
    nowhere: Option<ScopeId>,
    /// How many names [`Self::numbered`] has given.
    pub(super) numbered: u32,
    /// Names that an opaque form in this scope mentions, and so may define.
    pub(super) perhaps_defined: FxHashSet<(ScopeId, Ident)>,
    /// Scopes with a form such as `(define-struct ...)` whose operator is unbound. Only that operator is reported.
    with_unbound_definer: FxHashSet<ScopeId>,
    /// The innermost procedure whose definition is being expanded.
    pub(super) definer: Option<BindingId>,
    /// Each use of a binding, after the procedure that has it.
    pub(super) mentions: Vec<(Option<BindingId>, BindingId)>,
    /// What the `syntax-parameterize` forms that are being expanded make of some macros.
    pub(super) parameterized: Vec<(MacroId, Meaning)>,
    /// The identifiers that are not variables.
    pub(super) data: Vec<Node>,
    /// The nodes whose role is known.
    settled: FxHashMap<FileId, FixedBitSet>,
}

/// One step of expansion. It is the number of identifiers that there were at its start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mark(u32);

struct IdentState<'a> {
    name: &'a str,
    /// The identifier as written, before any macro renamed it.
    symbol: Ident,
    renames: Option<(Ident, ScopeId)>,
    /// The step that renamed it.
    mark: Mark,
    /// With `is_local`, lets a lookup skip the scopes that cannot bind it.
    is_bound: bool,
    is_local: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Variable(VarId),
    Builtin(BuiltinId),
    /// A global of the prelude, which is expanded when first mentioned.
    PreludeValue,
    Keyword(Keyword),
    Macro(MacroId),
    /// `eval` and its like, which can reach every global.
    Eval,
    /// Like `Eval`, unless it names a file that we can read.
    Load,
    /// Certainly not a macro.
    UnknownValue,
    /// Perhaps a macro.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct BindingState {
    pub(super) meaning: Meaning,
    /// The scope whose own code binds it.
    pub(super) home: Option<ScopeId>,
    /// The user wrote its name, and no macro did.
    pub(super) is_written: bool,
    pub(super) is_used: bool,
    /// Whether to say so if it is never used.
    pub(super) expects_use: bool,
    /// A call of it may give any name to the top level that is being loaded.
    pub(super) opens_caller: bool,
}

impl BindingState {
    fn new(meaning: Meaning) -> Self {
        Self { meaning, home: None, is_written: false, is_used: false, expects_use: false, opens_caller: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ScopeState {
    /// The top level of its program or library.
    pub(super) top: ScopeId,
    /// These two are kept up to date for top levels only.
    pub(super) dialect: Dialect,
    /// A form that we would call malformed may be an extension.
    pub(super) is_lenient: bool,
    /// Code that we cannot see may define any name in it.
    pub(super) is_open: bool,
}

/// Whether a form with this name probably defines or imports something.
pub(super) fn sounds_like_definer(word: &str) -> bool {
    let parts = ["define", "struct", "import", "require", "include", "load", "uses"];
    let is_other_word = ["default", "defer", "defined", "deflate"].iter().any(|other| word.starts_with(other));
    word.starts_with("def") && !is_other_word || word.split(['-', ':', '/']).any(|part| parts.contains(&part))
}

impl<'a> NameEnv<'a> {
    pub(super) fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            names: Names::default(),
            symbols: HashTable::new(),
            idents: Table::default(),
            scopes: Table::default(),
            bindings: BindingStates::default(),
            bound: FxHashMap::default(),
            unbound_bindings: FxHashMap::default(),
            notes: Vec::new(),
            marked: FxHashMap::default(),
            standard: StandardScopes::default(),
            nowhere: None,
            numbered: 0,
            perhaps_defined: FxHashSet::default(),
            with_unbound_definer: FxHashSet::default(),
            definer: None,
            mentions: Vec::new(),
            parameterized: Vec::new(),
            data: Vec::new(),
            settled: FxHashMap::default(),
        }
    }

    /// Makes room for this many bindings, and this many names at top level.
    pub(super) fn reserve(&mut self, bindings: usize, names: usize) {
        self.names.bindings.reserve(bindings);
        self.bindings.own.reserve(bindings);
        self.symbols.reserve(names, |&(hash, _)| hash);
        self.idents.reserve(names);
        self.bound.reserve(names);
    }

    /// The name of an identifier as it was written, whatever it is bound to.
    pub(super) fn word(&self, form: Form<'a>) -> Option<&'a str> {
        form.ident().map(|ident| self.name(ident))
    }

    /// The word that starts a list.
    pub(super) fn head_word(&self, form: Form<'a>) -> Option<&'a str> {
        self.word(form.head()?)
    }

    pub(super) fn spellings(&self) -> impl Iterator<Item = &'a str> {
        self.idents.iter().map(|(_, ident)| ident.name)
    }

    pub(super) fn interned(&self, name: &str) -> Option<Ident> {
        self.find_symbol(name, FxBuildHasher.hash_one(name))
    }

    #[inline]
    fn find_symbol(&self, name: &str, hash: u64) -> Option<Ident> {
        self.symbols.find(hash, |&(own, ident)| own == hash && self.name(ident) == name).map(|&(_, ident)| ident)
    }

    pub(super) fn intern(&mut self, name: &str) -> Ident {
        let hash = FxBuildHasher.hash_one(name);
        if let Some(ident) = self.find_symbol(name, hash) {
            return ident;
        }
        let name = &*self.arena.alloc_str(name);
        let symbol = Ident(self.idents.len() as u32);
        self.symbols.insert_unique(hash, (hash, symbol), |&(hash, _)| hash);
        self.idents.push(IdentState {
            name,
            symbol,
            renames: None,
            mark: Mark(symbol.0),
            is_bound: false,
            is_local: false,
        })
    }

    fn intern_fixed(&mut self, binding: BindingId) -> Ident {
        let name = self.names.bindings[binding].name.clone();
        self.intern(&name)
    }

    pub(super) fn name(&self, ident: Ident) -> &'a str {
        self.idents[ident].name
    }

    /// The identifier that this one stands for where nothing binds it: itself, if some form does.
    pub(super) fn binder(&self, ident: Ident) -> Ident {
        match self.idents[ident] {
            IdentState { is_bound: false, renames: Some((original, _)), .. } if self.symbol(ident) != original => {
                Some(self.binder(original)).filter(|&it| it != self.symbol(ident)).unwrap_or(ident)
            }
            _ => ident,
        }
    }

    /// Whether a macro made it, and some form binds it.
    pub(super) fn is_made_up_binder(&self, ident: Ident) -> bool {
        self.idents[ident].is_bound && self.idents[ident].renames.is_some()
    }

    pub(super) fn symbol(&self, ident: Ident) -> Ident {
        self.idents[ident].symbol
    }

    pub(super) fn new_top_level(&mut self, form: Option<Form<'a>>, dialect: Dialect) -> ScopeId {
        let form = form.and_then(|form| form.written());
        let top = self.names.scopes.push(Scope { parent: None, form, after: None, bindings: Vec::new() });
        self.scopes.push(ScopeState { top, dialect, is_lenient: dialect == Dialect::Foreign, is_open: false })
    }

    /// A scope that spans `form`, from the end of its part `after`.
    pub(super) fn new_scope(&mut self, parent: ScopeId, form: Form<'a>, after: Option<Form<'a>>) -> ScopeId {
        let after = form.written().and(after).and_then(|after| after.written());
        self.names.scopes.push(Scope { parent: Some(parent), form: form.origin.site(), after, bindings: Vec::new() });
        self.scopes.push(ScopeState { is_open: false, ..self.scopes[parent] })
    }

    /// A scope that no text spans.
    pub(super) fn new_hidden_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.names.scopes.push(Scope { parent: Some(parent), form: None, after: None, bindings: Vec::new() });
        self.scopes.push(ScopeState { is_open: false, ..self.scopes[parent] })
    }

    pub(super) fn top(&self, scope: ScopeId) -> ScopeId {
        self.scopes[scope].top
    }

    pub(super) fn dialect(&self, scope: ScopeId) -> Dialect {
        self.scopes[self.top(scope)].dialect
    }

    pub(super) fn is_lenient(&self, scope: ScopeId) -> bool {
        self.scopes[self.top(scope)].is_lenient
    }

    /// `scope` and those around it, innermost first.
    pub(super) fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.names.scopes[scope].parent)
    }

    pub(super) fn resolve(&self, mut ident: Ident, mut scope: ScopeId) -> Result<BindingId, Unbound> {
        loop {
            let state = &self.idents[ident];
            if state.is_bound {
                let innermost = if state.is_local { scope } else { self.top(scope) };
                if let Some(binding) = self.enclosing(innermost).find_map(|scope| self.bound_in(scope, ident)) {
                    return Ok(binding);
                }
            }
            (ident, scope) = state.renames.ok_or(Unbound { symbol: ident, scope })?;
        }
    }

    /// Whether some scope other than a top level binds it.
    pub(super) fn is_ever_local(&self, ident: Ident) -> bool {
        self.idents[ident].is_local
    }

    pub(super) fn bound_in(&self, scope: ScopeId, ident: Ident) -> Option<BindingId> {
        self.bound.get(&(scope, ident)).copied()
    }

    pub(super) fn meaning(&self, binding: BindingId) -> Meaning {
        let meaning = self.bindings[self.names.origin(binding)].meaning;
        self.parameterized.iter().rfind(|&&(id, _)| meaning == Meaning::Macro(id)).map_or(meaning, |&(_, other)| other)
    }

    /// What a form means, if it is a bound identifier.
    pub(super) fn meaning_of(&self, form: Form<'a>, scope: ScopeId) -> Option<Meaning> {
        self.resolve(form.ident()?, scope).ok().map(|binding| self.meaning(binding))
    }

    /// Whether `form` is a word such as `else`. These work without being imported.
    pub(super) fn is_auxiliary(&mut self, form: Form<'a>, keyword: Keyword, scope: ScopeId) -> bool {
        let Some(ident) = form.ident() else { return false };
        let binding = self.resolve(ident, scope).ok();
        let matches = match binding.map(|binding| self.meaning(binding)) {
            None | Some(Meaning::Unknown) => self.name(ident) == keyword.about().name,
            Some(meaning) => meaning == Meaning::Keyword(keyword),
        };
        if let Some(binding) = binding.filter(|_| matches) {
            self.occurs(form, binding, Role::Use);
        }
        matches
    }

    /// Gives `ident` a meaning in `scope`.
    pub(super) fn attach(&mut self, scope: ScopeId, ident: Ident, binding: BindingId) {
        let is_local = self.top(scope) != scope;
        let state = &mut self.idents[ident];
        state.is_bound = true;
        state.is_local |= is_local;
        if state.renames.is_none() {
            self.names.scopes[scope].bindings.push(binding);
        }
        self.bound.insert((scope, ident), binding);
    }

    /// A binding that is in no scope yet.
    pub(super) fn new_binding(&mut self, name: impl Into<SmolStr>, kind: BindingKind, meaning: Meaning) -> BindingId {
        self.names.bindings.push(Binding { name: name.into(), kind, site: None, definition: None, alias: None });
        self.bindings.own.push(BindingState::new(meaning))
    }

    /// A binding whose binding identifier is `name`.
    pub(super) fn new_binding_at(&mut self, name: Name<'a>, kind: BindingKind, meaning: Meaning) -> BindingId {
        let binding = self.new_binding(self.name(name.ident), kind, meaning);
        self.names.bindings[binding].site = name.form.text();
        self.occurs(name.form, binding, Role::Definition);
        binding
    }

    pub(super) fn new_alias(&mut self, name: &str, at: Option<Form<'a>>, alias: Alias) -> BindingId {
        let (Alias::Prefixed(of) | Alias::Renamed(of)) = alias;
        let binding = self.new_binding(name, self.names.bindings[of].kind, Meaning::Unknown);
        self.names.bindings[binding].alias = Some(alias);
        if let Some(form) = at {
            self.names.bindings[binding].site = form.text();
            self.occurs(form, binding, Role::Use);
        }
        binding
    }

    /// Notes that the identifier `form` stands for `binding`.
    pub(super) fn occurs(&mut self, form: Form<'a>, binding: BindingId, role: Role) {
        if role != Role::Definition {
            self.mark_used(binding);
        }
        if let Some(node) = form.text().filter(|_| !form.is_computed()) {
            self.names.occurrences.push(Occurrence { node, binding, role });
        }
    }

    pub(super) fn mark_used(&mut self, binding: BindingId) {
        let origin = self.names.origin(binding);
        if !self.is_standard(origin) {
            self.bindings[origin].is_used = true;
            if self.names.bindings[origin].kind != BindingKind::Parameter {
                self.mentions.push((self.definer, origin));
            }
        }
    }

    /// What a name would mean if it were written in `scope`. Unlike [`Self::resolve`], it sees copied scopes too.
    pub(super) fn binding_named(&self, name: &str, scope: ScopeId) -> Option<BindingId> {
        let ident = self.interned(name)?;
        self.enclosing(scope).find_map(|scope| match self.top(scope) == scope {
            true => self.bound_in(scope, ident),
            false => {
                self.names.scopes[scope].bindings.iter().copied().rfind(|&it| self.names.bindings[it].name == name)
            }
        })
    }

    pub(super) fn visible(&self, scope: ScopeId) -> impl Iterator<Item = BindingId> {
        self.enclosing(scope).flat_map(|scope| self.names.scopes[scope].bindings.iter().copied())
    }

    /// Notes that unknown code may take the identifier `form` as data, bind it, or evaluate it.
    pub(super) fn note_uncertain(&mut self, form: Form<'a>, binding: Option<BindingId>) {
        self.names.uncertain.extend(form.text().filter(|_| !form.is_computed()).map(|node| (node, binding)));
    }

    /// Notes that the identifiers in `form` are not variables.
    pub(super) fn note_data(&mut self, form: Form<'a>) {
        form.for_each_identifier(&mut |form, _| self.data.extend(form.text()));
    }

    /// Whether the node was not settled before.
    pub(super) fn settle(&mut self, node: Node) -> bool {
        let nodes = self.settled.entry(node.file).or_default();
        let index = node.id.0 as usize;
        if index >= nodes.len() {
            nodes.grow(2 * index + 1);
        }
        !nodes.put(index)
    }
}
