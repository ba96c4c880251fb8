//! Lays out an expansion.

use schemeflow_syntax::{PrettyTree, write_char, write_source_string, write_symbol};

use super::MacroSteps;
use crate::core::{Constant, Program};
use crate::expand::scopes::{Form, Name, NameEnv, SyntaxShape};

/// The most data in a text. Shared parts make an expansion far larger than the work that it took.
const MAX_SHOWN_DATA: usize = 50_000;

pub(super) struct Printer<'p, 'a> {
    pub(super) steps: &'p MacroSteps<'a>,
    pub(super) env: &'p NameEnv<'a>,
    pub(super) program: &'p Program,
    /// Whether the macros in an expansion are expanded in turn.
    pub(super) is_full: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PrintedAs {
    /// Code, or data under this many quasiquotes.
    Within(usize),
    Quoted,
    /// A macro's rules: they name variables, and nothing in them is expanded yet.
    Rules,
}

const CODE: PrintedAs = PrintedAs::Within(0);

struct PrintPass<'s, 'a> {
    spell: &'s mut dyn FnMut(Name<'a>) -> String,
    room: usize,
}

impl<'a> Printer<'_, 'a> {
    /// Those that are not data.
    pub(super) fn identifiers(&self, form: Form<'a>) -> Vec<Name<'a>> {
        let mut names = Vec::new();
        let spell = &mut |name| {
            names.push(name);
            String::new()
        };
        self.layout(form, CODE, &mut PrintPass { spell, room: MAX_SHOWN_DATA });
        names
    }

    pub(super) fn text(&self, form: Form<'a>, mut spell: &dyn Fn(Name<'a>) -> String) -> String {
        self.layout(form, CODE, &mut PrintPass { spell: &mut spell, room: MAX_SHOWN_DATA }).text()
    }

    fn layout(&self, mut form: Form<'a>, part: PrintedAs, pass: &mut PrintPass<'_, 'a>) -> PrettyTree {
        let expands = self.is_full && part == CODE;
        while let Some(expansion) = self.steps.expansions.get(&std::ptr::from_ref(form)).filter(|_| expands) {
            form = expansion;
        }
        let Some(room) = pass.room.checked_sub(1) else { return PrettyTree::Atom("…".into()) };
        pass.room = room;
        let inner = match (self.env.head_word(form), part) {
            (Some("quote"), CODE) => PrintedAs::Quoted,
            (Some("syntax-rules"), CODE) => PrintedAs::Rules,
            (Some("quasiquote"), PrintedAs::Within(depth)) => PrintedAs::Within(depth + 1),
            (Some("unquote" | "unquote-splicing"), PrintedAs::Within(depth)) => {
                PrintedAs::Within(depth.saturating_sub(1))
            }
            _ => part,
        };
        let mut items = Vec::new();
        for child in form.children() {
            let is_last = pass.room == 0;
            items.push(self.layout(child, inner, pass));
            if is_last {
                break;
            }
        }
        match form.shape {
            SyntaxShape::List(_) => PrettyTree::list(items),
            SyntaxShape::Vector(_) => PrettyTree::List("#(", items),
            SyntaxShape::Dotted(_) => {
                items.insert(items.len().saturating_sub(1), PrettyTree::Atom(".".into()));
                PrettyTree::List("(", items)
            }
            SyntaxShape::Identifier(ident) if matches!(part, CODE | PrintedAs::Rules) => {
                PrettyTree::Atom(write_symbol(&(pass.spell)(Name { form, ident })))
            }
            _ => PrettyTree::Atom(self.atom(form)),
        }
    }

    fn atom(&self, form: Form<'a>) -> String {
        match form.shape {
            SyntaxShape::Identifier(ident) => write_symbol(self.env.name(ident)),
            SyntaxShape::Constant(id) => match self.program.constant(id) {
                Constant::Boolean(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
                Constant::Null => "()".to_owned(),
                Constant::Unspecified => "(if #f #f)".to_owned(),
                Constant::Number(number) => number.to_string(),
                Constant::Char(character) => write_char(*character),
                Constant::String(text) => write_source_string(text),
                Constant::Symbol(name) => write_symbol(name),
                Constant::Keyword(name) => format!("#:{name}"),
            },
            SyntaxShape::Bytevector(bytes) => {
                format!("#u8({})", bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(" "))
            }
            SyntaxShape::Directive(name) => format!("#!{}", self.env.name(name)),
            _ => "…".to_owned(),
        }
    }
}
