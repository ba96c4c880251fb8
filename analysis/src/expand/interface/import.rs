//! Gives a unit its own bindings and macros for those of the interfaces that it uses, each when first needed.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    Anchor, BindingLink, Interface, Resolution, Shared, SharedForm, SharedMacro, SharedMeaning, SharedShape, UnitId,
    Word,
};
use crate::core::{Table, VarId};
use crate::expand::build::CoreBuilder;
use crate::expand::macros::Macro;
use crate::expand::names::{Alias, BindingId, Names, ScopeId};
use crate::expand::reader::Labels;
use crate::expand::scopes::{Form, Ident, MacroId, Meaning, NameEnv, Syntax, SyntaxShape};
use crate::source_map::{FileId, Node, Origin};

/// A library with more exports than this is probably a facade, of which each importer uses little. Tests abridge all.
const MAX_UNABRIDGED: usize = if cfg!(test) { 1 } else { 200 };

/// The interfaces that a unit has read.
#[derive(Default)]
pub(in crate::expand) struct Imports {
    sources: IndexMap<UnitId, OpenInterface, FxBuildHasher>,
    /// In order of binding.
    pub(in crate::expand) origins: Vec<(BindingId, Shared)>,
    /// The variables that stand for other units' variables.
    pub(in crate::expand) variables: Vec<(VarId, Shared)>,
    /// Each interface of which only some names were imported, and how many.
    abridged: Vec<(Arc<Interface>, usize)>,
}

struct OpenInterface {
    interface: Arc<Interface>,
    bindings: Vec<Option<BindingId>>,
    /// Stands for the library's top level, and holds what its macros mention.
    top: ScopeId,
}

impl Imports {
    pub(in crate::expand) fn origin(&self, binding: BindingId) -> Option<Shared> {
        self.origins.binary_search_by_key(&binding, |&(own, _)| own).ok().map(|index| self.origins[index].1)
    }

    /// Whether some name was left out that has been met since, or any was while the unit `needs_all`.
    pub(in crate::expand) fn are_lacking(&self, env: &NameEnv, needs_all: bool) -> bool {
        let met = |interface: &Interface| interface.exported_names().filter(|it| env.interned(it).is_some()).count();
        self.abridged.iter().any(|(interface, count)| needs_all || met(interface) > *count)
    }

    /// If the node is an anchor: its file, and whether that is another implementation's.
    pub(in crate::expand) fn anchor_file(&self, node: Node) -> Option<(FileId, bool)> {
        let (source, anchor) = node.as_anchor()?;
        Some(self.sources[source].interface.anchor_files[anchor])
    }

    /// The units that anchors refer to, by number.
    pub(in crate::expand) fn units(&self) -> Vec<UnitId> {
        self.sources.keys().copied().collect()
    }
}

/// The macros of a unit. An imported one is compiled when it is first used.
#[derive(Default)]
pub(in crate::expand) struct Macros<'a> {
    slots: Table<MacroId, MacroSlot<'a>>,
    pub(in crate::expand) own_count: usize,
    /// Our definitions of implementations' forms, once they are compiled.
    pub(in crate::expand) hosted: FxHashMap<MacroId, Rc<Macro<'a>>>,
}

enum MacroSlot<'a> {
    Own(Rc<Macro<'a>>),
    Imported { origin: Shared, shared: Arc<SharedMacro>, loaded: Option<Rc<Macro<'a>>> },
}

impl<'a> Macros<'a> {
    pub(in crate::expand) fn define(&mut self, definition: Macro<'a>) -> MacroId {
        self.own_count += 1;
        self.slots.push(MacroSlot::Own(Rc::new(definition)))
    }

    pub(in crate::expand) fn is_opaque(&self, id: MacroId) -> bool {
        id.as_hosted().is_none()
            && match &self.slots[id] {
                MacroSlot::Own(definition) => definition.is_opaque(),
                MacroSlot::Imported { shared, .. } => shared.is_opaque,
            }
    }

    /// The unit's own definition, or else where the macro comes from.
    pub(in crate::expand) fn own(&self, id: MacroId) -> Result<&Macro<'a>, Shared> {
        match &self.slots[id] {
            MacroSlot::Own(definition) => Ok(definition),
            MacroSlot::Imported { origin, .. } => Err(*origin),
        }
    }
}

pub(in crate::expand) struct Loader<'l, 'a> {
    pub(in crate::expand) interface_of: &'l dyn Fn(UnitId) -> Arc<Interface>,
    pub(in crate::expand) imports: &'l mut Imports,
    pub(in crate::expand) macros: &'l mut Macros<'a>,
    pub(in crate::expand) env: &'l mut NameEnv<'a>,
    pub(in crate::expand) core: &'l mut CoreBuilder<'a>,
    pub(in crate::expand) labels: &'l mut Labels<'a>,
}

impl<'a> Loader<'_, 'a> {
    /// A library's interface, and a binding for each name that it exports. If it `may_abridge` a long list, that is for
    /// the names which have been met so far.
    pub(in crate::expand) fn exports(
        &mut self,
        unit: UnitId,
        may_abridge: bool,
    ) -> (Arc<Interface>, Vec<(Ident, BindingId)>) {
        let source = self.source(unit);
        let interface = Arc::clone(&self.imports.sources[source].interface);
        let mut wanted = Vec::from_iter(&interface.exports);
        if may_abridge && wanted.len() > MAX_UNABRIDGED {
            wanted.retain(|(name, _)| self.env.interned(name).is_some());
            self.imports.abridged.push((Arc::clone(&interface), wanted.len()));
        }
        let mut follow = |name: &str, link: BindingLink| match link {
            BindingLink::Shared(origin) if origin.unit == unit => {
                (self.env.intern(name), self.binding_in(source, &interface, origin))
            }
            _ => (self.env.intern(name), self.follow(link)),
        };
        let names = wanted.into_iter().map(|(name, link)| follow(name, *link)).collect();
        (interface, names)
    }

    pub(in crate::expand) fn source(&mut self, unit: UnitId) -> usize {
        self.imports.sources.get_index_of(&unit).unwrap_or_else(|| {
            let interface = (self.interface_of)(unit);
            let top = if interface.is_of_input { Names::ROOT } else { self.env.new_top_level(None, interface.dialect) };
            let bindings = vec![None; interface.bindings.len()];
            self.imports.sources.insert_full(unit, OpenInterface { interface, bindings, top }).0
        })
    }

    pub(in crate::expand) fn follow(&mut self, link: BindingLink) -> BindingId {
        match link {
            BindingLink::Standard(binding) => binding,
            BindingLink::Shared(shared) => self.binding(shared),
        }
    }

    pub(in crate::expand) fn binding(&mut self, origin: Shared) -> BindingId {
        let source = self.source(origin.unit);
        self.binding_in(source, &Arc::clone(&self.imports.sources[source].interface), origin)
    }

    fn binding_in(&mut self, source: usize, interface: &Interface, origin: Shared) -> BindingId {
        let (&OpenInterface { ref bindings, top, .. }, index) = (&self.imports.sources[source], origin.index as usize);
        if let Some(known) = bindings[index] {
            return known;
        }
        let shared = &interface.bindings[index];
        let (meaning, alias) = match shared.target {
            SharedMeaning::Variable => {
                let variable = self.core.new_variable(shared.name.clone(), Origin::Prelude);
                self.imports.variables.push((variable, origin));
                (Meaning::Variable(variable), None)
            }
            SharedMeaning::Macro(ref shared) => {
                let slot = MacroSlot::Imported { origin, shared: Arc::clone(shared), loaded: None };
                (Meaning::Macro(self.macros.slots.push(slot)), None)
            }
            SharedMeaning::SameMacro(other) => {
                let other = self.binding(other);
                (self.env.meaning(other), None)
            }
            SharedMeaning::Prefixed(of) => (Meaning::Unknown, Some(Alias::Prefixed(self.follow(of)))),
            SharedMeaning::Renamed(of) => (Meaning::Unknown, Some(Alias::Renamed(self.follow(of)))),
            SharedMeaning::Plain(meaning) => (meaning, None),
        };
        let id = self.env.new_binding(shared.name.clone(), shared.kind, meaning);
        let (binding, node) = (&mut self.env.names.bindings[id], |anchor: Anchor| Node::anchor(source, anchor));
        (binding.site, binding.definition, binding.alias) = (shared.site.map(node), shared.definition.map(node), alias);
        self.env.bindings[id].home = shared.is_own.then_some(top);
        self.env.bindings[id].opens_caller = shared.opens_caller;
        self.imports.origins.push((id, origin));
        self.imports.sources[source].bindings[index] = Some(id);
        id
    }

    pub(in crate::expand) fn definition(&mut self, id: MacroId) -> Rc<Macro<'a>> {
        let (origin, shared) = match &self.macros.slots[id] {
            MacroSlot::Own(known) | MacroSlot::Imported { loaded: Some(known), .. } => return Rc::clone(known),
            MacroSlot::Imported { origin, shared, loaded: None } => (*origin, Arc::clone(shared)),
        };
        let source = self.source(origin.unit);
        let definition = Rc::new(self.compile(&shared, source));
        self.macros.slots[id] = MacroSlot::Imported { origin, shared, loaded: Some(Rc::clone(&definition)) };
        definition
    }

    /// A pattern or a template of a library, and the scope of its identifiers.
    pub(in crate::expand) fn fragment(&mut self, unit: UnitId, index: u32) -> Option<(Form<'a>, ScopeId)> {
        let source = self.source(unit);
        let interface = Arc::clone(&self.imports.sources[source].interface);
        let fragment = self.compile(interface.fragments.get(index as usize)?, source);
        Some((fragment.source, fragment.scope))
    }

    fn compile(&mut self, shared: &SharedMacro, source: usize) -> Macro<'a> {
        let top = self.imports.sources[source].top;
        let scope = if shared.is_at_top_level { top } else { self.env.new_hidden_scope(top) };
        let idents: Vec<Ident> = shared.words.iter().map(|word| self.identifier(word, scope)).collect();
        let mut load = |form: &SharedForm| -> Form<'a> {
            let syntax = self.syntax(form, &idents, source);
            let form = &*self.env.arena.alloc(syntax);
            self.labels.find_in(std::slice::from_ref(form));
            form
        };
        let (form, pattern) = (load(&shared.source), shared.pattern.as_ref().map(load));
        let compiled = match pattern {
            _ if shared.is_opaque => None,
            Some(pattern) => Macro::of_one_rule(pattern, form, scope, false, self.env).ok(),
            None => Macro::of_rules(form, scope, false, self.env).ok(),
        };
        compiled.unwrap_or_else(|| Macro::opaque(form, scope))
    }

    /// An identifier that means in `scope` what the word does in its library.
    fn identifier(&mut self, word: &Word, scope: ScopeId) -> Ident {
        let symbol = self.env.intern(&word.name);
        match word.resolution {
            Resolution::Bound(link) => {
                let ident = if word.is_renamed { self.env.rename(symbol, scope) } else { symbol };
                if self.env.bound_in(scope, ident).is_none() {
                    let binding = self.follow(link);
                    self.env.attach(scope, ident, binding);
                }
                ident
            }
            Resolution::AtTopLevel if word.is_renamed => self.env.rename(symbol, Names::ROOT),
            Resolution::AtTopLevel => symbol,
            Resolution::Unbound { may_be_defined } => {
                // In `scope`, a renamed word would find what the plain one is bound to.
                let home = if word.is_renamed { self.env.new_top_level(None, self.env.dialect(scope)) } else { scope };
                if may_be_defined {
                    self.env.perhaps_defined.insert((home, symbol));
                }
                if word.is_renamed { self.env.rename(symbol, home) } else { symbol }
            }
        }
    }

    fn syntax(&mut self, form: &SharedForm, idents: &[Ident], source: usize) -> Syntax<'a> {
        let arena = self.env.arena;
        let mut all = |items: &[SharedForm]| -> &'a [Syntax<'a>] {
            arena.alloc_slice_fill_iter(items.iter().map(|item| self.syntax(item, idents, source)))
        };
        let shape = match &form.shape {
            SharedShape::List(items) => SyntaxShape::List(all(items)),
            SharedShape::Dotted(items) => SyntaxShape::Dotted(all(items)),
            SharedShape::Vector(items) => SyntaxShape::Vector(all(items)),
            SharedShape::Identifier(word) => SyntaxShape::Identifier(idents[*word]),
            SharedShape::Constant(constant) => SyntaxShape::Constant(self.core.program.intern(constant.clone())),
            SharedShape::Bytevector(bytes) => SyntaxShape::Bytevector(arena.alloc_slice_copy(bytes)),
            SharedShape::Reference(label) => self.labels.refer_to(Node::anchor(source, *label)),
            SharedShape::Directive(name) => SyntaxShape::Directive(self.env.intern(name)),
            SharedShape::Unknown => SyntaxShape::Unknown,
        };
        Syntax::new(shape, form.anchor.map_or(Origin::Prelude, |anchor| Origin::Written(Node::anchor(source, anchor))))
    }
}
