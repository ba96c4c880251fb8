//! Data as the expander sees them: with interned identifiers and origins, shared freely between forms.

use crate::core::{ConstantId, dense_id};
use crate::source_map::{Node, Origin};

dense_id!(Ident);

pub(in crate::expand) type Form<'a> = &'a Syntax<'a>;

#[derive(Clone, Copy)]
pub(in crate::expand) struct Syntax<'a> {
    pub(in crate::expand) shape: SyntaxShape<'a>,
    pub(in crate::expand) origin: Origin,
    /// How many data it holds, counting a shared part each time.
    pub(in crate::expand) size: u32,
    pub(in crate::expand) height: u16,
    /// A top-level form that is unclosed or holds a syntax error.
    pub(in crate::expand) is_broken: bool,
}

#[derive(Clone, Copy)]
pub(in crate::expand) enum SyntaxShape<'a> {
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
    pub(in crate::expand) fn new(shape: SyntaxShape<'a>, origin: Origin) -> Self {
        let mut syntax = Self { shape, origin, size: 1, height: 0, is_broken: false };
        for child in syntax.children() {
            syntax.size = syntax.size.saturating_add(child.size);
            syntax.height = syntax.height.max(child.height.saturating_add(1));
        }
        syntax
    }

    pub(in crate::expand) fn ident(&self) -> Option<Ident> {
        if let SyntaxShape::Identifier(ident) = self.shape { Some(ident) } else { None }
    }

    pub(in crate::expand) fn list(&self) -> Option<&'a [Self]> {
        if let SyntaxShape::List(items) = self.shape { Some(items) } else { None }
    }

    pub(in crate::expand) fn children(&self) -> &'a [Self] {
        match self.shape {
            SyntaxShape::List(items) | SyntaxShape::Dotted(items) | SyntaxShape::Vector(items) => items,
            _ => &[],
        }
    }

    /// The first item of a proper or dotted list.
    pub(in crate::expand) fn head(&self) -> Option<Form<'a>> {
        match self.shape {
            SyntaxShape::List(items) | SyntaxShape::Dotted(items) => items.first(),
            _ => None,
        }
    }

    /// The items after the first.
    pub(in crate::expand) fn operands(&self) -> &'a [Self] {
        self.children().get(1..).unwrap_or_default()
    }

    /// The items, and the tail if it is not `()`. Anything but a list is all tail.
    pub(in crate::expand) fn items_and_tail(&'a self) -> (&'a [Self], Option<Form<'a>>) {
        match self.shape {
            SyntaxShape::List(items) => (items, None),
            SyntaxShape::Dotted([items @ .., tail]) => (items, Some(tail)),
            _ => (&[], Some(self)),
        }
    }

    pub(in crate::expand) fn for_each_identifier(&'a self, visit: &mut impl FnMut(Form<'a>, Ident)) {
        match self.ident() {
            Some(ident) => visit(self, ident),
            None => self.children().iter().for_each(|child| child.for_each_identifier(visit)),
        }
    }

    /// Its node, if the user wrote it here and no template did.
    pub(in crate::expand) fn written(&self) -> Option<Node> {
        if let Origin::Written(node) = self.origin { Some(node) } else { None }
    }

    /// Where its text is, in a template or not.
    pub(in crate::expand) fn text(&self) -> Option<Node> {
        match self.origin {
            Origin::Template { written, .. } => Some(written),
            _ => self.written(),
        }
    }

    /// Whether a transformer made it from no text, so that its only place is the whole use.
    pub(in crate::expand) fn is_computed(&self) -> bool {
        matches!(self.origin, Origin::Template { written, used_at } if written == used_at)
    }

    /// The origin of what the expander makes to implement it.
    pub(in crate::expand) fn derived(&self) -> Origin {
        self.written().map_or(self.origin, Origin::Derived)
    }
}

/// A form that is known to be an identifier.
#[derive(Clone, Copy)]
pub(in crate::expand) struct Name<'a> {
    pub(in crate::expand) form: Form<'a>,
    pub(in crate::expand) ident: Ident,
}

impl<'a> Name<'a> {
    pub(in crate::expand) fn of(form: Form<'a>) -> Option<Self> {
        form.ident().map(|ident| Self { form, ident })
    }
}
