//! Cuts the text on a pipe into inputs: the fewest whole lines that leave no form open.

use std::io::{self, BufRead, Read};

use schemeflow_syntax::{SyntaxKind, is_unfinished, parse};

use crate::cli::tell;
use crate::disk::read_stream;

/// How far into a file its encoding may be declared.
const HEADER_BYTES: usize = 512;

/// Up to this length, an unfinished input is simply scanned again for each new line.
const MAX_RESCANNED: usize = 2_000;

#[derive(Default)]
pub(super) struct Pipe {
    bytes_read: usize,
    /// The lines that are left, last first, once the stream has been read to its end.
    rest: Option<Vec<String>>,
    has_guessed: bool,
}

impl Pipe {
    pub(super) fn next_input(&mut self) -> Result<Option<String>, String> {
        let mut input = GatheredLines::default();
        while let Some(line) = self.next_line().map_err(|why| format!("cannot read the input: {why}"))? {
            if input.ends_with(&line) {
                break;
            }
        }
        Ok(Some(input.text).filter(|text| !text.is_empty()))
    }

    /// It reads no further than it must, since the program shares the stream.
    fn next_line(&mut self) -> Result<Option<String>, String> {
        if let Some(rest) = &mut self.rest {
            return Ok(rest.pop());
        }
        let (mut bytes, start) = (Vec::new(), self.bytes_read);
        self.bytes_read += io::stdin().lock().read_until(b'\n', &mut bytes).map_err(|error| error.to_string())?;
        if !starts_a_file(&bytes, start) {
            let line = String::from_utf8(bytes).or_else(|error| self.decode(error.as_bytes()))?;
            return Ok(Some(line).filter(|line| !line.is_empty()));
        }
        let text = self.decode(bytes.chain(io::stdin().lock()))?;
        // Guile's script header runs to a line of its own.
        let header = text.find("\n!#").filter(|_| text.starts_with("#!")).map_or(0, |end| end + "\n!#".len());
        let mut lines: Vec<String> = text[header..].split_inclusive('\n').rev().map(str::to_owned).collect();
        let first = text[..header].to_owned() + &lines.pop().unwrap_or_default();
        self.rest = Some(lines);
        Ok(Some(first))
    }

    fn decode(&mut self, stream: impl Read) -> Result<String, String> {
        let decoded = read_stream(stream)?;
        if decoded.guess.is_some() && !std::mem::replace(&mut self.has_guessed, true) {
            tell("the input is not all UTF-8, and the rest was read as Windows-1252 (Latin-1)");
        }
        Ok(decoded.text)
    }
}

/// Whether the line at this offset shows a saved file, which can only be understood whole.
fn starts_a_file(line: &[u8], offset: usize) -> bool {
    let is_wide = line.contains(&0) || matches!(line, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let is_script = line.starts_with(b"#!/") || line.starts_with(b"#! ");
    let names_encoding = line.starts_with(b";") && memchr::memmem::find(line, b"coding:").is_some();
    offset == 0 && (is_wide || is_script) || offset < HEADER_BYTES && names_encoding
}

/// Lines that are gathered until no form is open.
#[derive(Default)]
struct GatheredLines {
    text: String,
    /// How many lists are open at `counted`, which is never inside a string or a comment.
    depth: isize,
    counted: usize,
    is_within_text: bool,
}

impl GatheredLines {
    /// Adds a line, and says whether it is the last.
    fn ends_with(&mut self, line: &str) -> bool {
        self.text += line;
        (self.text.len() <= MAX_RESCANNED || self.may_be_closed(line)) && !is_unfinished(&self.text)
    }

    fn may_be_closed(&mut self, line: &str) -> bool {
        let uncounted = &self.text[self.counted..];
        if self.is_within_text && !line.contains(['"', '#']) {
            return false;
        }
        // What no closers can finish stops inside a string or a comment.
        let closers = ")".repeat(uncounted.matches(['(', '[']).count());
        self.is_within_text = is_unfinished(&format!("{uncounted}{closers} end"));
        if self.is_within_text {
            return false;
        }
        let tokens = parse(uncounted).syntax().descendants_with_tokens().map(|element| element.kind());
        self.depth +=
            tokens.map(|kind| isize::from(kind.is_open()) - isize::from(kind == SyntaxKind::Close)).sum::<isize>();
        self.counted = self.text.len();
        self.depth <= 0
    }
}
