//! Notices that the user has stopped typing.

use std::sync::Arc;
use std::time::Duration;

use crate::lsp::session::LspSession;

const PAUSE: Duration = Duration::from_secs(1);

pub(super) async fn keep_waiting(session: Arc<LspSession>) {
    loop {
        session.edited.notified().await;
        while tokio::time::timeout(PAUSE, session.edited.notified()).await.is_ok() {}
        session.settle();
    }
}
