//! Tells a top level's definitions from the skeleton around them.

use schemeflow_syntax::NodeId;

use crate::expand::definitions::{Definition, fingerprint};
use crate::expand::keyword::Keyword;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Meaning};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Item, ScannedBody};
use crate::source_map::Node;

impl<'a> Expander<'a> {
    /// Call this between the two passes over a top level.
    pub(in crate::expand::walk) fn list_definitions(&mut self, body: &ScannedBody<'a>) {
        // A datum label ties one form to another.
        if self.is_input() || !self.labels.is_empty() {
            return;
        }
        let candidates = body.items.iter().filter(|(item, form, scope, context)| {
            !context.is_broken && self.is_read_only_in_second_pass(item, form, *scope)
        });
        let mut forms: Vec<(Node, u32)> = candidates.filter_map(|it| Some((it.1.written()?, it.1.size))).collect();
        // A macro may do more with a form than pass it on, and a file may be included twice.
        let mut spans: Vec<(Node, u32)> = self.budget.sites().map(|site| (site, self.size_at(site))).collect();
        spans.extend(&forms);
        spans.sort_unstable();
        let overlapping = overlapping(&spans);
        forms.retain(|(form, _)| overlapping.binary_search(form).is_err());
        self.reuse.list = forms.iter().map(|&(form, size)| Definition { form, size, text: 0, trace: None }).collect();
        if self.reuse.recorder.is_some() && !forms.is_empty() {
            self.take_fingerprints(body);
            self.reuse.original = self.find_original();
        }
    }

    fn is_read_only_in_second_pass(&self, item: &Item<'a>, form: Form<'a>, scope: ScopeId) -> bool {
        match (item, form.head().and_then(|head| self.env.meaning_of(head, scope))) {
            (Item::Define(..), Some(Meaning::Keyword(keyword))) => {
                matches!(keyword, Keyword::Define | Keyword::DefineStar)
            }
            (Item::Expression, Some(Meaning::Keyword(_) | Meaning::Variable(_) | Meaning::Builtin(_))) => true,
            _ => false,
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
        // What the first pass took from inside the definitions.
        let heads = body.items.iter().map(|(item, form, _, context)| {
            let target = if let Item::Define(target, _) = item { Some(target.binding) } else { None };
            let kind = target.map(|binding| std::mem::discriminant(&self.env.names.bindings[binding].kind));
            let name = target.map(|binding| (binding, &self.env.names.bindings[binding].name));
            fingerprint((
                std::mem::discriminant(item),
                self.env.head_word(form).filter(|_| name.is_some()),
                name,
                kind,
                context.is_broken,
            ))
        });
        let made = self.lengths();
        self.reuse.files = self.modules.files.len();
        self.reuse.skeleton = fingerprint((gaps, Vec::from_iter(heads), made.variables, made.bindings, made.scopes));
    }
}

/// Those of some sorted forms, each with its size, that share a datum with another.
fn overlapping(spans: &[(Node, u32)]) -> Vec<Node> {
    let (mut found, mut outer) = (Vec::new(), None::<(Node, u32)>);
    for &(form, size) in spans {
        match outer.filter(|(outer, size)| outer.file == form.file && form.id.0 < outer.id.0 + size) {
            Some((outer, _)) => found.extend([outer, form]),
            None => outer = Some((form, size)),
        }
    }
    found.sort_unstable();
    found
}
