use std::ops::Range;

use serde_json::{Value, json};

/// The client's copy of a text. Columns count UTF-16 units.
#[derive(Clone, Debug)]
pub struct Document {
    pub uri: String,
    pub text: String,
    pub version: i32,
}

impl Document {
    /// Parameters that name the document.
    pub fn params(&self) -> Value {
        json!({ "textDocument": { "uri": self.uri } })
    }

    /// Parameters for the start of a snippet, as [`find`] finds it.
    pub fn at(&self, snippet: &str) -> Value {
        self.at_offset(find(&self.text, snippet).start)
    }

    pub fn at_offset(&self, offset: usize) -> Value {
        json!({ "textDocument": { "uri": self.uri }, "position": self.position(offset) })
    }

    /// Parameters for a range of bytes.
    pub fn over(&self, bytes: Range<usize>) -> Value {
        let range = json!({ "start": self.position(bytes.start), "end": self.position(bytes.end) });
        json!({ "textDocument": { "uri": self.uri }, "range": range })
    }

    fn line_starts(&self) -> impl Iterator<Item = usize> {
        let bytes = self.text.as_bytes();
        let ends_line =
            move |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1))
    }

    pub fn position(&self, offset: usize) -> Value {
        let (line, start) = self.line_starts().take_while(|&start| start <= offset).enumerate().last().unwrap();
        json!({ "line": line, "character": self.text[start..offset].encode_utf16().count() })
    }

    pub fn offset(&self, position: &Value) -> usize {
        let mut offset = self.line_starts().nth(position["line"].as_u64().unwrap() as usize).unwrap();
        let mut units = position["character"].as_u64().unwrap() as usize;
        while units > 0 {
            let next = self.text[offset..].chars().next().unwrap();
            (offset, units) = (offset + next.len_utf8(), units - next.len_utf16());
        }
        offset
    }

    pub fn bytes(&self, range: &Value) -> Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    pub fn slice(&self, range: &Value) -> &str {
        &self.text[self.bytes(range)]
    }

    /// The text as a list of `TextEdit`s would leave it.
    pub fn edited(&self, edits: &Value) -> String {
        let mut edits: Vec<_> =
            super::items(edits).iter().map(|it| (self.bytes(&it["range"]), &it["newText"])).collect();
        edits.sort_by_key(|(range, _)| range.start);
        let mut text = self.text.clone();
        edits.into_iter().rev().for_each(|(range, new)| text.replace_range(range, new.as_str().unwrap()));
        text
    }
}

/// Where a snippet is, not counting places inside a longer name. `x@2` is the second `x`.
pub fn find(text: &str, snippet: &str) -> Range<usize> {
    let numbered = snippet.rsplit_once('@').and_then(|(snippet, nth)| Some((snippet, nth.parse::<usize>().ok()?)));
    let (snippet, nth) = numbered.unwrap_or((snippet, 1));
    let found =
        occurrences(text, snippet).nth(nth - 1).unwrap_or_else(|| panic!("no {snippet} number {nth} in {text}"));
    found..found + snippet.len()
}

pub fn occurrences<'a>(text: &'a str, snippet: &'a str) -> impl Iterator<Item = usize> {
    let is_name = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || "_!?*<>=/+-".contains(c));
    text.match_indices(snippet).map(|(at, _)| at).filter(move |&at| {
        let joins_before = is_name(snippet.chars().next()) && is_name(text[..at].chars().next_back());
        let joins_after = is_name(snippet.chars().next_back()) && is_name(text[at + snippet.len()..].chars().next());
        !joins_before && !joins_after
    })
}
