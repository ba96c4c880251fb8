//! Reading a file that may be of any kind and size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use schemeflow_analysis::{MAX_FILE_BYTES, too_large};

use super::decode::{Decoded, decode};

pub(super) const NOT_A_FILE: &str = "it is not a regular file";

/// A regular file and its length. Opening a FIFO would wait for a writer, and a device may never end.
pub(super) fn open(path: &Path) -> Result<(File, u64), String> {
    let metadata = path.metadata().map_err(|error| reason(path, &error))?;
    if !metadata.is_file() {
        return Err(if metadata.is_dir() { "it is a folder" } else { NOT_A_FILE }.to_owned());
    }
    Ok((File::open(path).map_err(|error| reason(path, &error))?, metadata.len()))
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let (file, length) = open(path)?;
    if length > MAX_FILE_BYTES as u64 { Err(too_large()) } else { up_to_limit(file, length as usize) }
}

/// The text of a file, or why there is none.
pub(super) fn read_file(path: &Path) -> Result<Decoded, String> {
    decode(read_bytes(path)?)
}

pub(crate) fn read_stream(stream: impl Read) -> Result<Decoded, String> {
    decode(up_to_limit(stream, 0)?)
}

fn up_to_limit(stream: impl Read, expected_bytes: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(expected_bytes + 1);
    stream.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Whether a file is in UTF-8, or says by its byte-order mark that it is in UTF-16.
pub(crate) fn is_plain_to_editors(path: &Path) -> bool {
    let Ok(bytes) = read_bytes(path) else { return true };
    let is_marked = matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) && !bytes[2..].starts_with(&[0, 0]);
    is_marked || std::str::from_utf8(&bytes).is_ok() && !bytes.contains(&0)
}

pub(super) fn reason(path: &Path, error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound if path.is_symlink() => "it is a link to nothing".to_owned(),
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission to read it is denied".to_owned(),
        _ => error.to_string(),
    }
}
