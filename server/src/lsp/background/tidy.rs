//! Gives memory back a moment after a document is closed.

use std::sync::Arc;
use std::time::Duration;

use crate::lsp::session::LspSession;
use crate::memory;

/// An editor often closes one document just before it opens the next.
const PAUSE: Duration = Duration::from_secs(2);

pub(super) async fn keep_tidying(session: Arc<LspSession>) {
    loop {
        session.closed.notified().await;
        while tokio::time::timeout(PAUSE, session.closed.notified()).await.is_ok() {}
        if session.state().documents.is_empty() {
            session.change_surroundings(|_, host| host.shed());
        }
        _ = tokio::task::spawn_blocking(memory::give_back).await;
    }
}
