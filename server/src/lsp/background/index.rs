//! Reads the headers of the workspace's files ahead of need. A question that needs them sooner reads them itself.

use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::watch;
use tower_lsp::lsp_types::WorkDoneProgressBegin;

use crate::lsp::progress;
use crate::lsp::session::LspSession;
use crate::lsp::workers::Pace;

const FILES_A_STEP: usize = 100;

pub(in crate::lsp) async fn index(session: Arc<LspSession>, roots: Vec<PathBuf>) {
    let (percentage, watcher) = watch::channel(0);
    if !roots.is_empty() && session.capabilities().has("window/workDoneProgress") {
        let title = "Indexing Scheme files".to_owned();
        let begin = WorkDoneProgressBegin { title, percentage: Some(0), ..Default::default() };
        tokio::spawn(progress::show(session.client.clone(), progress::new_token("index"), begin, watcher));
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
