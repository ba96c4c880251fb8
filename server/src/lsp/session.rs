//! The server's state, the changes to it, and the asking of questions on worker threads.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use schemeflow_analysis::{Cancelled, FileId, Host};
use serde_json::Value;
use tokio::sync::Notify;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{MessageType, TextDocumentContentChangeEvent, Url};

use super::capabilities::Capabilities;
use super::context::RequestContext;
use super::documents::{Document, Documents, path_of};
use super::progress::Stoppable;
use super::settings::ClientSettings;
use super::workers::Pace;
use crate::config::FileSets;
use crate::disk::{DiskOptions, FileSystem};
use crate::lines::Lines;
use crate::printable::unlinked;

pub(super) struct LspSession {
    pub(super) client: Client,
    pub(super) disk: Arc<FileSystem>,
    /// Told of every change.
    pub(super) changed: Notify,
    pub(super) edited: Notify,
    pub(super) closed: Notify,
    pub(super) stoppable: Stoppable,
    state: Mutex<ServerState>,
}

pub(super) struct ServerState {
    host: Host,
    pub(super) documents: Arc<Documents>,
    /// Further documents of files that are open under several names. The one last edited is in `documents`.
    twins: Vec<(FileId, Document)>,
    pub(super) capabilities: Arc<Capabilities>,
    settings: Arc<ClientSettings>,
    /// Counts changes.
    pub(super) generation: u64,
    /// The generation of the last change that was not to a document: one on disk, or to the settings.
    pub(super) surroundings_changed_in: u64,
    /// The last generation in which some document's analysis was finished.
    pub(super) analysed_in: u64,
}

impl LspSession {
    pub(super) fn new(client: Client) -> Self {
        let disk = Arc::new(FileSystem::watched());
        let (documents, twins, capabilities, settings) = Default::default();
        let host = Host::new(disk.clone());
        let state = ServerState {
            host,
            documents,
            twins,
            capabilities,
            settings,
            generation: 0,
            surroundings_changed_in: 0,
            analysed_in: 0,
        };
        let (changed, edited, closed, stoppable) = Default::default();
        Self { client, disk, changed, edited, closed, stoppable, state: state.into() }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, ServerState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn capabilities(&self) -> Arc<Capabilities> {
        self.state().capabilities.clone()
    }

    fn change(&self) -> MutexGuard<'_, ServerState> {
        let mut state = self.state();
        state.generation += 1;
        self.changed.notify_one();
        state
    }

    pub(super) fn open(&self, uri: Url, version: i32, text: String) {
        let mut state = self.change();
        let (file, lines) = (state.file(&uri), Lines::new(text.into(), state.capabilities.unit()));
        let document = Document::new(uri, version, lines);
        if state.documents.get(&file).is_some_and(|first| first.path != document.path) {
            state.twins.retain(|(_, twin)| twin.path != document.path);
            state.twins.push((file, document));
        } else {
            state.set_document(file, document);
        }
    }

    pub(super) fn edit(&self, uri: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let mut state = self.change();
        let Some((file, document)) = state.document(uri) else {
            return tracing::warn!("ignored a change to {uri}, which is not open");
        };
        let mut document = Document::clone(document);
        document.version = version;
        changes.into_iter().for_each(|change| document.edit(change, state.capabilities.unit()));
        state.set_document(file, document);
        self.edited.notify_one();
    }

    /// The user paused or saved, so findings that were held back are due.
    pub(super) fn settle(&self) {
        let state = self.state();
        if state.documents.values().filter(|document| document.typing().settle()).count() == 0 {
            return;
        }
        if state.capabilities.pulls_diagnostics() {
            let client = self.client.clone();
            tokio::spawn(async move { client.workspace_diagnostic_refresh().await });
        } else {
            self.changed.notify_one();
        }
    }

    pub(super) fn close(&self, uri: &Url) {
        let (mut state, path) = (self.change(), path_of(uri));
        let file = state.file(uri);
        state.surroundings_changed_in = state.generation;
        state.twins.retain(|(_, twin)| twin.path != path);
        if state.documents.get(&file).is_none_or(|document| document.path == path) {
            Arc::make_mut(&mut state.documents).remove(&file);
            match state.twins.iter().find(|(own, _)| *own == file).cloned() {
                Some((_, twin)) => state.set_document(file, twin),
                None => state.host.set_buffer(file, None),
            }
        }
        self.disk.changed(&path, &mut state.host);
        self.closed.notify_one();
    }

    /// Takes in whatever has changed on disk, whether or not the client has said so yet.
    pub(super) async fn look_at_disk(&self) {
        let disk = self.disk.clone();
        let changes = tokio::task::spawn_blocking(move || disk.sweep()).await.unwrap_or_default();
        if !changes.is_empty() {
            self.change_surroundings(|disk, host| disk.apply(&changes, host));
        }
    }

    pub(super) fn change_surroundings(&self, change: impl FnOnce(&FileSystem, &mut Host)) {
        let mut state = self.change();
        state.surroundings_changed_in = state.generation;
        change(&self.disk, &mut state.host);
    }

    pub(super) fn change_roots(&self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        let mut options = self.disk.options();
        options.roots.retain(|root| !removed.contains(root) && !added.contains(root));
        options.roots.extend(added.into_iter().filter(|root| Path::is_absolute(root)));
        self.change_surroundings(|disk, host| disk.set_options(options, host));
    }

    pub(super) fn configure(&self, value: &Value) {
        match ClientSettings::parse(value) {
            Ok(settings) if settings == *self.state().settings => {}
            Ok(settings) => {
                let (engine, library_paths) = (settings.engine(), settings.library_paths());
                let loaded_together = match FileSets::new(settings.loaded_together.as_deref().unwrap_or_default()) {
                    Ok(sets) => sets,
                    Err(problem) => return self.warn(&format!("the schemeflow settings were not applied: {problem}")),
                };
                let options = DiskOptions {
                    engine,
                    library_paths,
                    implementation: settings.implementation.map(Into::into),
                    not_exercised: settings.not_exercised,
                    globals: settings.globals.clone().unwrap_or_default(),
                    loaded_together,
                    indent: settings.indent.clone().into_iter().flatten().collect(),
                    installed_libraries: settings.installed_libraries,
                    ..self.disk.options()
                };
                self.state().settings = Arc::new(settings);
                self.change_surroundings(|disk, host| disk.set_options(options, host));
            }
            Err(problem) => self.warn(&problem),
        }
    }

    pub(super) fn warn(&self, message: &str) {
        let (client, message) = (self.client.clone(), unlinked(message));
        tokio::spawn(async move { client.show_message(MessageType::WARNING, message).await });
    }

    /// Asks about a position or range in a document. If that document is edited first, the question is void.
    pub(super) async fn ask_about<T: Send + 'static>(
        &self,
        uri: &Url,
        pace: Pace,
        question: impl Fn(&RequestContext) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        self.ask_with(self.until_edited(uri), pace, question).await
    }

    /// The same, for an answer that has places in closed files.
    pub(super) async fn ask_across_files<T: Send + 'static>(
        &self,
        uri: &Url,
        pace: Pace,
        question: impl Fn(&RequestContext) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let context = self.until_edited(uri);
        self.look_at_disk().await;
        self.ask_with(context, pace, question).await
    }

    fn until_edited<'u>(&self, uri: &'u Url) -> impl Fn(&ServerState) -> Option<RequestContext> + use<'u> {
        let asked_in = self.state().generation;
        move |state| {
            let is_edited = state.document(uri).is_some_and(|(_, document)| document.changed_in > asked_in);
            if is_edited { None } else { state.context_about(uri) }
        }
    }

    /// Asks again after each change, until there is an answer.
    pub(super) async fn ask<T: Send + 'static>(
        &self,
        pace: Pace,
        question: impl Fn(&RequestContext) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        self.ask_with(|state| Some(state.context()), pace, question).await
    }

    /// The question is void once `context` gives none, or the user stops it.
    pub(super) async fn ask_with<T: Send + 'static>(
        &self,
        context: impl Fn(&ServerState) -> Option<RequestContext>,
        pace: Pace,
        question: impl Fn(&RequestContext) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let title = if pace == Pace::Background { "Analysing Scheme" } else { "Finding the answer" };
        let shows_progress = self.capabilities().has("window/workDoneProgress");
        tokio::select! {
            biased;
            answer = self.ask_until_answered(context, pace, question) => answer,
            () = self.stoppable.until_stopped(&self.client, title), if shows_progress => Err(Error::request_cancelled()),
        }
    }

    async fn ask_until_answered<T: Send + 'static>(
        &self,
        context: impl Fn(&ServerState) -> Option<RequestContext>,
        pace: Pace,
        question: impl Fn(&RequestContext) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let question = Arc::new(question);
        loop {
            // A snapshot must go straight to a worker: held across an await, it would block the next edit for ever.
            let (worker, _interest) = {
                let (context, question) = (context(&self.state()).ok_or(Error::content_modified())?, question.clone());
                let (interest, request) = (context.snapshot.interest(), tracing::Span::current());
                (pace.spawn(move || request.in_scope(|| context.snapshot.run(|_| question(&context)))), interest)
            };
            match worker.await {
                Ok(Ok(answer)) => return Ok(answer),
                Ok(Err(Cancelled)) => {}
                Err(panic) => return Err(internal_error(&panic.to_string())),
            }
        }
    }
}

fn internal_error(cause: &str) -> Error {
    let message = format!("a bug in schemeflow cost this request: {cause}");
    tracing::error!("{message}");
    Error { code: ErrorCode::InternalError, message: unlinked(&message).into(), data: None }
}

impl ServerState {
    /// Whether the background thread is on this document, or is about to be.
    pub(super) fn is_analysed_next(&self, uri: &Url) -> bool {
        self.analysed_in < self.generation && self.document(uri).is_some_and(|(_, it)| it.changed_in == self.generation)
    }

    fn document(&self, uri: &Url) -> Option<(FileId, &Document)> {
        let (path, twins) = (path_of(uri), self.twins.iter().map(|(file, twin)| (file, twin)));
        self.documents.iter().chain(twins).find(|(_, it)| it.path == path).map(|(&file, document)| (file, document))
    }

    fn file(&self, uri: &Url) -> FileId {
        self.document(uri).map_or_else(|| self.host.file(&path_of(uri)), |(file, _)| file)
    }

    fn set_document(&mut self, file: FileId, mut document: Document) {
        let path = document.path.clone();
        document.changed_in = self.generation;
        self.host.set_buffer(file, Some(document.lines.text().clone()));
        let before = Arc::make_mut(&mut self.documents).insert(file, document);
        self.twins.extend(before.map(|before| (file, before)));
        self.twins.retain(|(_, twin)| twin.path != path);
    }

    /// There is none for a twin whose text is not the one that is analysed.
    pub(super) fn context_about(&self, uri: &Url) -> Option<RequestContext> {
        let mut context = self.context();
        if let Some((file, twin)) = self.document(uri).filter(|(file, it)| self.documents[file].path != it.path) {
            (twin.lines.text() == self.documents[&file].lines.text()).then_some(())?;
            Arc::make_mut(&mut context.documents).insert(file, twin.clone());
        }
        Some(context)
    }

    pub(super) fn context(&self) -> RequestContext {
        RequestContext {
            snapshot: self.host.snapshot(),
            documents: self.documents.clone(),
            client: self.capabilities.clone(),
            settings: self.settings.clone(),
            saved_lines: Default::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_costs_one_question() {
        let (service, _socket) = crate::lsp::backend::service();
        let session = &service.inner().session;
        let uri = Url::parse("untitled:one").unwrap();
        for _ in 0..5 {
            let failed: Result<()> = session.ask(Pace::Patient, |_| panic!("planted")).await;
            let error = failed.unwrap_err();
            assert!(error.code == ErrorCode::InternalError && error.message.contains("planted"), "{error}");
        }
        session.open(uri.clone(), 1, "(display 1)".to_owned());
        let text = session.ask(Pace::Patient, move |it| it.snapshot.text(it.file(&uri)).to_owned()).await;
        assert_eq!(text.unwrap(), "(display 1)");
    }
}
