//! Changing the blanks of a file, and no other byte of it.

use std::io::Write;
use std::path::Path;

use schemeflow_syntax::{TextEdit, apply};

use super::decode::decode;
use super::read::read_bytes;

/// Makes edits that take and give only ASCII blanks. `text` is the file as it was read. The file is replaced in one
/// step, and only if the new bytes read as the edited text.
pub(crate) fn rewrite(path: &Path, text: &str, edits: &[TextEdit]) -> Result<(), String> {
    let real = dunce::canonicalize(path).map_err(|error| error.to_string())?;
    let bytes = read_bytes(&real)?;
    let reads_as = |bytes: &[u8], text: &str| decode(bytes.to_vec()).is_ok_and(|read| read.text == text);
    if !reads_as(&bytes, text) {
        return Err("it changed while it was being formatted".to_owned());
    }
    let wanted = apply(text, edits);
    let mut ways = UNITS.into_iter().filter_map(|(width, at)| spliced(&bytes, width, at, text, edits));
    let new = ways.find(|new| reads_as(new, &wanted)).ok_or("its encoding could not be kept")?;
    replace(&real, &new).map_err(|error| format!("it cannot be written: {error}"))
}

/// How many bytes an ASCII character may take, and which of them is not zero.
const UNITS: [(usize, usize); 5] = [(1, 0), (2, 0), (2, 1), (4, 0), (4, 3)];

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b'\x0b' | b'\x0c')
}

/// No encoding that we read uses a blank's code inside another character, so the text's `n`th blank is the file's.
fn spliced(bytes: &[u8], width: usize, at: usize, text: &str, edits: &[TextEdit]) -> Option<Vec<u8>> {
    let unit = |byte: u8| (0..width).map(move |index| if index == at { byte } else { 0 });
    let units = bytes.chunks_exact(width).enumerate();
    let in_file = units.filter(|(_, own)| is_blank(own[at]) && own.iter().copied().eq(unit(own[at])));
    let in_text = text.bytes().enumerate().filter(|&(_, byte)| is_blank(byte));
    let blanks: Vec<(usize, usize)> = in_text.zip(in_file).map(|((old, _), (index, _))| (old, index * width)).collect();
    let place = |offset: usize| {
        let next = blanks.partition_point(|&(old, _)| old < offset);
        let before = blanks[..next].last().filter(|&&(old, _)| old + 1 == offset).map(|&(_, byte)| byte + width);
        let on = blanks.get(next).filter(|&&(old, _)| old == offset).map(|&(_, byte)| byte);
        on.or(before).or((offset == text.len()).then_some(bytes.len()))
    };
    let (mut new, mut done) = (Vec::with_capacity(bytes.len()), 0);
    for edit in edits {
        new.extend(bytes.get(done..place(edit.range.start().into())?)?);
        new.extend(edit.text.bytes().flat_map(unit));
        done = place(edit.range.end().into())?;
    }
    new.extend(bytes.get(done..)?);
    Some(new)
}

fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let metadata = path.metadata()?;
    if metadata.permissions().readonly() {
        return Err(std::io::Error::other("it is read-only"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    draft.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        // Only root may give a file away, and only root's run needs to.
        _ = std::os::unix::fs::fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
