//! The result of parsing.
//!
//! The parser records a flat list of events. Analysis reads data straight from that list, so the rowan tree, which
//! costs several times as much to build, is made only when an editor feature first asks for it.

use std::sync::{Arc, OnceLock};

use rowan::{GreenNode, GreenNodeBuilder, Language, TextRange};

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
        SyntaxNode::new_root(self.0.green.get_or_init(|| self.build_tree()).clone())
    }

    pub(crate) fn events(&self) -> &[Event] {
        &self.0.events
    }

    fn build_tree(&self) -> GreenNode {
        let mut builder = GreenNodeBuilder::new();
        let mut rest = self.text();
        builder.start_node(SchemeLanguage::kind_to_raw(SyntaxKind::Root));
        for event in self.events() {
            match *event {
                Event::Start(kind) => builder.start_node(SchemeLanguage::kind_to_raw(kind)),
                Event::Token(kind, length) => {
                    let (token, after) = rest.split_at(length as usize);
                    builder.token(SchemeLanguage::kind_to_raw(kind), token);
                    rest = after;
                }
                Event::Finish => builder.finish_node(),
                Event::Broken => {}
            }
        }
        builder.finish_node();
        builder.finish()
    }
}
