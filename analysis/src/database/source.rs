//! From a file to its data.

use std::path::Path;
use std::sync::Arc;

use schemeflow_syntax::{Forms, Parse, Reading, Spans};
use tracing::debug_span;

use super::{Db, File, too_large};
use crate::MAX_FILE_BYTES;

/// Sets how many results of each large query are kept from one edit to the next, given the usual number.
pub(super) fn keep(db: &mut dyn Db, count: &dyn Fn(usize) -> usize) {
    parse::set_lru_capacity(db, count(32));
    data::set_lru_capacity(db, count(128));
    forms::set_lru_capacity(db, count(128));
}

/// What is on disk. It is never evicted, because a second reading might not match results made from the first.
#[salsa::tracked]
fn saved_text(db: &dyn Db, file: File) -> Result<Arc<str>, String> {
    read_disk(db, file)
}

fn read_disk(db: &dyn Db, file: File) -> Result<Arc<str>, String> {
    file.changes(db);
    db.disk().read(file.path(db))
}

/// The text to analyse, or why there is none.
pub(crate) fn text(db: &dyn Db, file: File) -> Result<&Arc<str>, String> {
    match file.buffer(db) {
        Some(buffer) if buffer.len() > MAX_FILE_BYTES => Err(too_large()),
        Some(buffer) => Ok(buffer),
        None => saved_text(db, file).as_ref().map_err(String::clone),
    }
}

/// The text without keeping it, for a pass over the whole workspace.
pub(crate) fn glimpse(db: &dyn Db, file: File) -> Option<Arc<str>> {
    if file.is_open(db) { text(db, file).ok().cloned() } else { read_disk(db, file).ok() }
}

#[salsa::tracked(returns(copy))]
pub(crate) fn is_readable(db: &dyn Db, file: File) -> bool {
    text(db, file).is_ok()
}

/// A buffer's reading, or that of a closed file which was just glimpsed.
fn shared_reading(db: &dyn Db, file: File) -> Option<Reading> {
    let text = text(db, file).map_or("", |text| text);
    if file.is_open(db) { Some(db.readings().of_buffer(text)) } else { db.readings().glimpsed(text) }
}

#[salsa::tracked(lru = 1)]
pub(crate) fn parse(db: &dyn Db, file: File) -> Parse {
    let afresh = || schemeflow_syntax::parse(text(db, file).map_or("", |text| text));
    shared_reading(db, file).map_or_else(afresh, |reading| reading.parse)
}

#[salsa::tracked(no_eq, lru = 1)]
fn data(db: &dyn Db, file: File) -> (Arc<Forms>, Arc<Spans>) {
    let _timed = debug_span!("read", file = %file.path(db).display()).entered();
    if let Some(Reading { forms, spans, .. }) = shared_reading(db, file) {
        return (forms, spans);
    }
    let (forms, spans) = schemeflow_syntax::read(parse(db, file));
    (forms.into(), spans.into())
}

#[salsa::tracked(lru = 1)]
pub(crate) fn forms(db: &dyn Db, file: File) -> Arc<Forms> {
    data(db, file).0.clone()
}

/// The data without keeping those of a closed file, for a pass over the whole workspace.
pub(super) fn glimpse_forms(db: &dyn Db, file: File) -> Arc<Forms> {
    if file.is_open(db) {
        return Arc::clone(forms(db, file));
    }
    db.readings().glimpse(&glimpse(db, file).unwrap_or_default())
}

/// Runs each large query on a buffer that does not exist.
pub(super) fn read_nothing(db: &dyn Db) {
    let nothing = db.file_at(Path::new(""));
    let _ = (parse(db, nothing), data(db, nothing), forms(db, nothing));
}

pub(crate) fn spans(db: &dyn Db, file: File) -> &Spans {
    &data(db, file).1
}
