//! The result of parsing.
//!
//! The parser records a flat list of events. Analysis reads data straight from that list, so the rowan tree, which
//! costs several times as much to build, is made only when an editor feature first asks for it.

use std::sync::{Arc, OnceLock};

use rowan::{GreenNode, GreenNodeBuilder, Language, TextRange, TextSize};

use crate::{SchemeLanguage, SyntaxKind, SyntaxNode};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
    /// The text may be valid in another implementation. Such an error does not break its form.
    pub foreign: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Start(SyntaxKind),
    /// A token and its length in bytes.
    Token(SyntaxKind, u32),
    Finish,
    /// The top-level form being read holds an error.
    Broken,
}

/// A parsed text: its tree and its errors. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Parse(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    text: Box<str>,
    events: Box<[Event]>,
    errors: Box<[SyntaxError]>,
    green: OnceLock<GreenNode>,
}

impl PartialEq for Parse {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl Eq for Parse {}

impl Parse {
    pub(crate) fn new(text: &str, events: Vec<Event>, errors: Vec<SyntaxError>) -> Self {
        Self(Arc::new(Parsed {
            text: text.into(),
            events: events.into(),
            errors: errors.into(),
            green: OnceLock::new(),
        }))
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The errors, in order of position.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.0.errors
    }

    /// The root of the tree, whose text equals the input.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.0.green.get_or_init(|| self.build_tree(self.events().iter().copied())).clone())
    }

    pub(crate) fn events(&self) -> &[Event] {
        &self.0.events
    }

    /// The tokens at an offset, back to the one before the last that is not trivia, and the nodes that they are in.
    /// The text in front of them counts as whitespace, and that behind them is left out. It costs little to build.
    pub fn syntax_at(&self, offset: TextSize) -> SyntaxNode {
        let (mut first, mut previous, mut end, mut position) = (0, 0, self.events().len(), 0);
        for (index, &event) in self.events().iter().enumerate() {
            let Event::Token(kind, length) = event else { continue };
            if position < offset.into() && !kind.is_trivia() {
                first = previous;
            }
            (previous, position) = (index, position + length);
            if position > offset.into() {
                end = index + 1;
                break;
            }
        }
        // The start of each node that is still open, after the length of the text in front of it.
        let (mut open, mut skipped) = (Vec::new(), 0);
        for &event in &self.events()[..first] {
            match event {
                Event::Start(_) => open.push((std::mem::take(&mut skipped), event)),
                Event::Token(_, length) => skipped += length,
                Event::Finish => skipped += open.pop().map_or(0, |(length, _)| length),
                Event::Broken => {}
            }
        }
        let gap = |length: u32| (length > 0).then_some(Event::Token(SyntaxKind::Whitespace, length));
        let front = open.into_iter().flat_map(|(length, start)| gap(length).into_iter().chain([start]));
        SyntaxNode::new_root(
            self.build_tree(front.chain(gap(skipped)).chain(self.events()[first..end].iter().copied())),
        )
    }

    fn build_tree(&self, events: impl Iterator<Item = Event>) -> GreenNode {
        let mut builder = GreenNodeBuilder::new();
        let (mut rest, mut depth) = (self.text(), 0);
        for event in [Event::Start(SyntaxKind::Root)].into_iter().chain(events) {
            match event {
                Event::Start(kind) => {
                    builder.start_node(SchemeLanguage::kind_to_raw(kind));
                    depth += 1;
                }
                Event::Token(kind, length) => {
                    let (token, after) = rest.split_at(length as usize);
                    builder.token(SchemeLanguage::kind_to_raw(kind), token);
                    rest = after;
                }
                Event::Finish => {
                    builder.finish_node();
                    depth -= 1;
                }
                Event::Broken => {}
            }
        }
        (0..depth).for_each(|_| builder.finish_node());
        builder.finish()
    }
}
