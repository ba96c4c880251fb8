//! From a file to its data.

use std::sync::{Arc, Mutex, PoisonError};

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

/// The buffer that was read last. Salsa has no access to a query's earlier result, from which an edit keeps the most.
#[derive(Default)]
pub(crate) struct LastReading(Mutex<Option<Reading>>);

impl LastReading {
    fn of(&self, text: &str) -> Reading {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last.take().and_then(|it| if it.parse.text() == text { Some(it) } else { it.edited(text) });
        last.insert(known.unwrap_or_else(|| Reading::of(text))).clone()
    }

    pub(super) fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

fn buffer_reading(db: &dyn Db, file: File) -> Option<Reading> {
    file.is_open(db).then(|| db.last_reading().of(text(db, file).map_or("", |text| text)))
}

#[salsa::tracked(lru = 1)]
pub(crate) fn parse(db: &dyn Db, file: File) -> Parse {
    let saved = || schemeflow_syntax::parse(text(db, file).map_or("", |text| text));
    buffer_reading(db, file).map_or_else(saved, |reading| reading.parse)
}

#[salsa::tracked(no_eq, lru = 1)]
fn data(db: &dyn Db, file: File) -> (Arc<Forms>, Arc<Spans>) {
    let _timed = debug_span!("read", file = %file.path(db).display()).entered();
    if let Some(Reading { forms, spans, .. }) = buffer_reading(db, file) {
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
    schemeflow_syntax::read(&schemeflow_syntax::parse(&glimpse(db, file).unwrap_or_default())).0.into()
}

pub(crate) fn spans(db: &dyn Db, file: File) -> &Spans {
    &data(db, file).1
}
