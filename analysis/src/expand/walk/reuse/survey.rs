//! Tells a top level's definitions from the skeleton around them.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use schemeflow_syntax::NodeId;

use crate::core::Program;
use crate::expand::definitions::{Definition, fingerprint, has_datum};
use crate::expand::names::{Binding, ScopeId};
use crate::expand::scopes::{Form, NameEnv, SyntaxShape};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Initialiser, Item, ScannedBody};
use crate::source_map::Node;

impl<'a> Expander<'a> {
    /// The first pass over one form, by `scan`. Notes whether all that it gives is one variable or expression.
    pub(in crate::expand::walk) fn surveying(
        &mut self,
        form: Form<'a>,
        body: &mut ScannedBody<'a>,
        scan: impl FnOnce(&mut Self, &mut ScannedBody<'a>),
    ) {
        let Some(node) = form.written().filter(|_| !self.reuse.is_listed) else { return scan(self, body) };
        let (first, before) = (body.items.len(), self.skeleton_sizes());
        scan(self, body);
        if let [(item, made, _, context)] = &body.items[first..]
            && is_only_code(item)
            && !context.is_broken
            // `define-public` exports only the name that it defines.
            && (self.skeleton_sizes() == before || matches!(item, Item::Define(..)) && made.written() == Some(node))
        {
            self.reuse.holders.insert(std::ptr::from_ref(*made), (node, form.size));
        }
    }

    /// How much the first pass has made of what a definition may not make.
    fn skeleton_sizes(&self) -> [usize; 4] {
        let program = &self.core.program;
        [self.macros.own_count, self.modules.changes(), program.record_types.len(), program.permissions.len()]
    }

    /// Call this between the two passes over a top level.
    pub(in crate::expand::walk) fn list_definitions(&mut self, body: &ScannedBody<'a>) {
        self.reuse.is_listed = true;
        // A datum label ties one form to another.
        if self.is_input() || !self.labels.is_empty() {
            return;
        }
        let holder = |form: Form<'a>| Some((*self.reuse.holders.get(&std::ptr::from_ref(form))?, form));
        let mut found: Vec<((Node, u32), Form<'a>)> = body.items.iter().filter_map(|it| holder(it.1)).collect();
        let mut spans: Vec<(Node, u32)> = found.iter().map(|it| it.0).collect();
        spans.sort_unstable();
        // A macro outside a form may do more than pass it on, and a file may be included twice.
        let outer_uses: Vec<Node> = self.budget.sites().filter(|&site| !is_within(&spans, site)).collect();
        spans.extend(outer_uses.into_iter().map(|site| (site, self.size_at(site))));
        spans.sort_unstable();
        let overlapping = overlapping(&spans);
        found.retain(|((form, _), _)| overlapping.binary_search(form).is_err());
        let definition = |&((form, size), _): &(_, Form)| Definition { form, size, text: 0, trace: None };
        (self.reuse.list, self.reuse.forms) = found.iter().map(|it| (definition(it), it.1)).unzip();
        if self.reuse.recorder.is_some() && !found.is_empty() {
            self.take_fingerprints(body);
            self.reuse.original = self.find_original();
        }
    }

    fn size_at(&self, node: Node) -> u32 {
        self.task.sources.forms(node.file).size_of(node.id)
    }

    fn take_fingerprints(&mut self, body: &ScannedBody<'a>) {
        let mut order: Vec<&mut Definition> = self.reuse.list.iter_mut().collect();
        order.sort_unstable_by_key(|definition| definition.form);
        let mut gaps = Vec::new();
        for &file in &self.modules.files {
            let (forms, mut next) = (self.task.sources.forms(file), NodeId(0));
            let first = order.partition_point(|definition| definition.form.file < file);
            for definition in order[first..].iter_mut().take_while(|definition| definition.form.file == file) {
                let (start, end) = (definition.form.id, NodeId(definition.form.id.0 + definition.size));
                gaps.push(fingerprint(forms.stretch(next..start)));
                (definition.text, next) = (fingerprint(forms.stretch(start..end)), end);
            }
            gaps.push(fingerprint((file, forms.stretch(next..NodeId(forms.len() as u32)), forms.preamble())));
        }
        // A transformer's result need not follow from its operands alone.
        let made_by_macros =
            self.reuse.list.iter_mut().zip(&self.reuse.forms).filter(|(it, made)| made.written() != Some(it.form));
        for (definition, made) in made_by_macros {
            definition.text = fingerprint((
                definition.text,
                Expansion { made, holder: definition.form, env: &self.env, program: &self.core.program },
            ));
        }
        // What the first pass took from inside the definitions.
        let heads = body.items.iter().map(|(item, form, scope, context)| {
            let target = if let Item::Define(target, _) = item {
                Some((target.binding, self.env.head_word(form)))
            } else {
                None
            };
            fingerprint((discriminant(item), target, scope, context.is_broken, context.is_guessed))
        });
        let is_own = |home: ScopeId| self.env.top(home) == body.home;
        let bindings =
            self.env.bindings.own.iter().filter(|(_, state)| state.home.is_none_or(is_own)).map(|(id, state)| {
                let Binding { name, kind, .. } = &self.env.names.bindings[id];
                fingerprint((name, discriminant(kind), discriminant(&state.meaning), state.home))
            });
        let made = self.lengths();
        let state = (
            self.env.scopes[body.home].is_open,
            self.staging.lasting_changes,
            made.variables,
            made.bindings,
            made.scopes,
        );
        self.reuse.files = self.modules.files.len();
        self.reuse.skeleton = fingerprint((gaps, Vec::from_iter(heads.chain(bindings)), state));
    }
}

/// Whether the second pass does all that there is to do for it, beside binding a name.
fn is_only_code(item: &Item) -> bool {
    matches!(
        item,
        Item::Expression | Item::Opaque | Item::Define(_, Initialiser::Expression(_) | Initialiser::Procedure(_))
    )
}

/// What a macro use has become, without the text of its operands.
#[derive(Clone, Copy)]
struct Expansion<'e, 'a> {
    made: Form<'a>,
    holder: Node,
    env: &'e NameEnv<'a>,
    program: &'e Program,
}

impl Hash for Expansion<'_, '_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (discriminant(&self.made.shape), self.made.size).hash(state);
        match (self.made.written(), self.made.shape) {
            (Some(node), _) => node.id.0.wrapping_sub(self.holder.id.0).hash(state),
            (_, SyntaxShape::Identifier(ident)) => self.env.name(ident).hash(state),
            (_, SyntaxShape::Constant(constant)) => self.program.constant(constant).hash(state),
            _ => self.made.children().iter().for_each(|made| Self { made, ..*self }.hash(state)),
        }
    }
}

/// Whether one of some sorted forms, each with its size, has this datum.
fn is_within(spans: &[(Node, u32)], node: Node) -> bool {
    let last = spans[..spans.partition_point(|&(form, _)| form <= node)].last();
    last.is_some_and(|&span| has_datum(span, node))
}

/// Those of some sorted forms, each with its size, that share a datum with another.
fn overlapping(spans: &[(Node, u32)]) -> Vec<Node> {
    let (mut found, mut outer) = (Vec::new(), None::<(Node, u32)>);
    for &(form, size) in spans {
        match outer.filter(|&outer| has_datum(outer, form)) {
            Some((outer, _)) => found.extend([outer, form]),
            None => outer = Some((form, size)),
        }
    }
    found.sort_unstable();
    found
}
