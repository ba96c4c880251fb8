//! Reads the headers of the workspace's files ahead of need. A question that needs them sooner reads them itself.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    NumberOrString, ProgressParams, ProgressParamsValue, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use crate::lsp::session::Session;
use crate::lsp::workers::Pace;

const FILES_A_STEP: usize = 100;

pub(in crate::lsp) async fn index(session: Arc<Session>, roots: Vec<PathBuf>) {
    let (percentage, watcher) = watch::channel(0);
    if !roots.is_empty() && session.capabilities().has("window/workDoneProgress") {
        tokio::spawn(show_progress(session.client.clone(), watcher));
    }
    let listing = session.ask(Pace::Prompt, move |context| {
        roots.iter().flat_map(|root| context.snapshot.files_under(root)).collect::<Vec<_>>()
    });
    let files = listing.await.unwrap_or_default();
    // From the end, so that a question that needs the index and reads from the start shares the work.
    for (step, some) in files.rchunks(FILES_A_STEP).map(<[_]>::to_vec).enumerate() {
        percentage.send_replace((step * FILES_A_STEP * 100 / files.len()) as u32);
        _ = session.ask(Pace::Prompt, move |context| some.iter().for_each(|&file| context.snapshot.index(file))).await;
    }
    // The analyser passes on what was skipped.
    session.changed.notify_one();
}

/// Ends when the sender is dropped.
async fn show_progress(client: Client, mut percentage: watch::Receiver<u32>) {
    static RUNS: AtomicU32 = AtomicU32::new(0);
    let token = NumberOrString::String(format!("schemeflow/index/{}", RUNS.fetch_add(1, Ordering::Relaxed)));
    let created = client.send_request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() });
    if created.await.is_err() {
        return;
    }
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        client.send_notification::<Progress>(params)
    };
    let title = "Indexing Scheme files".to_owned();
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, percentage: Some(0), ..Default::default() })).await;
    while percentage.changed().await.is_ok() {
        let percentage = Some(*percentage.borrow_and_update());
        send(WorkDoneProgress::Report(WorkDoneProgressReport { percentage, ..Default::default() })).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
