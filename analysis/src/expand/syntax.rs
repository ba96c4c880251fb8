//! Data as the expander sees them: with interned identifiers and origins, shared freely between forms.

use schemeflow_syntax::{Datum, Forms, NodeId};

use super::Expander;
use super::scope::Ident;
use crate::core::{Constant, ConstantId};
use crate::source_map::{FileId, Node, Origin};

pub(super) type Form<'a> = &'a Syntax<'a>;

#[derive(Clone, Copy)]
pub(super) struct Syntax<'a> {
    pub(super) shape: Shape<'a>,
    pub(super) origin: Origin,
    /// How many data it holds, counting a shared part each time.
    pub(super) size: u32,
    pub(super) height: u16,
    /// A top-level form that is unclosed or holds a syntax error.
    pub(super) is_broken: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Shape<'a> {
    Identifier(Ident),
    Constant(ConstantId),
    Bytevector(&'a [u8]),
    List(&'a [Syntax<'a>]),
    /// The last item is the tail.
    Dotted(&'a [Syntax<'a>]),
    Vector(&'a [Syntax<'a>]),
    /// `#0#`.
    Reference(Node),
    /// `#!optional` and its like.
    Directive(Ident),
    Unknown,
}

impl<'a> Syntax<'a> {
    pub(super) fn new(shape: Shape<'a>, origin: Origin) -> Self {
        let mut syntax = Self { shape, origin, size: 1, height: 0, is_broken: false };
        for child in syntax.children() {
            syntax.size = syntax.size.saturating_add(child.size);
            syntax.height = syntax.height.max(child.height.saturating_add(1));
        }
        syntax
    }

    pub(super) fn ident(&self) -> Option<Ident> {
        if let Shape::Identifier(ident) = self.shape { Some(ident) } else { None }
    }

    pub(super) fn list(&self) -> Option<&'a [Self]> {
        if let Shape::List(items) = self.shape { Some(items) } else { None }
    }

    pub(super) fn children(&self) -> &'a [Self] {
        match self.shape {
            Shape::List(items) | Shape::Dotted(items) | Shape::Vector(items) => items,
            _ => &[],
        }
    }

    /// The first item of a proper or dotted list.
    pub(super) fn head(&self) -> Option<Form<'a>> {
        match self.shape {
            Shape::List(items) | Shape::Dotted(items) => items.first(),
            _ => None,
        }
    }

    /// The items after the first.
    pub(super) fn operands(&self) -> &'a [Self] {
        self.children().get(1..).unwrap_or_default()
    }

    /// The items, and the tail if it is not `()`. Anything but a list is all tail.
    pub(super) fn items_and_tail(&'a self) -> (&'a [Self], Option<Form<'a>>) {
        match self.shape {
            Shape::List(items) => (items, None),
            Shape::Dotted([items @ .., tail]) => (items, Some(tail)),
            _ => (&[], Some(self)),
        }
    }

    pub(super) fn for_each_identifier(&'a self, visit: &mut impl FnMut(Form<'a>, Ident)) {
        match self.ident() {
            Some(ident) => visit(self, ident),
            None => self.children().iter().for_each(|child| child.for_each_identifier(visit)),
        }
    }

    /// Its node, if the user wrote it here and no template did.
    pub(super) fn written(&self) -> Option<Node> {
        if let Origin::Written(node) = self.origin { Some(node) } else { None }
    }

    /// Where its text is, in a template or not.
    pub(super) fn text(&self) -> Option<Node> {
        match self.origin {
            Origin::Template { written, .. } => Some(written),
            origin => origin.site(),
        }
    }

    /// The origin of what the expander makes to implement it.
    pub(super) fn derived(&self) -> Origin {
        self.written().map_or(self.origin, Origin::Derived)
    }
}

/// A file being turned into syntax. The prelude has no id.
pub(super) struct Reading<'f> {
    pub(super) forms: &'f Forms,
    pub(super) file: Option<FileId>,
    pub(super) folds_case: bool,
}

impl<'a> Expander<'a> {
    /// The top-level forms of a file.
    pub(super) fn read_file(&mut self, file: FileId, folds_case: bool) -> &'a [Syntax<'a>] {
        let folds_case = folds_case || self.plan.folded_files.contains(&file);
        if let Some(forms) = self.read_files.get(&(file, folds_case)) {
            return forms;
        }
        (self.poll)();
        if !self.files.contains(&file) {
            self.files.push(file);
        }
        let forms = self.sources.forms(file);
        let reading = Reading { forms: &forms, file: Some(file), folds_case };
        let syntax: &[Syntax] = self.arena.alloc_slice_fill_iter(
            forms.top_level().iter().map(|&id| Syntax { is_broken: forms.is_broken(id), ..self.read(&reading, id) }),
        );
        self.read_files.insert((file, folds_case), syntax);
        self.budget.allow_for_source(forms.len());
        if self.labelled.values().any(Option::is_none) {
            syntax.iter().for_each(|form| self.find_labelled(form));
        }
        syntax
    }

    pub(super) fn read(&mut self, reading: &Reading, id: NodeId) -> Syntax<'a> {
        let node = reading.file.map(|file| Node { file, id });
        let arena = self.arena;
        let mut constant = |constant: Constant| Shape::Constant(self.program.intern(constant));
        let shape = match reading.forms.get(id) {
            Datum::Boolean(value) => constant(Constant::Boolean(*value)),
            Datum::Number(number) => constant(Constant::Number(number.clone())),
            Datum::Char(char) => constant(Constant::Char(*char)),
            Datum::String(text) => constant(Constant::String(text.clone())),
            Datum::Keyword(name) => constant(Constant::Keyword(name.clone())),
            Datum::Symbol(name) => {
                let name = node.and_then(|node| self.plan.renamed.get(&node)).unwrap_or(name);
                Shape::Identifier(if reading.folds_case {
                    self.intern(&name.to_lowercase())
                } else {
                    self.intern(name)
                })
            }
            Datum::Directive(name) => Shape::Directive(self.intern(name)),
            Datum::Bytevector(bytes) => Shape::Bytevector(arena.alloc_slice_copy(bytes)),
            Datum::List(items) => Shape::List(self.read_all(reading, items)),
            Datum::Vector(items) => Shape::Vector(self.read_all(reading, items)),
            Datum::Dotted(items, tail) => Shape::Dotted(self.read_all(reading, &[items, &[*tail][..]].concat())),
            Datum::Reference(id) => reading.file.map_or(Shape::Unknown, |file| {
                self.labelled.entry(Node { file, id: *id }).or_default();
                Shape::Reference(Node { file, id: *id })
            }),
            Datum::Opaque => Shape::Unknown,
        };
        Syntax::new(shape, node.map_or(Origin::Prelude, Origin::Written))
    }

    fn read_all(&mut self, reading: &Reading, ids: &[NodeId]) -> &'a [Syntax<'a>] {
        self.arena.alloc_slice_fill_iter(ids.iter().map(|&id| self.read(reading, id)))
    }

    fn find_labelled(&mut self, form: Form<'a>) {
        if let Some(target) = form.written().and_then(|node| self.labelled.get_mut(&node)) {
            *target = Some(form);
        }
        form.children().iter().for_each(|child| self.find_labelled(child));
    }

    /// The datum that `#0#` stands for.
    pub(super) fn referent(&self, label: Node) -> Option<Form<'a>> {
        self.labelled.get(&label).copied().flatten()
    }

    pub(super) fn constant_of(&self, form: Form<'a>) -> Option<&Constant> {
        if let Shape::Constant(id) = form.shape { Some(self.program.constant(id)) } else { None }
    }

    pub(super) fn string_of(&self, form: Form<'a>) -> Option<&str> {
        if let Constant::String(text) = self.constant_of(form)? { Some(text) } else { None }
    }

    /// The name of an identifier as it was written, whatever it is bound to.
    pub(super) fn word(&self, form: Form<'a>) -> Option<&'a str> {
        form.ident().map(|ident| self.name(ident))
    }

    /// The word that starts a list.
    pub(super) fn head_word(&self, form: Form<'a>) -> Option<&'a str> {
        self.word(form.head()?)
    }
}
