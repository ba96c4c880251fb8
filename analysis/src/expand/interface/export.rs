//! Makes the interface of a library that has been expanded.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::import::{Imports, Macros};
use super::{
    Anchor, BindingLink, Interface, Resolution, Shared, SharedBinding, SharedForm, SharedMacro, SharedMeaning,
    SharedShape, UnitId, Word,
};
use crate::core::{Program, VarId};
use crate::expand::macros::Macro;
use crate::expand::names::{Alias, BindingId, Names, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, MacroId, Meaning, NameEnv, Syntax, SyntaxShape};
use crate::source_map::Node;

/// An interface, beside the parts of its unit that it stands for.
#[derive(Debug)]
pub(crate) struct Exported {
    pub(crate) interface: Arc<Interface>,
    /// The variable of each of the interface's bindings that has one.
    pub(crate) variables: Vec<Option<VarId>>,
    pub(crate) anchors: Vec<Node>,
}

pub(in crate::expand) struct Exporter<'e, 'a> {
    pub(in crate::expand) unit: UnitId,
    pub(in crate::expand) is_input: bool,
    pub(in crate::expand) env: &'e NameEnv<'a>,
    pub(in crate::expand) program: &'e Program,
    pub(in crate::expand) macros: &'e Macros<'a>,
    pub(in crate::expand) imports: &'e Imports,
    pub(in crate::expand) fragments: &'e [Macro<'a>],
    /// The variable that stands for the transformer of each procedural macro.
    pub(in crate::expand) transformers: &'e FxHashMap<MacroId, VarId>,
    pub(in crate::expand) helper_references: &'e FxHashSet<Node>,
}

/// What the interface has been found to need so far.
#[derive(Default)]
struct Needed {
    bindings: IndexSet<BindingId, FxBuildHasher>,
    anchors: IndexSet<Node, FxBuildHasher>,
}

impl Needed {
    fn anchor(&mut self, node: Node) -> Anchor {
        self.anchors.insert_full(node).0 as Anchor
    }
}

impl<'a> Exporter<'_, 'a> {
    pub(in crate::expand) fn export(
        &self,
        names: &[(Ident, BindingId)],
        is_partial: bool,
        has_unseen_code: bool,
    ) -> Exported {
        let mut needed = Needed::default();
        let export =
            |&(ident, binding): &(Ident, BindingId)| (self.env.name(ident).into(), self.link(binding, &mut needed));
        let exports = names.iter().map(export).collect();
        let wanted = if names.is_empty() && !self.is_input { &[] } else { self.fragments };
        let fragments = wanted.iter().map(|fragment| self.share_macro(fragment, &mut needed)).collect();
        let mut bindings = Vec::new();
        while let Some(&binding) = needed.bindings.get_index(bindings.len()) {
            bindings.push(self.binding(binding, &mut needed));
        }
        let variable = |&binding: &BindingId| match self.env.bindings[binding].meaning {
            Meaning::Variable(variable) => Some(variable),
            Meaning::Macro(id) => self.transformers.get(&id).copied(),
            _ => None,
        };
        let file =
            |node: &Node| self.imports.anchor_file(*node).unwrap_or((node.file, self.env.is_lenient(Names::ROOT)));
        let (anchor_files, dialect) = (needed.anchors.iter().map(file).collect(), self.env.dialect(Names::ROOT));
        Exported {
            interface: Arc::new(Interface {
                exports,
                bindings,
                fragments,
                anchor_files,
                dialect,
                is_of_input: self.is_input,
                is_partial,
                has_unseen_code,
            }),
            variables: needed.bindings.iter().map(variable).collect(),
            anchors: needed.anchors.into_iter().collect(),
        }
    }

    fn link(&self, binding: BindingId, needed: &mut Needed) -> BindingLink {
        if self.env.is_standard(binding) {
            return BindingLink::Standard(binding);
        }
        let own = || Shared { unit: self.unit, index: needed.bindings.insert_full(binding).0 as u32 };
        BindingLink::Shared(self.imports.origin(binding).unwrap_or_else(own))
    }

    fn binding(&self, id: BindingId, needed: &mut Needed) -> SharedBinding {
        let (binding, state) = (&self.env.names.bindings[id], &self.env.bindings[id]);
        let target = match (binding.alias, state.meaning) {
            (Some(Alias::Prefixed(of)), _) => SharedMeaning::Prefixed(self.link(of, needed)),
            (Some(Alias::Renamed(of)), _) => SharedMeaning::Renamed(self.link(of, needed)),
            (None, Meaning::Variable(_)) => SharedMeaning::Variable,
            (None, Meaning::Macro(id)) if id.as_hosted().is_none() => match self.macros.own(id) {
                Ok(definition) => SharedMeaning::Macro(Arc::new(self.share_macro(definition, needed))),
                Err(imported) => SharedMeaning::SameMacro(imported),
            },
            (None, meaning) => SharedMeaning::Plain(meaning),
        };
        SharedBinding {
            name: binding.name.clone(),
            kind: binding.kind,
            site: binding.site.map(|node| needed.anchor(node)),
            definition: binding.definition.map(|node| needed.anchor(node)),
            is_own: state.home.is_some(),
            opens_caller: state.opens_caller,
            target,
        }
    }

    fn share_macro(&self, definition: &Macro<'a>, needed: &mut Needed) -> SharedMacro {
        let mut idents = IndexMap::default();
        let source = self.form(definition.source, &mut idents, needed);
        let pattern = definition.pattern.map(|pattern| self.form(pattern, &mut idents, needed));
        let word = |(ident, is_only_run): (Ident, bool)| Word {
            is_only_run,
            name: self.env.name(ident).into(),
            is_renamed: self.env.symbol(ident) != ident,
            resolution: match self.env.resolve(ident, definition.scope) {
                _ if self.is_input && self.is_at_top_level(ident, definition.scope) => Resolution::AtTopLevel,
                Ok(binding) => Resolution::Bound(self.link(binding, needed)),
                Err(unbound) => {
                    let is_foreign = self.env.dialect(unbound.scope) == Dialect::Foreign;
                    let may_be_defined = is_foreign || self.env.may_define(unbound.symbol, unbound.scope);
                    Resolution::Unbound { may_be_defined }
                }
            },
        };
        SharedMacro {
            source,
            pattern,
            is_opaque: definition.is_opaque(),
            is_at_top_level: definition.scope == Names::ROOT,
            words: idents.into_iter().map(word).collect(),
        }
    }

    fn is_at_top_level(&self, ident: Ident, scope: ScopeId) -> bool {
        match self.env.resolve(ident, scope) {
            Ok(binding) => {
                self.env.symbol(ident) == ident && self.env.resolve(ident, Names::ROOT).ok() == Some(binding)
            }
            Err(unbound) => self.env.top(unbound.scope) == Names::ROOT,
        }
    }

    fn form(
        &self,
        form: Form<'a>,
        idents: &mut IndexMap<Ident, bool, FxBuildHasher>,
        needed: &mut Needed,
    ) -> SharedForm {
        let anchor = form.text().map(|node| needed.anchor(node));
        let mut all = |items: &'a [Syntax<'a>]| items.iter().map(|item| self.form(item, idents, needed)).collect();
        let shape = match form.shape {
            SyntaxShape::List(items) => SharedShape::List(all(items)),
            SyntaxShape::Dotted(items) => SharedShape::Dotted(all(items)),
            SyntaxShape::Vector(items) => SharedShape::Vector(all(items)),
            SyntaxShape::Identifier(ident) => {
                let word = idents.entry(ident);
                let index = word.index();
                *word.or_insert(true) &= form.written().is_some_and(|node| self.helper_references.contains(&node));
                SharedShape::Identifier(index)
            }
            SyntaxShape::Constant(constant) => SharedShape::Constant(self.program.constant(constant).clone()),
            SyntaxShape::Bytevector(bytes) => SharedShape::Bytevector(bytes.into()),
            SyntaxShape::Reference(label) => SharedShape::Reference(needed.anchor(label)),
            SyntaxShape::Directive(name) => SharedShape::Directive(self.env.name(name).into()),
            SyntaxShape::Unknown => SharedShape::Unknown,
        };
        SharedForm { shape, anchor }
    }
}
