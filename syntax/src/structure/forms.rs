//! The forms around a cursor. A form is a datum with its prefixes; `#;` and what it hides are a comment.

use rowan::{TextRange, TextSize};

use crate::{Parse, SyntaxElement, SyntaxKind, SyntaxNode};

/// The inside of one list, or the top level.
#[derive(Clone)]
pub(super) struct Siblings(pub(super) SyntaxNode);

pub(super) fn is_form(element: &SyntaxElement) -> bool {
    element.kind() >= SyntaxKind::LabelReference && element.kind() != SyntaxKind::DatumComment
}

fn is_prefixed(node: &SyntaxNode) -> bool {
    matches!(node.kind(), SyntaxKind::Prefixed | SyntaxKind::Labelled)
}

/// The list that a form is, under its prefixes.
fn list_of(form: SyntaxNode) -> Option<Siblings> {
    let inner = |node: &SyntaxNode| node.last_child_or_token().filter(|_| is_prefixed(node))?.into_node();
    let innermost = std::iter::successors(Some(form), inner).last()?;
    matches!(innermost.kind(), SyntaxKind::List | SyntaxKind::Vector | SyntaxKind::Bytevector)
        .then_some(Siblings(innermost))
}

impl Siblings {
    pub(super) fn top(parse: &Parse) -> Self {
        Self(parse.syntax())
    }

    /// The innermost that has the cursor between its parentheses.
    pub(super) fn around(parse: &Parse, at: TextSize) -> Self {
        let inner = |level: &Self| {
            let list = list_of(level.0.children().find(|child| child.text_range().end() > at)?)?;
            list.opener().is_some_and(|opener| opener.end() <= at).then_some(list)
        };
        std::iter::successors(Some(Self::top(parse)), inner).last().expect("there is a top level")
    }

    /// This one, and those around it.
    pub(super) fn outward(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.clone()), Self::outer)
    }

    pub(super) fn outer(&self) -> Option<Self> {
        self.0.ancestors().skip(1).find(|node| !is_prefixed(node)).map(Self)
    }

    pub(super) fn forms(&self) -> impl Iterator<Item = TextRange> + use<> {
        self.0.children_with_tokens().filter(is_form).map(|form| form.text_range())
    }

    pub(super) fn opener(&self) -> Option<TextRange> {
        self.0.parent().and(self.0.first_token()).map(|token| token.text_range())
    }

    pub(super) fn closer(&self) -> Option<TextRange> {
        let last = self.0.parent().and(self.0.last_child_or_token())?;
        (last.kind() == SyntaxKind::Close).then(|| last.text_range())
    }

    /// The list's prefixes, then its opening parenthesis.
    pub(super) fn opening(&self) -> Vec<TextRange> {
        let prefixes = self.0.ancestors().skip(1).take_while(is_prefixed).filter_map(|node| node.first_token());
        let mut ranges: Vec<TextRange> = self.opener().into_iter().chain(prefixes.map(|it| it.text_range())).collect();
        ranges.reverse();
        ranges
    }

    /// The list as a form.
    pub(super) fn whole(&self) -> Option<TextRange> {
        self.opening().first().map(|first| first.cover(self.0.text_range()))
    }

    /// The form that the cursor is in or before.
    pub(super) fn next(&self, at: TextSize) -> Option<TextRange> {
        self.forms().find(|form| form.end() > at)
    }

    /// The form that the cursor is in or after.
    pub(super) fn previous(&self, at: TextSize) -> Option<TextRange> {
        self.forms().take_while(|form| form.start() < at).last()
    }

    /// The form that the cursor touches, or else the one beside it on its line.
    pub(super) fn nearest(&self, text: &str, at: TextSize) -> Option<TextRange> {
        let is_on_line = |from: TextSize, to: TextSize| !text[TextRange::new(from.min(to), to)].contains(['\r', '\n']);
        let (previous, next) = (self.previous(at), self.next(at));
        next.filter(|form| form.start() <= at)
            .or(previous.filter(|form| is_on_line(form.end(), at)))
            .or(next.filter(|form| is_on_line(at, form.start())))
    }

    /// Whether the cursor is in what a `#;` hides, or at the end of an atom there.
    pub(super) fn hides(&self, at: TextSize) -> bool {
        let mut comments = self.0.children().filter(|child| child.kind() == SyntaxKind::DatumComment);
        comments.any(|comment| {
            let (range, ends_in_atom) =
                (comment.text_range(), comment.last_token().is_some_and(|it| it.kind() != SyntaxKind::Close));
            range.start() < at && (at < range.end() || at == range.end() && ends_in_atom)
        })
    }

    /// Just inside the next list.
    pub(super) fn next_inside(&self, at: TextSize) -> Option<TextSize> {
        let later = self.0.children().filter(|child| child.text_range().end() > at);
        later.filter_map(list_of).find_map(|list| list.opener()).map(TextRange::end)
    }
}
