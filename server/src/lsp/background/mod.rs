//! What the server does unasked: analysing open documents, indexing the workspace, watching the disk and freeing memory.

mod analyse;
mod index;
mod pause;
mod tidy;
mod watch;

use std::sync::Arc;

pub(super) use index::index;

use super::session::LspSession;

pub(super) fn start_analysing(session: &Arc<LspSession>) {
    tokio::spawn(analyse::keep_analysing(session.clone()));
    tokio::spawn(pause::keep_waiting(session.clone()));
    tokio::spawn(tidy::keep_tidying(session.clone()));
}

pub(super) fn start_watching(session: &Arc<LspSession>) {
    tokio::spawn(watch::register(session.clone()));
    tokio::spawn(watch::keep_sweeping(session.clone()));
}
