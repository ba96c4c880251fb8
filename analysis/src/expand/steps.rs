//! What each use of a macro was rewritten to, and that as text.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use schemeflow_syntax::{Layout, write_char, write_string, write_symbol};

use super::scopes::{Env, Form, Ident, Shape, Syntax};
use crate::core::{Constant, Program};
use crate::source_map::Node;

/// The most data in a text. Shared parts make an expansion far larger than the work that it took.
const MAX_SHOWN_DATA: usize = 50_000;

/// Forms whose operands are not code.
const QUOTING_WORDS: &[&str] = &["quote", "syntax-rules"];

#[derive(Default)]
pub(super) struct Steps<'a> {
    /// By the address of the use.
    expansions: FxHashMap<*const Syntax<'a>, Form<'a>>,
    of_written: FxHashMap<Node, Form<'a>>,
}

impl<'a> Steps<'a> {
    pub(super) fn record(&mut self, form: Form<'a>, expansion: Form<'a>) {
        self.expansions.insert(form, expansion);
        if let Some(node) = form.written() {
            self.of_written.entry(node).or_insert(expansion);
        }
    }

    pub(super) fn written_uses(&self) -> Vec<Node> {
        let mut uses: Vec<Node> = self.of_written.keys().copied().collect();
        uses.sort_unstable();
        uses
    }

    pub(super) fn text(&self, node: Node, is_full: bool, env: &Env<'a>, program: &Program) -> Option<String> {
        let form = *self.of_written.get(&node)?;
        let mut printer =
            Printer { steps: self, env, program, spellings: FxHashMap::default(), met: IndexSet::default(), room: 0 };
        let depth = is_full.then_some(0);
        // The first pass meets the identifiers, and so finds the names that clash.
        printer.whole(form, depth);
        printer.tell_apart();
        Some(printer.whole(form, depth).text())
    }
}

struct Printer<'p, 'a> {
    steps: &'p Steps<'a>,
    env: &'p Env<'a>,
    program: &'p Program,
    met: IndexSet<Ident, FxBuildHasher>,
    spellings: FxHashMap<Ident, String>,
    room: usize,
}

impl<'a> Printer<'_, 'a> {
    fn whole(&mut self, form: Form<'a>, depth: Option<usize>) -> Layout {
        self.room = MAX_SHOWN_DATA;
        self.layout(form, depth)
    }

    /// Numbers each variable that a macro binds under a name that something else here has too.
    fn tell_apart(&mut self) {
        let mut by_name: IndexMap<&str, Vec<Ident>, FxBuildHasher> = IndexMap::default();
        self.met.iter().for_each(|&ident| by_name.entry(self.env.name(ident)).or_default().push(ident));
        for (name, idents) in by_name.iter().filter(|(_, idents)| idents.len() > 1) {
            let mut free =
                (1..).map(|number| format!("{name}.{number}")).filter(|it| !by_name.contains_key(it.as_str()));
            let made_up = idents.iter().filter(|&&ident| self.env.is_made_up_binder(ident));
            self.spellings.extend(made_up.filter_map(|&ident| Some((ident, free.next()?))));
        }
    }

    /// `depth` counts the quasiquotes around the form. With none at all, its macros stay as they are.
    fn layout(&mut self, mut form: Form<'a>, depth: Option<usize>) -> Layout {
        while let Some(expansion) = self.steps.expansions.get(&std::ptr::from_ref(form)).filter(|_| depth == Some(0)) {
            form = expansion;
        }
        let Some(room) = self.room.checked_sub(1) else { return Layout::Atom("…".into()) };
        self.room = room;
        let inner = match self.env.head_word(form) {
            Some(word) if QUOTING_WORDS.contains(&word) && depth == Some(0) => None,
            Some("quasiquote") => depth.map(|depth| depth + 1),
            Some("unquote" | "unquote-splicing") => depth.map(|depth| depth.saturating_sub(1)),
            _ => depth,
        };
        if let Some([_, quoted]) = form.list()
            && self.env.head_word(form) == Some("quote")
            && let Some(name) = self.env.word(quoted)
        {
            return Layout::Atom(format!("'{}", write_symbol(name)));
        }
        let mut items = Vec::new();
        for child in form.children() {
            let is_last = self.room == 0;
            items.push(self.layout(child, inner));
            if is_last {
                break;
            }
        }
        match form.shape {
            Shape::List(_) => Layout::list(items),
            Shape::Vector(_) => Layout::List("#(", items),
            Shape::Dotted(_) => {
                items.insert(items.len().saturating_sub(1), Layout::Atom(".".into()));
                Layout::List("(", items)
            }
            _ => Layout::Atom(self.atom(form)),
        }
    }

    fn atom(&mut self, form: Form<'a>) -> String {
        match form.shape {
            Shape::Identifier(ident) => {
                let ident = self.env.binder(ident);
                self.met.insert(ident);
                write_symbol(self.spellings.get(&ident).map_or(self.env.name(ident), String::as_str))
            }
            Shape::Constant(id) => match self.program.constant(id) {
                Constant::Boolean(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
                Constant::Null => "()".to_owned(),
                Constant::Unspecified => "(if #f #f)".to_owned(),
                Constant::Number(number) => number.to_string(),
                Constant::Char(character) => write_char(*character),
                Constant::String(text) => write_string(text),
                Constant::Symbol(name) => write_symbol(name),
                Constant::Keyword(name) => format!("#:{name}"),
            },
            Shape::Bytevector(bytes) => {
                format!("#u8({})", bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(" "))
            }
            Shape::Directive(name) => format!("#!{}", self.env.name(name)),
            _ => "…".to_owned(),
        }
    }
}
