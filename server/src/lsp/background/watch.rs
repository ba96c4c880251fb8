//! Hears of changes on disk. The client is asked to watch, but not every client can, and none watches library
//! paths, so the server also looks for itself. It polls, since much that it depends on is a path that does not exist
//! yet, which the system cannot be asked to watch.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tower_lsp::lsp_types::Registration;

use crate::config;
use crate::disk::{EXTENSIONS, IGNORE_FILES};
use crate::lsp::session::LspSession;

const MIN_SWEEP_INTERVAL: Duration = Duration::from_secs(1);

/// The wait between sweeps is at least this many times what a sweep takes.
const REST_FACTOR: u32 = 200;

const MAX_SWEEP_INTERVAL: Duration = Duration::from_secs(30);

pub(super) async fn register(session: Arc<LspSession>) {
    if !session.capabilities().has("workspace/didChangeWatchedFiles/dynamicRegistration") {
        return;
    }
    let others =
        IGNORE_FILES.into_iter().chain([config::FILE_NAME, "Makefile", "*.egg", "Akku.manifest"]).map(str::to_owned);
    let names = EXTENSIONS.map(|extension| format!("*.{extension}")).into_iter().chain(others);
    let watchers: Vec<_> = names.map(|name| json!({ "globPattern": format!("**/{name}") })).collect();
    let registration = Registration {
        id: "schemeflow/watch".to_owned(),
        method: "workspace/didChangeWatchedFiles".to_owned(),
        register_options: Some(json!({ "watchers": watchers })),
    };
    _ = session.client.register_capability(vec![registration]).await;
}

pub(super) async fn keep_sweeping(session: Arc<LspSession>) {
    let mut interval = MIN_SWEEP_INTERVAL;
    loop {
        tokio::time::sleep(interval).await;
        let started = Instant::now();
        session.look_at_disk().await;
        interval = (started.elapsed() * REST_FACTOR).clamp(MIN_SWEEP_INTERVAL, MAX_SWEEP_INTERVAL);
    }
}
