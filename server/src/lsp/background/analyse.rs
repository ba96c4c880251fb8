//! Brings every open document's analysis up to date after a change, and tells the client what that changed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_analysis::{self as analysis, FileId, FileWorld, Implementation, Outcome};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::ErrorCode;
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Diagnostic, MessageType, Url};

use crate::disk::Notice;
use crate::lsp::context::RequestContext;
use crate::lsp::documents::Document;
use crate::lsp::features::diagnostics;
use crate::lsp::session::{LspSession, ServerState};
use crate::lsp::workers::Pace;
use crate::printable::plain;

enum Status {}

impl Notification for Status {
    type Params = Value;
    const METHOD: &'static str = "schemeflow/status";
}

fn world_as_json(world: &FileWorld) -> Value {
    let unknown = if world.is_foreign { "another Scheme" } else { "any Scheme" };
    json!({
        "implementation": world.implementation.map_or(unknown, Implementation::title),
        "implementationReason": world.implementation_reason,
        "kind": world.kind.as_str(),
        "kindReason": world.kind_reason,
    })
}

/// What the client was last told of a document.
struct Told {
    uri: Url,
    /// The document's `changed_in` when diagnostics were last made for it, and those diagnostics.
    found: Option<(u64, Arc<[analysis::Diagnostic]>)>,
    pushed: Vec<Diagnostic>,
    state: &'static str,
    world: Value,
}

/// What has changed since every document was last up to date.
struct Round {
    generation: u64,
    edited: Arc<[FileId]>,
    /// The disk or the settings changed.
    is_disturbed: bool,
}

struct Update {
    found: Arc<[analysis::Diagnostic]>,
    to_push: Option<Vec<Diagnostic>>,
    /// Its answers may have changed through another file.
    is_affected: bool,
    outcome: Outcome,
    world: Option<FileWorld>,
}

struct Analyser {
    session: Arc<LspSession>,
    told: FxHashMap<FileId, Told>,
    noticed: FxHashSet<Notice>,
    /// The last generation for which every document was brought up to date.
    finished: u64,
    /// Some document's answers changed without an edit to it, so the client does not know to ask again.
    needs_refresh: bool,
}

pub(super) async fn keep_analysing(session: Arc<LspSession>) {
    let (told, noticed) = Default::default();
    let mut analyser = Analyser { session, told, noticed, finished: 0, needs_refresh: false };
    loop {
        analyser.session.changed.notified().await;
        analyser.pass().await;
        analyser.pass_on_notices().await;
    }
}

impl Analyser {
    /// Gives up at the first change, which starts another pass.
    async fn pass(&mut self) -> Option<()> {
        let (documents, generation, surroundings) = {
            let state = self.session.state();
            (state.documents.clone(), state.generation, state.surroundings_changed_in)
        };
        let is_closed = |file: &FileId, told: &mut Told| documents.get(file).is_none_or(|it| it.uri != told.uri);
        let closed: Vec<Told> = self.told.extract_if(is_closed).map(|(_, told)| told).collect();
        for told in closed.into_iter().filter(|_| !self.session.capabilities().pulls_diagnostics()) {
            self.session.client.publish_diagnostics(told.uri, Vec::new(), None).await;
        }
        let mut newest_first: Vec<_> = documents.iter().collect();
        newest_first.sort_by_key(|(_, document)| std::cmp::Reverse(document.changed_in));
        let edited = newest_first.iter().filter(|(_, it)| it.changed_in > self.finished).map(|(file, _)| **file);
        let round = Round { generation, edited: edited.collect(), is_disturbed: surroundings > self.finished };
        for (&file, document) in newest_first {
            self.needs_refresh |= round.is_disturbed && self.told.contains_key(&file);
            if round.is_disturbed || round.edited.contains(&file) {
                self.tell_state(file, document, "analysing", None).await;
            }
            self.update(file, document, &round).await?;
            self.session.state().analysed_in = generation;
        }
        self.finished = generation;
        if std::mem::take(&mut self.needs_refresh) {
            self.ask_for_refresh();
        }
        Some(())
    }

    async fn update(&mut self, file: FileId, document: &Document, round: &Round) -> Option<()> {
        let client = self.session.capabilities();
        let before = self.told(file, document).found.clone();
        let is_edited = before.as_ref().is_none_or(|(changed_in, _)| *changed_in != document.changed_in);
        let (edited, is_disturbed) = (round.edited.clone(), round.is_disturbed || document.typing().is_holding);
        let question = move |context: &RequestContext| {
            let found: Arc<[_]> = context.snapshot.diagnostics(file).into();
            let differs = before.as_ref().is_some_and(|(_, before)| *before != found);
            let is_affected =
                differs && !is_edited || edited.iter().any(|&it| it != file && context.snapshot.depends_on(file, it));
            // Converting may need the facts, which are not kept for every open document.
            let is_due = !context.client.pulls_diagnostics() && (is_edited || is_affected || is_disturbed);
            let to_push = is_due.then(|| diagnostics::of_file(context, file));
            let (outcome, world) = (context.snapshot.analyse(file), Some(context.snapshot.world(file)));
            Update { found, to_push, is_affected, outcome, world }
        };
        let is_stale = |state: &ServerState| state.generation != round.generation;
        let context = |state: &ServerState| (!is_stale(state)).then(|| state.context());
        let Update { found, to_push, is_affected, outcome, world } = match self
            .session
            .ask_with(context, Pace::Background, question)
            .await
        {
            _ if is_stale(&self.session.state()) => return None,
            Ok(update) => update,
            Err(error) if error.code == ErrorCode::RequestCancelled => return None,
            // After a panic, no diagnostics are better than stale ones.
            Err(_) => {
                let to_push = (!client.pulls_diagnostics()).then(Vec::new);
                Update { found: Arc::default(), to_push, is_affected: false, outcome: Outcome::OutOfFuel, world: None }
            }
        };
        self.needs_refresh |= is_affected;
        let told = self.told(file, document);
        told.found = Some((document.changed_in, found));
        if let Some(diagnostics) = to_push.filter(|diagnostics| is_edited || *diagnostics != told.pushed) {
            told.pushed.clone_from(&diagnostics);
            let version = client.has("textDocument/publishDiagnostics/versionSupport").then_some(document.version);
            self.session.client.publish_diagnostics(document.uri.clone(), diagnostics, version).await;
        }
        let state = match outcome {
            Outcome::Refined => "refined",
            Outcome::Solved => "solved",
            Outcome::OutOfFuel => "outOfFuel",
        };
        self.tell_state(file, document, state, world).await;
        Some(())
    }

    fn told(&mut self, file: FileId, document: &Document) -> &mut Told {
        self.told.entry(file).or_insert_with(|| Told {
            uri: document.uri.clone(),
            found: None,
            pushed: Vec::new(),
            state: "",
            world: Value::Null,
        })
    }

    /// Without a `world`, the last one stands.
    async fn tell_state(&mut self, file: FileId, document: &Document, state: &'static str, world: Option<FileWorld>) {
        let told = self.told(file, document);
        let world = world.map_or_else(|| told.world.clone(), |world| world_as_json(&world));
        let is_news = (told.state, &told.world) != (state, &world);
        (told.state, told.world) = (state, world.clone());
        if is_news && self.session.capabilities().has("experimental/schemeflow/status") {
            let status = json!({ "uri": document.uri, "state": state, "world": world });
            self.session.client.send_notification::<Status>(status).await;
        }
    }

    /// Each round trip is a task of its own, so that a client that never answers holds nothing up.
    fn ask_for_refresh(&self) {
        let capabilities = self.session.capabilities();
        let client = |feature: &str| {
            capabilities.has(&format!("workspace/{feature}/refreshSupport")).then(|| self.session.client.clone())
        };
        if capabilities.refreshes_diagnostics() {
            let client = self.session.client.clone();
            tokio::spawn(async move { client.workspace_diagnostic_refresh().await });
        }
        if let Some(client) = client("inlayHint") {
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
        if let Some(client) = client("codeLens") {
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if let Some(client) = client("semanticTokens") {
            tokio::spawn(async move { client.semantic_tokens_refresh().await });
        }
    }

    async fn pass_on_notices(&mut self) {
        for notice in self.session.disk.take_notices() {
            let line = match &notice {
                Notice::BadConfig(problem) | Notice::BadSetting(problem) => {
                    self.session.warn(problem);
                    continue;
                }
                Notice::Skipped(why) => why.clone(),
                Notice::Guessed(path, guess) => format!("{}: {guess}", path.display()),
            };
            if self.noticed.insert(notice) {
                self.session.client.log_message(MessageType::WARNING, plain(&line)).await;
            }
        }
    }
}
