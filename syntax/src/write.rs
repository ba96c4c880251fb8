//! Written forms that read back as the same value.

use crate::atom::STANDARD_CHARACTER_NAMES;
use crate::lexer::is_delimiter;
use crate::parse_number;

/// A symbol as `write` prints it, between bars when it needs them.
pub fn write_symbol(name: &str) -> String {
    let needs_bars = matches!(name, "" | ".")
        || name.starts_with(['#', '‘', '’'])
        || name.contains(|c: char| is_delimiter(c) || c.is_control() || matches!(c, '|' | '\\' | '\'' | '`' | ','))
        || parse_number(name, 10).is_some();
    if needs_bars { enclose(name, '|', true) } else { name.to_owned() }
}

/// A character as `write` prints it.
pub fn write_char(value: char) -> String {
    match STANDARD_CHARACTER_NAMES.iter().find(|(_, named)| *named == value) {
        Some((name, _)) => format!("#\\{name}"),
        None if value.is_control() || value.is_whitespace() => format!("#\\x{:x}", u32::from(value)),
        None => format!("#\\{value}"),
    }
}

/// A string as `write` prints it.
pub fn write_string(value: &str) -> String {
    enclose(value, '"', true)
}

/// A string for a program's text. Implementations disagree about `\x`, so a control character with no name stays as it is.
pub fn write_source_string(value: &str) -> String {
    enclose(value, '"', false)
}

fn enclose(text: &str, quote: char, escapes_by_code: bool) -> String {
    let mut written = String::from(quote);
    for c in text.chars() {
        match c {
            '\x07' => written.push_str("\\a"),
            '\x08' => written.push_str("\\b"),
            '\n' => written.push_str("\\n"),
            '\r' => written.push_str("\\r"),
            '\t' => written.push_str("\\t"),
            _ if c == quote || c == '\\' => written.extend(['\\', c]),
            _ if c.is_control() && escapes_by_code => written.push_str(&format!("\\x{:x};", u32::from(c))),
            _ => written.push(c),
        }
    }
    written.push(quote);
    written
}

/// The start of some code, on one line.
pub fn excerpt(source: &str, length: usize) -> String {
    let mut code = source.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
    let start: String = code.by_ref().take(length).collect();
    if code.next().is_some() { start + "…" } else { start }
}
