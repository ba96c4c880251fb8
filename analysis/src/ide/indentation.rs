//! Which of a file's forms are indented as having a body.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Headers, TextEdit, TextRange, TextSize, Tidiness, format};

use crate::database::{Db, workspace};
use crate::expand::BindingKind;
use crate::source_map::Node;
use crate::{FileId, Snapshot};

/// The standard forms whose last operands are a body.
const BODY_FORMS: &[&str] = &[
    "begin",
    "lambda",
    "let",
    "let*",
    "letrec",
    "letrec*",
    "let-values",
    "let*-values",
    "parameterize",
    "when",
    "unless",
    "do",
    "guard",
];

impl Snapshot {
    /// The edits, in order, that format a whole file.
    pub fn formatting(&self, file: FileId, tidiness: Tidiness) -> Vec<TextEdit> {
        format(self.parse(file), TextRange::up_to(TextSize::of(self.text(file))), tidiness, &self.headers(file))
    }

    /// Its implementation's forms, then the macros that it uses, then what the settings say. The later wins.
    pub fn headers(&self, file: FileId) -> Headers {
        let own = self.world(file).implementation.map_or(&[][..], |own| own.description().headers);
        let words = own.iter().flat_map(|&(length, words)| words.split_ascii_whitespace().map(move |it| (it, length)));
        let mut headers: Headers = words.map(|(word, length)| (word.into(), length)).collect();
        for names in self.units_of(file).into_iter().map(|unit| self.names(unit)) {
            let mut seen = FxHashSet::default();
            for found in names.occurrences.iter().filter(|it| it.node.file == file && seen.insert(it.binding)) {
                let (name, origin) =
                    (&names.bindings[found.binding].name, &names.bindings[names.origin(found.binding)]);
                let definition =
                    origin.definition.filter(|_| origin.kind == BindingKind::Macro && !name.starts_with("def"));
                headers.extend(definition.and_then(|form| self.header_length(form)).map(|it| (name.clone(), it)));
            }
        }
        let stated = &workspace::project(&self.db, self.db.file(file)).indent;
        headers.extend(stated.iter().map(|(name, length)| (name.into(), *length)));
        headers
    }

    /// By the first of a macro's patterns that ends in a body.
    fn header_length(&self, definition: Node) -> Option<usize> {
        let parts = self.items(definition);
        let &target = parts.get(1)?;
        if self.head(target).is_some() && !self.starts_with(definition, &["define-syntax"]) {
            return self.operands_before_body(target, 1, definition);
        }
        if self.starts_with(definition, &["defmacro"]) {
            return self.operands_before_body(*parts.get(2)?, 0, definition);
        }
        let rules = self.descendants(definition).find(|&it| self.starts_with(it, &["syntax-rules", "syntax-case"]))?;
        let skipped = if self.starts_with(rules, &["syntax-case"]) { 3 } else { 2 };
        self.items(rules)
            .into_iter()
            .skip(skipped)
            .find_map(|rule| self.operands_before_body(self.head(rule)?, 1, rule))
    }

    fn operands_before_body(&self, pattern: Node, skipped: usize, rule: Node) -> Option<usize> {
        let (mut operands, rest) = self.split_at_rest(pattern)?;
        let is_spliced = |form: Node| {
            self.starts_with(form, BODY_FORMS) && self.split_at_rest(form).is_some_and(|(_, own)| own == rest)
        };
        if !rest.contains("body") && !self.descendants(rule).any(is_spliced) {
            return None;
        }
        // As in `body1 body2 ...` and `e e* ...`.
        fn stem(name: &str) -> &str {
            name.trim_end_matches(|c: char| c.is_ascii_digit() || "*+-s".contains(c))
        }
        while operands.last().and_then(|&it| self.symbol_at(it)).is_some_and(|name| stem(name) == stem(rest)) {
            operands.pop();
        }
        Some(operands.len().saturating_sub(skipped))
    }

    /// The first items of a list that ends in `rest ...`, `. rest` or `,@rest`, and that name.
    fn split_at_rest(&self, list: Node) -> Option<(Vec<Node>, &str)> {
        let mut items = self.items(list);
        let rest = match self.tail(list) {
            Some(tail) => tail,
            None => match items.pop()? {
                last if self.starts_with(last, &["unquote-splicing"]) => self.items(last).pop()?,
                last => items.pop().filter(|_| self.symbol_at(last).is_some_and(|it| it == "..."))?,
            },
        };
        Some((items, self.symbol_at(rest)?))
    }
}
