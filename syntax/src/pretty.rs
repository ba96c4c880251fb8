//! Lays out code that has no text of its own.

use rowan::{TextRange, TextSize};

use crate::{Headers, Tidiness, apply, format, parse};

/// What fits in an editor beside another.
const WIDTH: usize = 68;
/// However deep a list is, it stays on one line if it is this short.
const MIN_ROOM: usize = 30;

const PREFIXES: [(&str, &str); 4] = [("quote", "'"), ("quasiquote", "`"), ("unquote", ","), ("unquote-splicing", ",@")];

pub enum PrettyTree {
    Atom(String),
    Prefixed(&'static str, Box<PrettyTree>),
    /// What opens it, and its items.
    List(&'static str, Vec<PrettyTree>),
}

impl PrettyTree {
    /// A list, with `(quote x)` and its like abbreviated.
    pub fn list(mut items: Vec<Self>) -> Self {
        let prefix = PREFIXES.iter().find(|(word, _)| matches!(&items[..], [Self::Atom(head), _] if head == word));
        match prefix {
            Some((_, prefix)) => Self::Prefixed(prefix, Box::new(items.remove(1))),
            None => Self::List("(", items),
        }
    }

    /// Broken into lines where it is too wide, and indented as the formatter would.
    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write(0, &mut text);
        apply(
            &text,
            &format(&parse(&text), TextRange::up_to(TextSize::of(&text)), Tidiness::default(), &Headers::default()),
        )
    }

    /// What is left of `room` after it, on one line.
    fn room_after(&self, room: usize) -> Option<usize> {
        match self {
            Self::Atom(text) => room.checked_sub(text.chars().count()),
            Self::Prefixed(prefix, inner) => inner.room_after(room.checked_sub(prefix.len())?),
            Self::List(open, items) => {
                let room = room.checked_sub(open.len() + items.len().max(1))?;
                items.iter().try_fold(room, |room, item| item.room_after(room))
            }
        }
    }

    fn write(&self, column: usize, text: &mut String) {
        let (open, items) = match self {
            Self::Atom(atom) => return text.push_str(atom),
            Self::Prefixed(prefix, inner) => {
                text.push_str(prefix);
                return inner.write(column + prefix.len(), text);
            }
            Self::List(open, items) => (open, items),
        };
        let fits = self.room_after(WIDTH.saturating_sub(column).max(MIN_ROOM)).is_some();
        // How many items share the first line, and where the others start.
        let (together, indent) = match &items[..] {
            _ if fits => (items.len(), 0),
            [Self::Atom(head), Self::Atom(_), ..] if head == "let" => (3, 2),
            [Self::Atom(head), ..] if head == "begin" => (1, 2),
            [Self::Atom(head), ..] if ["let", "lambda", "define", "when"].iter().any(|it| head.starts_with(it)) => {
                (2, 2)
            }
            [Self::Atom(head), ..] => (2, head.len() + 2),
            _ => (1, 1),
        };
        text.push_str(open);
        let mut next = column + open.len();
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                text.push(if index < together { ' ' } else { '\n' });
            }
            item.write(
                if fits {
                    0
                } else if index < together {
                    next
                } else {
                    column + indent
                },
                text,
            );
            next += item.room_after(WIDTH).map_or(0, |left| WIDTH - left + 1);
        }
        text.push(')');
    }
}
