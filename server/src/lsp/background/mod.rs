//! What the server does unasked: analysing open documents, indexing the workspace, and watching the disk.

mod analyse;
mod index;
mod watch;

use std::sync::Arc;

pub(super) use index::index;

use super::session::Session;

pub(super) fn start_analysing(session: &Arc<Session>) {
    tokio::spawn(analyse::keep_analysing(session.clone()));
}

pub(super) fn start_watching(session: &Arc<Session>) {
    tokio::spawn(watch::register(session.clone()));
    tokio::spawn(watch::keep_sweeping(session.clone()));
}
