//! Shows the client work that takes a while, and lets its user stop that.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;
use tokio::sync::{oneshot, watch};
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    NumberOrString, ProgressParams, ProgressParamsValue, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

/// Shorter work shows nothing.
const DELAY: Duration = Duration::from_secs(1);

/// The work that the user may stop, by its token.
#[derive(Default)]
pub(super) struct Stoppable(Mutex<FxHashMap<NumberOrString, oneshot::Sender<()>>>);

impl Stoppable {
    fn all(&self) -> MutexGuard<'_, FxHashMap<NumberOrString, oneshot::Sender<()>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn stop(&self, token: &NumberOrString) {
        self.all().remove(token).into_iter().for_each(|stop| _ = stop.send(()));
    }

    /// Shows work that has gone on for a while, until this is dropped. It ends only if the user stops the work.
    pub(super) async fn until_stopped(&self, client: &Client, title: &str) {
        tokio::time::sleep(DELAY).await;
        let (token, (stop, stopped), (_working, ended)) = (new_token("work"), oneshot::channel(), watch::channel(0));
        self.all().retain(|_, stop| !stop.is_closed());
        self.all().insert(token.clone(), stop);
        let begin = WorkDoneProgressBegin { title: title.to_owned(), cancellable: Some(true), ..Default::default() };
        tokio::spawn(show(client.clone(), token, begin, ended));
        _ = stopped.await;
    }
}

pub(super) fn new_token(kind: &str) -> NumberOrString {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    NumberOrString::String(format!("schemeflow/{kind}/{}", COUNT.fetch_add(1, Ordering::Relaxed)))
}

/// Ends when the sender is dropped.
pub(super) async fn show(
    client: Client,
    token: NumberOrString,
    begin: WorkDoneProgressBegin,
    mut percentage: watch::Receiver<u32>,
) {
    let created = client.send_request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() });
    if created.await.is_err() {
        return;
    }
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        client.send_notification::<Progress>(params)
    };
    send(WorkDoneProgress::Begin(begin)).await;
    while percentage.changed().await.is_ok() {
        let percentage = Some(*percentage.borrow_and_update());
        send(WorkDoneProgress::Report(WorkDoneProgressReport { percentage, ..Default::default() })).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use tower_lsp::jsonrpc::{ErrorCode, Result};

    use crate::lsp::capabilities::Capabilities;
    use crate::lsp::workers::Pace;

    #[tokio::test]
    async fn long_work_ends_when_its_user_stops_it() {
        let (service, _socket) = crate::lsp::backend::service();
        let session = &service.inner().session;
        session.state().capabilities = Capabilities(json!({ "window": { "workDoneProgress": true } })).into();
        let endless = session.ask(Pace::Patient, |context| {
            loop {
                context.snapshot.poll();
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        });
        let stopping = async {
            while session.stoppable.all().is_empty() {
                tokio::time::sleep(super::DELAY / 10).await;
            }
            let token = session.stoppable.all().keys().next().unwrap().clone();
            session.stoppable.stop(&token);
        };
        let (answer, ()): (Result<()>, ()) = tokio::join!(endless, stopping);
        assert_eq!(answer.unwrap_err().code, ErrorCode::RequestCancelled);
    }
}
