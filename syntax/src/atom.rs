//! Decodes the text of characters, strings and symbols.

use std::ops::Range;

use smol_str::SmolStr;

use crate::case::push_folded;
use crate::lexer::is_line_end;

/// R7RS's names, which are also the ones written.
pub(crate) const STANDARD_CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// From R6RS, Guile and MIT Scheme.
const OTHER_CHARACTER_NAMES: [(&str, char); 9] = [
    ("altmode", '\x1b'),
    ("del", '\x7f'),
    ("linefeed", '\n'),
    ("nbsp", '\u{a0}'),
    ("nl", '\n'),
    ("np", '\x0c'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("vtab", '\x0b'),
];

/// ASCII's abbreviations for the codes 0 to 32.
const CONTROL_NAMES: &str = "nul soh stx etx eot enq ack bel bs ht lf vt ff cr so si dle dc1 dc2 dc3 dc4 nak syn etb can em sub esc fs gs rs us sp";

/// The longest run of hexadecimal digits that an escape may have.
const MAX_ESCAPE_DIGITS: usize = 8;

fn scalar(digits: &str, radix: u32) -> Option<char> {
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+')).and_then(char::from_u32)
}

/// The value of a `#\…` token.
pub(crate) fn character(token: &str) -> Option<char> {
    let name = token.strip_prefix("#\\")?;
    let mut chars = name.chars();
    let first = chars.next()?;
    if chars.as_str().is_empty() {
        return Some(first);
    }
    let named = STANDARD_CHARACTER_NAMES.into_iter().chain(OTHER_CHARACTER_NAMES);
    let mut names = named.chain(CONTROL_NAMES.split(' ').zip('\0'..));
    match (names.find(|(known, _)| known.eq_ignore_ascii_case(name)), first) {
        (Some((_, value)), _) => Some(value),
        (None, 'x' | 'X' | 'u' | 'U') => scalar(chars.as_str(), 16),
        (None, '0'..='7') => scalar(name, 8),
        _ => None,
    }
}

/// The character and length of the `\x41;` that `text` starts with.
fn hex_escape(text: &str) -> Option<(char, usize)> {
    let body = text.strip_prefix("\\x").or_else(|| text.strip_prefix("\\X"))?;
    let digits = body.bytes().take(MAX_ESCAPE_DIGITS + 1).position(|byte| byte == b';')?;
    Some((scalar(&body[..digits], 16)?, digits + 3))
}

/// The length of the line continuation that `text` starts with: a backslash and the blanks around a line end.
fn continuation_length(text: &str) -> Option<usize> {
    let at_line_end = text[1..].trim_start_matches([' ', '\t']);
    let next_line = at_line_end.strip_prefix("\r\n").or_else(|| at_line_end.strip_prefix(['\n', '\r']))?;
    Some(text.len() - next_line.trim_start_matches([' ', '\t']).len())
}

/// The character and length of the escape that `text` starts with.
fn escape(text: &str) -> Option<(char, usize)> {
    let fixed_width = |digits: usize| Some((scalar(text.get(2..2 + digits)?, 16)?, 2 + digits));
    let value = match text[1..].chars().next()? {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        '0' => '\0',
        same @ ('"' | '\\' | '|' | '(' | '\'') => same,
        'x' | 'X' => return hex_escape(text).or_else(|| fixed_width(2)),
        'u' => return fixed_width(4),
        'U' => return fixed_width(6),
        _ => return None,
    };
    Some((value, 2))
}

/// Decodes what stands between quotes or bars. An unknown escape is reported, and stands for itself.
pub(crate) fn unescape(body: &str, mut report: impl FnMut(Range<usize>)) -> String {
    let mut value = String::with_capacity(body.len());
    let mut rest = body;
    while let Some(index) = rest.find(['\\', '\r']) {
        value.push_str(&rest[..index]);
        rest = &rest[index..];
        let length = if rest.starts_with('\r') {
            value.push('\n');
            if rest.starts_with("\r\n") { 2 } else { 1 }
        } else if let Some((escaped, length)) = escape(rest) {
            value.push(escaped);
            length
        } else if let Some(length) = continuation_length(rest) {
            length
        } else {
            let length = 1 + rest[1..].chars().next().map_or(0, char::len_utf8);
            let start = body.len() - rest.len();
            report(start..start + length);
            value.push_str(&rest[..length]);
            length
        };
        rest = &rest[length..];
    }
    value + rest
}

/// The length of the `|…|` that `text` starts with.
///
/// Guile reads a bar as a letter, so two bars on different lines with code between them are not taken for a pair.
pub(crate) fn barred_length(text: &str) -> Option<usize> {
    let (mut crosses_lines, mut holds_code) = (false, false);
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'|' => return Some(index + 1),
            b'\\' => _ = bytes.next(),
            b'(' | b')' | b'"' | b';' => holds_code = true,
            _ => crosses_lines |= is_line_end(byte),
        }
        if crosses_lines && holds_code {
            break;
        }
    }
    None
}

/// How much a backslash outside bars takes with it: R6RS's `\x41;`, or a bar or backslash that it disarms.
pub(crate) fn backslash_length(text: &str) -> usize {
    let plain = if text[1..].starts_with(['|', '\\']) { 2 } else { 1 };
    hex_escape(text).map_or(plain, |(_, length)| length)
}

/// The name that a symbol token spells. Case folding spares what stands between bars.
pub(crate) fn symbol(token: &str, fold_case: bool) -> SmolStr {
    if let Some(body) = token.strip_prefix("#{").and_then(|rest| rest.strip_suffix("}#")) {
        return unescape(body, drop).into();
    }
    if !fold_case && !token.bytes().any(|byte| matches!(byte, b'|' | b'\\')) {
        return token.into();
    }
    let mut name = String::new();
    let mut rest = token;
    while let Some(first) = rest.chars().next() {
        let length = if let Some(length) = (first == '|').then(|| barred_length(rest)).flatten() {
            name.push_str(&unescape(&rest[1..length - 1], drop));
            length
        } else if let Some((escaped, length)) = hex_escape(rest) {
            name.push(escaped);
            length
        } else if fold_case && first != '\\' {
            push_folded(&mut name, first);
            first.len_utf8()
        } else {
            let length = if first == '\\' { backslash_length(rest) } else { first.len_utf8() };
            name.push_str(&rest[..length]);
            length
        };
        rest = &rest[length..];
    }
    name.into()
}

/// The digits that identify the label in `#01=` or `#1#`.
pub(crate) fn label(token: &str) -> &str {
    token[1..token.len() - 1].trim_start_matches('0')
}
