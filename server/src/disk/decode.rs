//! From the bytes of a file, as some editor saved them, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file's start is searched for signs of its encoding.
const SAMPLE_BYTES: usize = 512;

pub(crate) struct Decoded {
    /// A UTF-8 file keeps its byte-order mark, so that offsets in the text are offsets in the file.
    pub(crate) text: String,
    /// What had to be guessed.
    pub(crate) guess: Option<String>,
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<Decoded, String> {
    let certain = |text| Ok(Decoded { text, guess: None });
    if let Some(text) = utf32(&bytes) {
        return certain(text);
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).filter(|&encoding| encoding != UTF_8);
    if let Some(encoding) = marked.or_else(|| unmarked_utf16(&bytes)) {
        return certain(encoding.decode_with_bom_removal(&bytes).0.into_owned());
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return certain(text),
        Err(error) => error.into_bytes(),
    };
    if bytes.contains(&0) {
        return Err("it is not a text file".to_owned());
    }
    match declared(&bytes) {
        Some(encoding) => certain(encoding.decode_without_bom_handling(&bytes).0.into_owned()),
        None => Ok(legacy(&bytes)),
    }
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let (mark, units) = bytes.as_chunks::<4>().0.split_first()?;
    let read = [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|read| read(*mark) == 0xfeff)?;
    Some(units.iter().map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

/// Code is mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let is_high_byte =
        |at: usize| units.iter().filter(|unit| unit[at] == 0 && unit[1 - at] != 0).count() * 3 > units.len();
    is_high_byte(1).then_some(UTF_16LE).or(is_high_byte(0).then_some(UTF_16BE))
}

/// The encoding in a `coding: NAME` comment, as Emacs and Guile read it.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SAMPLE_BYTES)]);
    let rest = start.split_once("coding:")?.1.trim_start();
    let name = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_').next()?;
    let name = ["-unix", "-dos", "-mac"].iter().fold(name, |name, line_ends| name.trim_end_matches(line_ends));
    let named = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    named(name).or_else(|| named(&name.replace('-', ""))).filter(|it| it.is_ascii_compatible() && *it != UTF_8)
}

/// Windows-1252, of which Latin-1 is a part. A UTF-8 file with a few stray bytes keeps its other characters.
fn legacy(bytes: &[u8]) -> Decoded {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let wide: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let text = if wide >= stray {
        bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), windows(chunk.invalid())]).collect()
    } else {
        windows(bytes).into_owned()
    };
    let line = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count()) + 1;
    let guess = format!(
        "line {line} is not UTF-8, and was read as Windows-1252 (Latin-1); \
         if that is wrong, save the file as UTF-8 or start it with `; coding: NAME`"
    );
    Decoded { text, guess: Some(guess) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> (String, bool) {
        let Decoded { text, guess } = decode(bytes.to_vec()).unwrap();
        (text, guess.is_some())
    }

    #[test]
    fn a_declared_encoding_is_no_guess() {
        assert_eq!(decoded(b"; -*- coding: koi8-r-unix -*-\n\xc4\xc1").0, "; -*- coding: koi8-r-unix -*-\nда");
        assert_eq!(decoded(b"; coding: latin-1\n\xe9"), ("; coding: latin-1\né".to_owned(), false));
        assert_eq!(decoded(b"\x93\xe9\x94"), ("“é”".to_owned(), true));
    }

    #[test]
    fn a_stray_byte_does_not_spoil_utf8() {
        assert_eq!(decoded(b"\xce\xbb \xe9"), ("λ é".to_owned(), true));
    }

    #[test]
    fn wide_encodings_are_recognised() {
        assert_eq!(decoded(b"(\0a\0)\0").0, "(a)");
        assert_eq!(decoded(b"\0(\0a\0)").0, "(a)");
        assert_eq!(decoded(b"\xff\xfe\0\0a\0\0\0").0, "a");
    }

    #[test]
    fn a_binary_file_is_refused() {
        assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec()).is_err());
    }
}
