//! Text to tokens. Every byte lands in exactly one token; [`crate::atom`] decodes what is inside them.

use crate::SyntaxKind::{self, *};
use crate::atom;
use crate::number::{MAX_NUMBER_LENGTH, parse_number};

/// What is wrong with a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    UnclosedString,
    UnclosedComment,
    UnclosedSymbol,
    LoneBar,
    CurlyQuote,
    OddSpace,
    ControlCharacter,
    BadNumber,
    LongNumber,
    UnknownCharacter,
    UnknownHash,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: SyntaxKind,
    pub(crate) flaw: Option<Flaw>,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// A little less than the mean, in bytes.
const USUAL_TOKEN_LENGTH: usize = 3;
const BYTE_ORDER_MARK: char = '\u{feff}';
const FLAGS: [&str; 7] =
    ["fold-case", "no-fold-case", "r6rs", "r7rs", "chezscheme", "curly-infix", "curly-infix-and-bracket-lists"];

/// The bytes that can continue an atom with no further thought.
const PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(byte, b'(' | b')' | b'[' | b']' | b'"' | b';' | b'|' | b'\\');
        byte += 1;
    }
    table
};

/// A type and a size, as in `f16` or `c128`.
fn is_uniform_vector(name: &str) -> bool {
    let size = name.strip_prefix(['s', 'u', 'f', 'c', 'S', 'U', 'F', 'C']);
    size.is_some_and(|size| !size.is_empty() && size.bytes().all(|byte| byte.is_ascii_digit()))
}

/// What follows the first `#` of Gambit's and CHICKEN's `##name`, or of Chez Scheme's `#%name` and `#3%name`.
fn is_primitive_name(name: &str) -> bool {
    ["#", "%", "2%", "3%"].into_iter().any(|prefix| name.strip_prefix(prefix).is_some_and(|rest| !rest.is_empty()))
}

/// How far a regular expression, a character set or a symbol in braces may reach, which keeps the searches for their ends linear.
const MAX_PATTERN_LENGTH: usize = 1_000;

/// How many here-strings may turn out to have no end, which keeps the searches for their ends linear.
const MAX_ENDLESS_HERE_STRINGS: u8 = 16;

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

pub(crate) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Spaces that arrive by pasting from a web page, and that look like an ordinary one or like nothing.
fn is_odd_space(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || c == '\u{200b}')
}

/// Whether `c` ends a symbol or number.
pub(crate) fn is_delimiter(c: char) -> bool {
    matches!(c, ' ' | '(' | ')' | '[' | ']' | '"' | ';' | '“' | '”' | BYTE_ORDER_MARK)
        || c.is_ascii_control()
        || is_odd_space(c)
}

pub(crate) fn starts_line(text: &str, offset: usize) -> bool {
    let before = &text[..offset];
    before.bytes().next_back().is_none_or(is_line_end) || before.ends_with(BYTE_ORDER_MARK)
}

pub(crate) fn is_here_string(token: &str) -> bool {
    token.starts_with("#<") && token.contains(['\r', '\n'])
}

pub(crate) fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / USUAL_TOKEN_LENGTH);
    tokens.extend(Lexer::new(text, false));
    // One missing quote turns every later string inside out, so confine it to its form.
    let lacks_quote = tokens.iter().any(|token| token.flaw == Some(Flaw::UnclosedString));
    let mut tokens = if lacks_quote { Lexer::new(text, true).collect() } else { tokens };
    if let Some(next) = end_marker(text, &tokens).map(|marker| marker + 1).filter(|&next| next < tokens.len()) {
        tokens[next] = Token { kind: BlockComment, flaw: None, start: tokens[next].start, end: text.len() as u32 };
        tokens.truncate(next + 1);
    }
    tokens
}

/// A `#!eof` that is a top-level form by itself. Whatever loads the file stops there.
fn end_marker(text: &str, tokens: &[Token]) -> Option<usize> {
    let is_marker =
        |token: &Token| token.kind == Directive && text[token.start as usize..token.end as usize] == *"#!eof";
    tokens.iter().position(is_marker)?;
    let (mut scanner, mut is_between_forms) = (DatumScanner::default(), true);
    tokens.iter().position(|token| {
        let is_end = is_between_forms && is_marker(token);
        if scanner.ends_with(token.kind) {
            (scanner, is_between_forms) = (DatumScanner::default(), true);
        } else if !token.kind.is_trivia() {
            is_between_forms = scanner.depth + scanner.commented_out == 0 && !matches!(token.kind, Prefix | Label);
        }
        is_end
    })
}

type Lexed = (SyntaxKind, Option<Flaw>);

pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// End a string at a `(` in column 0: for texts known to lack a closing quote.
    recover_strings: bool,
    /// These keep the searches for `!#` and `#}` linear.
    no_script_comment_end: bool,
    no_music_end: bool,
    endless_here_strings: u8,
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let start = self.position;
        let (kind, flaw) = match self.peek(0)? {
            byte if is_blank(byte) => {
                self.skip_while(is_blank);
                (Whitespace, None)
            }
            b'(' | b'[' => self.take(1, Open),
            b')' | b']' => self.take(1, Close),
            b';' => self.rest_of_line(LineComment),
            b',' if self.peek(1) == Some(b'@') => self.take(2, Prefix),
            b'\'' | b'`' | b',' => self.take(1, Prefix),
            b'"' => self.string(),
            b'#' => self.hash(),
            b'!'..=b'~' => self.symbol_or_number(),
            _ => self.unusual(),
        };
        Some(Token { kind, flaw, start: start as u32, end: self.position as u32 })
    }
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, recover_strings: bool) -> Self {
        Self {
            text,
            position: 0,
            recover_strings,
            no_script_comment_end: false,
            no_music_end: false,
            endless_here_strings: 0,
        }
    }

    fn peek(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.position + ahead).copied()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take(&mut self, length: usize, kind: SyntaxKind) -> Lexed {
        self.position += length;
        (kind, None)
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.position..];
        self.position += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    fn skip_char(&mut self) {
        self.position += self.rest().chars().next().map_or(0, char::len_utf8);
    }

    fn rest_of_line(&mut self, kind: SyntaxKind) -> Lexed {
        self.skip_while(|byte| !is_line_end(byte));
        (kind, None)
    }

    /// Skips to the next delimiter, giving bars no meaning.
    fn skip_word(&mut self) {
        let rest = self.rest();
        self.position += rest.find(is_delimiter).unwrap_or(rest.len());
    }

    /// A token that starts with a control or non-ASCII character.
    fn unusual(&mut self) -> Lexed {
        let first = self.rest().chars().next().unwrap_or_default();
        if !is_delimiter(first) && !matches!(first, '‘' | '’') {
            return self.symbol_or_number();
        }
        self.skip_char();
        match first {
            BYTE_ORDER_MARK => (Whitespace, None),
            '‘' | '’' => (Prefix, Some(Flaw::CurlyQuote)),
            '“' | '”' => {
                let rest = self.rest();
                let stop = rest.char_indices().find(|(_, c)| matches!(c, '“' | '”' | '"' | '\n' | '\r'));
                if let Some((index, quote @ ('“' | '”' | '"'))) = stop {
                    self.position += index + quote.len_utf8();
                }
                (Opaque, Some(Flaw::CurlyQuote))
            }
            _ if is_odd_space(first) => (Whitespace, Some(Flaw::OddSpace)),
            _ => {
                self.skip_while(|byte| byte.is_ascii_control() && !is_blank(byte));
                (Whitespace, Some(Flaw::ControlCharacter))
            }
        }
    }

    fn string(&mut self) -> Lexed {
        let start = self.position;
        self.position += 1;
        while let Some(byte) = self.peek(0) {
            if self.recover_strings && is_line_end(byte) && self.peek(1) == Some(b'(') {
                break;
            }
            self.position += 1;
            match byte {
                b'"' => return (String, None),
                b'\\' => self.skip_char(),
                _ => {}
            }
        }
        self.position = start + self.text[start..self.position].trim_ascii_end().len();
        (Opaque, Some(Flaw::UnclosedString))
    }

    fn symbol_or_number(&mut self) -> Lexed {
        let start = self.position;
        let flaw = self.skip_symbol();
        let word = &self.text[start..self.position];
        match word.as_bytes() {
            b"." => (Dot, None),
            [b'0'..=b'9', ..] | [b'+' | b'-' | b'.', b'0'..=b'9', ..] if word.len() > MAX_NUMBER_LENGTH => {
                (Opaque, Some(Flaw::LongNumber))
            }
            [b'0'..=b'9' | b'+' | b'-' | b'.', ..] if parse_number(word, 10).is_some() => (Number, None),
            _ => (Symbol, flaw),
        }
    }

    fn skip_symbol(&mut self) -> Option<Flaw> {
        let mut flaw = None;
        loop {
            self.skip_while(|byte| PLAIN[usize::from(byte)]);
            match self.peek(0) {
                Some(b'|') => match atom::barred_length(self.rest()) {
                    Some(length) => self.position += length,
                    None => {
                        self.position += 1;
                        flaw = Some(Flaw::LoneBar);
                    }
                },
                Some(b'\\') => self.position += atom::backslash_length(self.rest()),
                Some(0x80..) if !self.rest().starts_with(is_delimiter) => self.skip_char(),
                _ => return flaw,
            }
        }
    }

    fn hash(&mut self) -> Lexed {
        match self.peek(1) {
            Some(b'(') => self.take(2, VectorOpen),
            Some(b';') => self.take(2, DatumCommentStart),
            Some(b',') if self.peek(2) == Some(b'@') => self.take(3, Prefix),
            Some(b'\'' | b'`' | b',') => self.take(2, Prefix),
            Some(b'|') => self.block_comment(),
            Some(b'!') => self.bang(),
            Some(b'\\') => self.character(),
            Some(b'{') => self.braced(),
            Some(b'$') if let Some(length) = self.blob_length() => {
                (self.take(length, Opaque).0, Some(Flaw::UnknownHash))
            }
            Some(b'$' | b'+') if self.peek(2) == Some(b'@') => self.foreign_prefix(3),
            Some(b'~' | b'$' | b'+') => self.foreign_prefix(2),
            Some(b'/' | b'[') => self.pattern().unwrap_or_else(|| self.hash_word()),
            Some(b'<') => self.here_string().unwrap_or_else(|| self.hash_word()),
            Some(b'>') => self.code_in_c().unwrap_or_else(|| self.hash_word()),
            Some(b':') => {
                self.position += 2;
                (Keyword, self.skip_symbol())
            }
            _ => self.label().unwrap_or_else(|| self.hash_word()),
        }
    }

    fn block_comment(&mut self) -> Lexed {
        let mut depth = 0usize;
        while let Some(byte) = self.peek(0) {
            match (byte, self.peek(1)) {
                (b'#', Some(b'|')) => depth += 1,
                (b'|', Some(b'#')) if depth == 1 => return self.take(2, BlockComment),
                (b'|', Some(b'#')) => depth -= 1,
                _ => {
                    self.position += 1;
                    continue;
                }
            }
            self.position += 2;
        }
        (BlockComment, Some(Flaw::UnclosedComment))
    }

    fn bang(&mut self) -> Lexed {
        let start = self.position;
        if self.peek(2).is_some_and(|byte| byte.is_ascii_alphabetic()) {
            self.skip_word();
            let name = &self.text[start + 2..self.position];
            return (if FLAGS.iter().any(|flag| flag.eq_ignore_ascii_case(name)) { Flag } else { Directive }, None);
        }
        if !self.no_script_comment_end {
            let body = &self.rest()[2..];
            let ends_word = |end: &usize| body.as_bytes().get(*end).is_none_or(|&byte| is_blank(byte));
            match body.match_indices("!#").map(|(index, _)| index + 2).find(ends_word) {
                Some(end) => return self.take(2 + end, BlockComment),
                None => self.no_script_comment_end = true,
            }
        }
        if self.text[..start].chars().rev().all(|c| c == BYTE_ORDER_MARK) {
            return self.rest_of_line(Shebang);
        }
        self.skip_word();
        (Opaque, Some(Flaw::UnknownHash))
    }

    fn character(&mut self) -> Lexed {
        let start = self.position;
        self.position += 2;
        let stands_alone = self.rest().starts_with(is_delimiter);
        self.skip_char();
        if !stands_alone {
            self.skip_word();
        }
        match atom::character(&self.text[start..self.position]) {
            Some(_) => (Char, None),
            None => (Opaque, Some(Flaw::UnknownCharacter)),
        }
    }

    /// Gauche's `#/regular expression/` or `#[character set]`, if it ends on its line.
    fn pattern(&mut self) -> Option<Lexed> {
        let is_set = self.peek(1) == Some(b'[');
        let (mut length, mut depth) = (2, 0);
        loop {
            match self.peek(length).filter(|&byte| !is_line_end(byte) && length < MAX_PATTERN_LENGTH)? {
                b'\\' if self.peek(length + 1).is_some_and(|next| !is_line_end(next)) => length += 1,
                b'[' if is_set && self.peek(length + 1) == Some(b':') => depth += 1,
                b']' if depth > 0 => depth -= 1,
                b']' if is_set => break,
                b'/' if !is_set => break,
                _ => {}
            }
            length += 1;
        }
        self.position += length + 1;
        if !is_set {
            self.skip_while(|flag| flag.is_ascii_lowercase());
        }
        Some((Opaque, is_set.then_some(Flaw::UnknownHash)))
    }

    /// `#<<END`, or CHICKEN's `#<#END`, through the line that holds only the rest of the first one.
    fn here_string(&mut self) -> Option<Lexed> {
        let is_worth_a_search = self.endless_here_strings < MAX_ENDLESS_HERE_STRINGS;
        let body = self.rest()[2..].strip_prefix(['<', '#']).filter(|_| is_worth_a_search)?;
        let mut lines = body.split(['\r', '\n']);
        let terminator = lines.next().filter(|first| !first.is_empty())?;
        let mut length = "#<<".len() + terminator.len();
        for line in lines {
            length += 1 + line.len();
            if line == terminator {
                self.position += length;
                return Some((Opaque, Some(Flaw::UnknownHash)));
            }
        }
        self.endless_here_strings += 1;
        None
    }

    /// CHICKEN's `#> declarations <#`.
    fn code_in_c(&mut self) -> Option<Lexed> {
        let end = (self.endless_here_strings < MAX_ENDLESS_HERE_STRINGS).then(|| self.rest()[2..].find("<#"))?;
        self.endless_here_strings += u8::from(end.is_none());
        Some((self.take(end? + "#><#".len(), Opaque).0, Some(Flaw::UnknownHash)))
    }

    /// CHICKEN's `#${09 ff}`.
    fn blob_length(&self) -> Option<usize> {
        let inside = self.rest().strip_prefix("#${")?;
        let after = inside.trim_start_matches(|it: char| it.is_ascii_hexdigit() || it.is_ascii_whitespace());
        Some(self.rest().len() - after.strip_prefix('}')?.len())
    }

    /// Guix's `#~`, `#$` and `#+`, around which there is code.
    fn foreign_prefix(&mut self, length: usize) -> Lexed {
        (self.take(length, Prefix).0, Some(Flaw::UnknownHash))
    }

    /// Guile's `#{a symbol}#`, Chez Scheme's `#{name unique-name}`, or LilyPond's `#{ music #}`.
    fn braced(&mut self) -> Lexed {
        self.position += 2;
        let rest = self.rest();
        let line = &rest[..rest
            .bytes()
            .take(MAX_PATTERN_LENGTH)
            .position(is_line_end)
            .unwrap_or_else(|| rest.floor_char_boundary(MAX_PATTERN_LENGTH))];
        let is_gensym = |end: &usize| {
            let body = &line[..*end];
            body.split(' ').count() == 2 && !body.starts_with(' ') && !line[end + 1..].starts_with('#')
        };
        if let Some(end) = line.find('}').filter(is_gensym) {
            return (self.take(end + 1, Symbol).0, Some(Flaw::UnknownHash));
        }
        if let Some(end) = line.find("}#") {
            return self.take(end + 2, Symbol);
        }
        if !self.no_music_end {
            match rest.find("#}") {
                Some(end) => return (self.take(end + 2, Opaque).0, Some(Flaw::UnknownHash)),
                None => self.no_music_end = true,
            }
        }
        self.skip_while(|byte| !is_line_end(byte));
        (Opaque, Some(Flaw::UnclosedSymbol))
    }

    fn label(&mut self) -> Option<Lexed> {
        let digits = self.rest().bytes().skip(1).take_while(u8::is_ascii_digit).count();
        match self.peek(1 + digits).filter(|_| digits > 0)? {
            b'=' => Some(self.take(digits + 2, Label)),
            b'#' => Some(self.take(digits + 2, LabelReference)),
            _ => None,
        }
    }

    fn hash_word(&mut self) -> Lexed {
        let start = self.position;
        self.skip_word();
        let word = &self.text[start..self.position];
        let name = &word[1..];
        let is_one_of = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let next = self.peek(0);
        if is_one_of(&["t", "f", "true", "false"]) {
            (Boolean, None)
        } else if is_primitive_name(name) {
            (Symbol, Some(Flaw::UnknownHash))
        } else if name == "nil" {
            (Opaque, None)
        } else if name == "lang" && next == Some(b' ') {
            self.skip_while(|byte| byte == b' ');
            self.skip_word();
            (LangLine, None)
        } else if parse_number(word, 10).is_some() {
            (Number, None)
        } else if next == Some(b'(') && is_one_of(&["u8", "vu8"]) {
            self.take(1, BytevectorOpen)
        } else if matches!(next, Some(b'(' | b'[')) {
            self.position += 1;
            (ForeignOpen, (!is_uniform_vector(name)).then_some(Flaw::UnknownHash))
        } else if next == Some(b'"') {
            (Opaque, self.string().1.or(Some(Flaw::UnknownHash)))
        } else if let [b'b' | b'o' | b'd' | b'x' | b'e' | b'i', b'0'..=b'9' | b'#' | b'+' | b'-' | b'.', ..] =
            name.to_ascii_lowercase().as_bytes()
        {
            (Opaque, Some(Flaw::BadNumber))
        } else {
            (Opaque, Some(Flaw::UnknownHash))
        }
    }
}

/// Finds the token that completes a datum, in constant space.
#[derive(Default)]
pub(crate) struct DatumScanner {
    depth: usize,
    commented_out: usize,
}

impl DatumScanner {
    pub(crate) fn is_inside_list(&self) -> bool {
        self.depth > 0
    }

    pub(crate) fn ends_with(&mut self, kind: SyntaxKind) -> bool {
        match kind {
            _ if kind.is_open() => self.depth += 1,
            Close if self.depth > 1 => self.depth -= 1,
            Prefix | Label => {}
            _ if kind.is_trivia() || (self.depth > 0 && kind != Close) => {}
            DatumCommentStart => self.commented_out += 1,
            _ if self.commented_out == 0 => return true,
            _ => *self = Self { depth: 0, commented_out: self.commented_out - 1 },
        }
        false
    }
}

/// The length in bytes through the first whole datum, or `None` if the text ends first. The rest is not scanned.
pub fn datum_end(text: &str) -> Option<usize> {
    let mut scanner = DatumScanner::default();
    let last = Lexer::new(text, false).find(|token| scanner.ends_with(token.kind))?;
    (last.flaw != Some(Flaw::UnclosedString)).then_some(last.end as usize)
}

/// Whether the text stops inside a datum or a block comment, so that more of it should follow.
pub fn is_unfinished(text: &str) -> bool {
    let (mut scanner, mut is_open) = (DatumScanner::default(), false);
    for token in Lexer::new(text, false) {
        if matches!(token.flaw, Some(Flaw::UnclosedString | Flaw::UnclosedComment)) {
            return true;
        }
        if scanner.ends_with(token.kind) {
            (scanner, is_open) = (DatumScanner::default(), false);
        } else if !token.kind.is_trivia() {
            is_open = scanner.depth + scanner.commented_out > 0 || matches!(token.kind, Prefix | Label);
        }
    }
    is_open
}
