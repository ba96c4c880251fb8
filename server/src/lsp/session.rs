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
use super::context::Context;
use super::documents::{Document, Documents, edited, path_of};
use super::settings::Settings;
use super::workers::Pace;
use crate::disk::{FileSystem, Options};
use crate::lines::Lines;
use crate::printable::unlinked;

pub(super) struct Session {
    pub(super) client: Client,
    pub(super) disk: Arc<FileSystem>,
    /// Told of every change.
    pub(super) changed: Notify,
    pub(super) closed: Notify,
    state: Mutex<State>,
}

pub(super) struct State {
    host: Host,
    pub(super) documents: Arc<Documents>,
    pub(super) capabilities: Arc<Capabilities>,
    settings: Arc<Settings>,
    /// Counts changes.
    pub(super) generation: u64,
    /// The generation of the last change that was not to a document: one on disk, or to the settings.
    pub(super) surroundings_changed_in: u64,
}

impl Session {
    pub(super) fn new(client: Client) -> Self {
        let disk = Arc::new(FileSystem::watched());
        let (documents, capabilities, settings) = Default::default();
        let host = Host::new(disk.clone());
        let state = State { host, documents, capabilities, settings, generation: 0, surroundings_changed_in: 0 };
        Self { client, disk, changed: Notify::new(), closed: Notify::new(), state: state.into() }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn capabilities(&self) -> Arc<Capabilities> {
        self.state().capabilities.clone()
    }

    fn change(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        state.generation += 1;
        self.changed.notify_one();
        state
    }

    pub(super) fn open(&self, uri: Url, version: i32, text: String) {
        let mut state = self.change();
        let lines = Arc::new(Lines::new(text.into(), state.capabilities.unit()));
        state.set_document(uri, version, lines);
    }

    pub(super) fn edit(&self, uri: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let mut state = self.change();
        let Some(document) = state.documents.get(&state.file(uri)).cloned() else {
            return tracing::warn!("ignored a change to {uri}, which is not open");
        };
        let lines = edited(document.lines, changes, state.capabilities.unit());
        state.set_document(document.uri, version, lines);
    }

    pub(super) fn close(&self, uri: &Url) {
        self.change_surroundings(|disk, host| {
            let path = path_of(uri);
            host.set_buffer(host.file(&path), None);
            disk.changed(&path, host);
        });
        let mut state = self.state();
        let file = state.file(uri);
        Arc::make_mut(&mut state.documents).remove(&file);
        self.closed.notify_one();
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
        match Settings::parse(value) {
            Ok(settings) if settings == *self.state().settings => {}
            Ok(settings) => {
                let (engine, library_paths) = (settings.engine(), settings.library_paths());
                let options = Options {
                    engine,
                    library_paths,
                    implementation: settings.implementation.map(Into::into),
                    not_exercised: settings.not_exercised,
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
        question: impl Fn(&Context) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let (file, asked_in) = {
            let state = self.state();
            (state.file(uri), state.generation)
        };
        let is_void = |state: &State| state.documents.get(&file).is_some_and(|it| it.changed_in > asked_in);
        self.ask_unless(is_void, pace, question).await
    }

    /// Asks again after each change, until there is an answer.
    pub(super) async fn ask<T: Send + 'static>(
        &self,
        pace: Pace,
        question: impl Fn(&Context) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        self.ask_unless(|_| false, pace, question).await
    }

    pub(super) async fn ask_unless<T: Send + 'static>(
        &self,
        is_void: impl Fn(&State) -> bool,
        pace: Pace,
        question: impl Fn(&Context) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let question = Arc::new(question);
        loop {
            // A snapshot must go straight to a worker: held across an await, it would block the next edit for ever.
            let (worker, _interest) = {
                let (state, question) = (self.state(), question.clone());
                if is_void(&state) {
                    return Err(Error::content_modified());
                }
                let context = state.context();
                let interest = context.snapshot.interest();
                (pace.spawn(move || context.snapshot.run(|_| question(&context))), interest)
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

impl State {
    fn file(&self, uri: &Url) -> FileId {
        self.host.file(&path_of(uri))
    }

    fn set_document(&mut self, uri: Url, version: i32, lines: Arc<Lines>) {
        let file = self.file(&uri);
        self.host.set_buffer(file, Some(lines.text().clone()));
        Arc::make_mut(&mut self.documents).insert(file, Document { uri, version, lines, changed_in: self.generation });
    }

    fn context(&self) -> Context {
        Context {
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
