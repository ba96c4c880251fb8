//! Cuts the input into messages. A bad one costs only itself.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

/// A longer message is skipped.
const MAX_MESSAGE_BYTES: u64 = 128 << 20;

/// A header line is read in pieces of at most this size.
const MAX_HEADER_BYTES: u64 = 8 << 10;

const LENGTH_HEADER: &str = "content-length:";

/// The next message, or why it is not JSON. `None` at the end of the input.
pub(crate) fn read(input: &mut impl BufRead) -> Option<Result<Value, String>> {
    let length = read_length(input)?;
    let mut content = input.take(length);
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut content, &mut io::sink()).ok()?;
        return Some(Err(format!("the message is larger than the limit of {} MiB", MAX_MESSAGE_BYTES >> 20)));
    }
    let mut body = Vec::new();
    content.read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    let mended = || serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body)));
    Some(serde_json::from_slice(&body).or_else(|_| mended()).map_err(|error| error.to_string()))
}

/// Skips whatever comes before a `Content-Length` header, so that the stream recovers from a wrong length.
fn read_length(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.rsplit_once(LENGTH_HEADER) {
            Some((_, number)) => length = number.trim().parse().ok(),
            None if line.trim().is_empty() && length.is_some() => return length,
            None => {}
        }
    }
}

/// Replaces each unpaired `\ud800` with U+FFFD, which is one UTF-16 unit too, so positions hold.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (kept, length) = match unit(rest) {
            Some(0xd800..=0xdbff) if matches!(unit(&rest[6..]), Some(0xdc00..=0xdfff)) => (&rest[..12], 12),
            Some(0xd800..=0xdfff) => ("\\ufffd", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended.push_str(kept);
        rest = &rest[length..];
    }
    mended + rest
}

pub(crate) fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_unpaired_surrogates_are_replaced() {
        let mended = without_lone_surrogates(r#""\ud800 \ud83d\ude00 \\ud800 \ude00\n\ud83d""#);
        assert_eq!(mended, r#""\ufffd \ud83d\ude00 \\ud800 \ufffd\n\ufffd""#);
    }

    #[test]
    fn the_stream_recovers_from_a_length_that_is_too_short() {
        let mut input = &b"Content-Length: 2\r\n\r\n[1,2]CONTENT-LENGTH:1\nOther: x\n\n7"[..];
        assert!(matches!(read(&mut input), Some(Err(_))));
        assert_eq!(read(&mut input), Some(Ok(7.into())));
        assert_eq!(read(&mut input), None);
    }
}
