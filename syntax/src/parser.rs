//! Tokens to a tree and errors, with an explicit stack.

use rowan::TextRange;
use rustc_hash::FxHashSet;

use crate::SyntaxKind::{self, *};
use crate::lexer::{DatumScanner, Flaw, Token, starts_line, tokens};
use crate::tree::Event;
use crate::{MAX_EXACT_EXPONENT, MAX_NUMBER_LENGTH, Parse, SyntaxError, atom, parse_number};

/// The deepest nesting of lists, quote prefixes, labels and datum comments. Deeper data are opaque.
pub const MAX_NESTING: usize = 1_000;
/// The most syntax errors reported for one text. Foreign syntax has an allowance of its own.
pub const MAX_ERRORS: usize = 100;
/// The most characters of a token that a message repeats.
const MAX_QUOTED_LENGTH: usize = 30;

/// Parses any text shorter than 4 GiB.
pub fn parse(text: &str) -> Parse {
    let tokens = tokens(text);
    let mut parser = Parser { text, events: Vec::with_capacity(tokens.len() * 3 / 2), ..Parser::default() };
    for form in split_after_unclosed_forms(text, &tokens) {
        parser.run(form);
    }
    parser.errors.sort_by_key(|error| error.range.start());
    Parse::new(text, parser.events, parser.errors)
}

/// Cuts the tokens at the first `(` in column 0 after each parenthesis that nothing closes.
///
/// A balanced form is therefore never cut, whatever its layout.
fn split_after_unclosed_forms<'a>(text: &str, tokens: &'a [Token]) -> Vec<&'a [Token]> {
    let mut unclosed = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if token.kind.is_open() {
            unclosed.push(index);
        } else if token.kind == Close {
            unclosed.pop();
        }
    }
    let mut pieces = Vec::new();
    let mut start = 0;
    for open in unclosed {
        if open < start {
            continue;
        }
        let starts_form = |token: &Token| token.kind == Open && starts_line(text, token.start as usize);
        let end = tokens[open + 1..].iter().position(starts_form).map_or(tokens.len(), |found| open + 1 + found);
        pieces.push(&tokens[start..end]);
        start = end;
    }
    pieces.push(&tokens[start..]);
    pieces
}

fn range(token: Token) -> TextRange {
    TextRange::new(token.start.into(), token.end.into())
}

/// A node that is not finished yet.
struct OpenNode {
    kind: SyntaxKind,
    first: Token,
    items: usize,
    /// The dot, and the number of items before it.
    dot: Option<(Token, usize)>,
}

#[derive(Default)]
struct Parser<'a> {
    text: &'a str,
    events: Vec<Event>,
    errors: Vec<SyntaxError>,
    /// How many native and how many foreign errors were met.
    error_counts: [usize; 2],
    stack: Vec<OpenNode>,
    // The rest describes the current top-level form.
    labels: FxHashSet<&'a str>,
    has_unclosed_token: bool,
    is_too_deep: bool,
}

impl<'a> Parser<'a> {
    fn run(&mut self, tokens: &[Token]) {
        // An unclosed form ends at its last real token, so that the comments of the next form stay outside it.
        let significant = tokens.iter().rposition(|token| !token.kind.is_trivia()).map_or(0, |last| last + 1);
        let (mut rest, trailing) = tokens.split_at(significant);
        while let Some(&token) = rest.first() {
            let node = match token.kind {
                Open => Some(List),
                VectorOpen => Some(Vector),
                BytevectorOpen => Some(Bytevector),
                ForeignOpen => Some(Foreign),
                Prefix => Some(Prefixed),
                Label => Some(Labelled),
                DatumCommentStart => Some(DatumComment),
                _ => None,
            };
            match node {
                Some(_) if self.stack.len() == MAX_NESTING => {
                    rest = &rest[self.too_deep(rest)..];
                    continue;
                }
                Some(kind) => self.start(kind, token),
                None if token.kind.is_trivia() => self.push(token),
                None if token.kind == Close => self.close(token),
                None if token.kind == Dot => self.dot(token),
                None => self.atom(token),
            }
            rest = &rest[1..];
        }
        self.abandon_open_nodes();
        trailing.iter().for_each(|&token| self.push(token));
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.text[range(token)]
    }

    /// The start of a token's text, safe to show.
    fn excerpt(&self, token: Token) -> std::string::String {
        self.text_of(token).chars().take_while(|c| !c.is_control()).take(MAX_QUOTED_LENGTH).collect()
    }

    fn report(&mut self, range: TextRange, foreign: bool, mut message: std::string::String) {
        let count = &mut self.error_counts[usize::from(foreign)];
        *count += 1;
        if *count == MAX_ERRORS {
            message.push_str(&format!(" (syntax errors after the first {MAX_ERRORS} are not shown)"));
        }
        if *count <= MAX_ERRORS {
            self.errors.push(SyntaxError { range, message, foreign });
        }
    }

    fn error(&mut self, token: Token, message: impl Into<std::string::String>) {
        self.report(range(token), false, message.into());
        if !self.stack.is_empty() {
            self.events.push(Event::Broken);
        }
    }

    fn push(&mut self, token: Token) {
        if let Some(flaw) = token.flaw {
            self.report_flaw(token, flaw);
        }
        self.events.push(Event::Token(token.kind, token.end - token.start));
    }

    fn report_flaw(&mut self, token: Token, flaw: Flaw) {
        let text = self.excerpt(token);
        let first = self.text_of(token).chars().next().unwrap_or_default();
        let code = u32::from(first);
        let message = match flaw {
            Flaw::UnclosedString => "this string is never closed: a `\"` is missing".into(),
            Flaw::UnclosedComment => "this block comment is never closed: a `|#` is missing".into(),
            Flaw::UnclosedSymbol => "this symbol is never closed: a `}#` is missing".into(),
            Flaw::LoneBar => "this symbol is never closed: a `|` is missing".into(),
            Flaw::CurlyQuote => {
                let straight = if token.kind == Prefix { '\'' } else { '"' };
                format!("`{first}` is a curly quote, probably pasted from a document: write `{straight}`")
            }
            Flaw::OddSpace => {
                let name = match first {
                    '\u{a0}' | '\u{2007}' | '\u{202f}' => "a no-break space",
                    '\u{200b}' => "a zero-width space",
                    _ => "a Unicode space",
                };
                format!("this is {name} (U+{code:04X}), probably pasted from a document: write an ordinary space")
            }
            Flaw::ControlCharacter if first == '\0' => "a NUL character: the file may be binary, or UTF-16".into(),
            Flaw::ControlCharacter => format!("a stray control character (U+{code:04X})"),
            Flaw::BadNumber => format!(
                "`{text}` is not a number: check its digits, and that an exact exponent is at most {MAX_EXACT_EXPONENT}"
            ),
            Flaw::LongNumber => format!("this number is longer than the limit of {MAX_NUMBER_LENGTH} characters"),
            Flaw::UnknownCharacter => format!("`{text}` is not the name of a character"),
            Flaw::UnknownHash => format!("`{text}` is not standard Scheme syntax"),
        };
        match flaw {
            Flaw::LoneBar | Flaw::UnknownCharacter | Flaw::UnknownHash => self.report(range(token), true, message),
            Flaw::UnclosedString | Flaw::UnclosedComment | Flaw::UnclosedSymbol => {
                self.has_unclosed_token = !self.stack.is_empty();
                let line = self.text_of(token).split(['\n', '\r']).next().unwrap_or_default();
                self.error(Token { end: token.start + line.len() as u32, ..token }, message);
            }
            _ => self.error(token, message),
        }
    }

    fn start(&mut self, kind: SyntaxKind, first: Token) {
        if self.stack.is_empty() {
            self.labels.clear();
            (self.has_unclosed_token, self.is_too_deep) = (false, false);
        }
        if kind == Labelled {
            self.labels.insert(atom::label(self.text_of(first)));
        } else if kind != DatumComment {
            self.check_byte(first);
        }
        self.events.push(Event::Start(kind));
        self.stack.push(OpenNode { kind, first, items: 0, dot: None });
        self.push(first);
    }

    fn check_byte(&mut self, token: Token) {
        if self.stack.last().is_some_and(|frame| frame.kind == Bytevector)
            && !matches!(parse_number(self.text_of(token), 10), Some(crate::Number::Integer(0..=255)))
        {
            self.error(token, "a bytevector holds only exact integers from 0 to 255");
        }
    }

    fn atom(&mut self, token: Token) {
        self.check_byte(token);
        let text = self.text_of(token);
        if token.kind == String && text.contains('\\') {
            atom::unescape(&text[1..text.len() - 1], |at| {
                let escape =
                    Token { start: token.start + 1 + at.start as u32, end: token.start + 1 + at.end as u32, ..token };
                let message =
                    format!("`{}` is not a string escape: write `\\\\` for a backslash", self.excerpt(escape));
                self.report(range(escape), true, message);
            });
        } else if token.kind == LabelReference {
            let label = atom::label(text);
            let mut own_labels = self.stack.iter().rev().take_while(|frame| frame.kind == Labelled);
            if own_labels.any(|frame| atom::label(self.text_of(frame.first)) == label) {
                self.error(token, "a label cannot stand for only itself");
            } else if self.stack.is_empty() || !self.labels.contains(label) {
                self.error(token, format!("`{}` refers to no earlier label in this form", self.excerpt(token)));
            }
        }
        self.push(token);
        self.datum_done();
    }

    /// Finishes the prefixes that waited for the datum just read.
    fn datum_done(&mut self) {
        while let Some(frame) = self.stack.last_mut() {
            if frame.first.kind.is_open() {
                frame.items += 1;
                return;
            }
            if self.finish() == Some(DatumComment) {
                return;
            }
        }
    }

    fn finish(&mut self) -> Option<SyntaxKind> {
        self.events.push(Event::Finish);
        self.stack.pop().map(|frame| frame.kind)
    }

    fn dot(&mut self, token: Token) {
        match self.stack.last_mut() {
            Some(frame) if matches!(frame.kind, List | Foreign) && frame.items > 0 && frame.dot.is_none() => {
                frame.dot = Some((token, frame.items));
                self.push(token);
            }
            frame => {
                // Racket has infix dots, and Guile reads `( . x)` as `x` and `'.` as a symbol.
                let message = "a dot belongs before the last item of a list, as in `(a . b)`";
                match frame {
                    Some(frame) if matches!(frame.kind, List | Prefixed) => {
                        self.report(range(token), true, message.into());
                        self.events.push(Event::Broken);
                    }
                    _ => self.error(token, message),
                }
                self.push(Token { kind: Opaque, ..token });
                self.datum_done();
            }
        }
    }

    fn abandon_prefixes(&mut self) {
        let mut reported = self.is_too_deep;
        while let Some(first) = self.stack.last().map(|frame| frame.first).filter(|first| !first.kind.is_open()) {
            if !std::mem::replace(&mut reported, true) {
                self.error(first, format!("`{}` must be followed by a datum", self.excerpt(first)));
            }
            if self.finish() != Some(DatumComment) {
                self.datum_done();
            }
        }
    }

    fn close(&mut self, token: Token) {
        self.abandon_prefixes();
        let closer = self.text_of(token);
        let Some(&OpenNode { first, items, dot, .. }) = self.stack.last() else {
            self.error(token, format!("this `{closer}` closes nothing"));
            return self.push(token);
        };
        let expected = if self.text_of(first).ends_with('[') { "]" } else { ")" };
        if closer != expected {
            self.error(token, format!("expected `{expected}` to close `{}`, found `{closer}`", self.excerpt(first)));
        }
        match dot {
            Some((dot, before)) if items == before => self.error(dot, "a dot must be followed by one datum"),
            Some((dot, before)) if items > before + 1 => {
                self.report(range(dot), true, "a dot must be followed by only one datum".into());
                self.events.push(Event::Broken);
            }
            _ => {}
        }
        self.push(token);
        self.finish();
        self.datum_done();
    }

    fn abandon_open_nodes(&mut self) {
        let mut unclosed = self.stack.iter().map(|frame| frame.first).filter(|first| first.kind.is_open());
        let Some(outermost) = unclosed.next() else { return self.abandon_prefixes() };
        // An unclosed string has swallowed the parentheses, and has its own error.
        if !self.has_unclosed_token {
            let missing = match unclosed.count() {
                0 => "a closing parenthesis is missing".into(),
                more => format!("{} closing parentheses are missing", more + 1),
            };
            let detail = if self.is_too_deep { "closing parentheses are missing".into() } else { missing };
            self.error(outermost, format!("this `{}` is never closed: {detail}", self.excerpt(outermost)));
        }
        while !self.stack.is_empty() {
            self.finish();
        }
    }

    /// Takes the datum that `tokens` starts with as a flat node, and returns the number of its tokens.
    fn too_deep(&mut self, tokens: &[Token]) -> usize {
        if !std::mem::replace(&mut self.is_too_deep, true) {
            self.error(tokens[0], format!("this is nested deeper than the limit of {MAX_NESTING} levels"));
        }
        self.events.push(Event::Start(TooDeep));
        let mut scanner = DatumScanner::default();
        let mut taken = 0;
        for token in tokens {
            if token.kind == Close && !scanner.is_inside_list() {
                break;
            }
            taken += 1;
            self.events.push(Event::Token(token.kind, token.end - token.start));
            if scanner.ends_with(token.kind) {
                break;
            }
        }
        self.events.push(Event::Finish);
        self.datum_done();
        taken
    }
}
