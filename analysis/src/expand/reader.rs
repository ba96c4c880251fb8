//! Turns the data of files into syntax, each file once.

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Datum, Forms, NodeId, fold_case};
use smol_str::SmolStr;

use super::scopes::{Form, NameEnv, Syntax, SyntaxShape};
use crate::core::{Constant, Program};
use crate::implementations::KeywordSyntax;
use crate::source_map::{FileId, Node, Origin};

/// The data that `#0#` refers to.
#[derive(Default)]
pub(super) struct Labels<'a>(FxHashMap<Node, Option<Form<'a>>>);

impl<'a> Labels<'a> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_label(&self, node: Node) -> bool {
        self.0.contains_key(&node)
    }

    pub(super) fn referent(&self, label: Node) -> Option<Form<'a>> {
        self.0.get(&label).copied().flatten()
    }

    pub(super) fn refer_to(&mut self, label: Node) -> SyntaxShape<'a> {
        self.0.entry(label).or_default();
        SyntaxShape::Reference(label)
    }

    /// Looks in these forms for the data that have been referred to.
    pub(super) fn find_in(&mut self, forms: &'a [Syntax<'a>]) {
        if self.0.values().any(Option::is_none) {
            forms.iter().for_each(|form| self.search(form));
        }
    }

    fn search(&mut self, form: Form<'a>) {
        if let Some(target) = form.written().and_then(|node| self.0.get_mut(&node)) {
            *target = Some(form);
        }
        form.children().iter().for_each(|child| self.search(child));
    }
}

/// One file being read. The prelude has no id.
pub(super) struct SyntaxReader<'r, 'a> {
    pub(super) forms: &'r Forms,
    pub(super) file: Option<FileId>,
    pub(super) folds_case: bool,
    pub(super) keywords: KeywordSyntax,
    /// Identifiers to spell otherwise.
    pub(super) renamed: &'r FxHashMap<Node, SmolStr>,
    /// Of a list that starts with such a word, only the first operand is needed.
    pub(super) abridges: Option<fn(&str) -> bool>,
    pub(super) env: &'r mut NameEnv<'a>,
    pub(super) program: &'r mut Program,
    pub(super) labels: &'r mut Labels<'a>,
}

impl<'a> SyntaxReader<'_, 'a> {
    /// Forms of the file, each with whether it holds a syntax error.
    pub(super) fn read_forms(mut self, ids: impl ExactSizeIterator<Item = (NodeId, bool)>) -> &'a [Syntax<'a>] {
        let arena = self.env.arena;
        let forms = arena.alloc_slice_fill_iter(ids.map(|(id, is_broken)| Syntax { is_broken, ..self.read(id) }));
        self.labels.find_in(forms);
        forms
    }

    fn read(&mut self, id: NodeId) -> Syntax<'a> {
        let node = self.file.map(|file| Node { file, id });
        let respelled = node
            .filter(|_| !self.renamed.is_empty())
            .and_then(|node| self.renamed.get(&node))
            .map(|name| Datum::Symbol(name.clone()));
        let mut constant = |constant: Constant| SyntaxShape::Constant(self.program.intern(constant));
        let shape = match respelled.as_ref().unwrap_or(self.forms.get(id)) {
            Datum::Boolean(value) => constant(Constant::Boolean(*value)),
            Datum::Number(number) => constant(Constant::Number(number.clone())),
            Datum::Char(char) => constant(Constant::Char(*char)),
            Datum::String(text) => constant(Constant::String(text.clone())),
            Datum::Keyword(name) => constant(Constant::Keyword(name.clone())),
            Datum::Symbol(name) if self.keywords.read(name).is_some() => {
                constant(Constant::Keyword(self.keywords.read(name).unwrap_or_default().into()))
            }
            Datum::Symbol(name) => {
                let ident = if self.folds_case { self.env.intern(&fold_case(name)) } else { self.env.intern(name) };
                SyntaxShape::Identifier(ident)
            }
            Datum::Directive(name) => SyntaxShape::Directive(self.env.intern(name)),
            Datum::Bytevector(bytes) => SyntaxShape::Bytevector(self.env.arena.alloc_slice_copy(bytes)),
            Datum::List(items) => SyntaxShape::List(self.read_all(self.needed(items))),
            Datum::Vector(items) => SyntaxShape::Vector(self.read_all(items)),
            Datum::Dotted(items, tail) => SyntaxShape::Dotted(self.read_all(&[items, &[*tail][..]].concat())),
            Datum::Reference(id) => {
                self.file.map_or(SyntaxShape::Unknown, |file| self.labels.refer_to(Node { file, id: *id }))
            }
            Datum::Opaque => SyntaxShape::Unknown,
        };
        Syntax::new(shape, node.map_or(Origin::Prelude, Origin::Written))
    }

    fn needed<'i>(&self, items: &'i [NodeId]) -> &'i [NodeId] {
        match (self.abridges, items) {
            (Some(abridges), &[head, _, _, ..]) if matches!(self.forms.get(head), Datum::Symbol(word) if abridges(word)) => {
                &items[..2]
            }
            _ => items,
        }
    }

    fn read_all(&mut self, ids: &[NodeId]) -> &'a [Syntax<'a>] {
        self.env.arena.alloc_slice_fill_iter(ids.iter().map(|&id| self.read(id)))
    }
}
