//! Program text made safe for the places it is shown in.

use std::fmt::Write;

/// Whether a character could command a terminal, or reorder the text around it.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with unprintable characters written as Scheme escapes.
pub(crate) fn plain(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            _ = write!(line, "\\x{:x};", u32::from(c));
        } else {
            line.push(c);
        }
    }
    line
}

/// Like [`plain`], but it keeps line breaks.
pub(crate) fn plain_lines(text: &str) -> String {
    text.lines().map(|line| plain(&line.replace('\t', "    "))).collect::<Vec<_>>().join("\n")
}

/// For a pop-up message, in which VS Code makes a link of `[text](target)`.
pub(crate) fn unlinked(text: &str) -> String {
    plain_lines(text).replace("](", "] (")
}

/// A run of backticks that nothing in `text` can close.
fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}

/// A Markdown code span, inside which nothing is markup.
pub(crate) fn code_span(text: &str) -> String {
    let (text, fence) = (plain(text), fence(text, 1));
    let padding = if fence.len() > 1 || text.is_empty() { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

pub(crate) fn code_block(language: &str, text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}{language}\n{}\n{fence}", plain_lines(text))
}

/// JSON on one line, also for a reader that ends lines where Unicode does, as Node and Python do.
pub(crate) fn json_line(value: &impl serde::Serialize) -> serde_json::Result<String> {
    let mut line = serde_json::to_string(value)?;
    for line_end in ['\u{85}', '\u{2028}', '\u{2029}'] {
        if !line.is_ascii() {
            line = line.replace(line_end, &format!("\\u{:04x}", u32::from(line_end)));
        }
    }
    Ok(line + "\n")
}

/// A quoted Graphviz label. Graphviz reads backslash escapes and HTML entities even there.
pub(crate) fn dot_string(text: &str) -> String {
    let escaped = plain_lines(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace('\n', "\\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backticks_cannot_close_a_span_or_block() {
        assert_eq!(code_span("a`` [x](y)"), "``` a`` [x](y) ```");
        assert_eq!(code_span("a\n\n<b>"), "`a\\xa;\\xa;<b>`");
        assert_eq!(code_block("text", "```\n# big"), "````text\n```\n# big\n````");
    }

    #[test]
    fn graphviz_escapes_are_disarmed() {
        assert_eq!(dot_string("\"\\N&lt;\u{1b}"), r#""\"\\N&amp;lt;\\x1b;""#);
    }
}
