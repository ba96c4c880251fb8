//! Routes each method to the session or to a feature. No handler awaits before it has applied its change.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::{GotoImplementationParams, GotoTypeDefinitionParams};
use tower_lsp::lsp_types::*;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::capabilities::Capabilities;
use super::context::RequestContext;
use super::documents::path_of;
use super::features::{
    actions, calls, diagnostics, explain, hover, layout, macros, names, navigation, states, structure, symbols,
};
use super::session::LspSession;
use super::workers::Pace::{self, Patient, Prompt};
use super::{background, settings};

pub(super) struct Backend {
    pub(super) session: Arc<LspSession>,
}

pub(super) fn service() -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend { session: Arc::new(LspSession::new(client)) })
        .custom_method("schemeflow/returns", Backend::returns)
        .custom_method("schemeflow/returnsTo", Backend::returns_to)
        .custom_method("schemeflow/whyEmpty", Backend::why_empty)
        .custom_method("schemeflow/explain", Backend::explain)
        .custom_method("schemeflow/flowsTo", Backend::flows_to)
        .custom_method("schemeflow/callGraph", Backend::call_graph)
        .custom_method("schemeflow/states", Backend::states)
        .custom_method("schemeflow/structure", Backend::structure)
        .custom_method("schemeflow/expandMacro", Backend::expand_macro)
        .custom_method("window/workDoneProgress/cancel", Backend::stop_work)
        .finish()
}

type Feature<P, T> = fn(&RequestContext, &P) -> T;

impl Backend {
    /// For a request with positions in the document `uri`, which an edit to it makes void.
    async fn about<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        uri: Url,
        pace: Pace,
        params: P,
        feature: Feature<P, T>,
    ) -> Result<T> {
        self.session.ask_about(&uri, pace, move |context| feature(context, &params)).await
    }

    /// The same, for one that searches closed files.
    async fn across_files<P: Send + Sync + 'static, T: Send + 'static>(
        &self,
        uri: Url,
        pace: Pace,
        params: P,
        feature: Feature<P, T>,
    ) -> Result<T> {
        self.session.ask_across_files(&uri, pace, move |context| feature(context, &params)).await
    }

    async fn at<T: Send + 'static>(
        &self,
        pace: Pace,
        params: TextDocumentPositionParams,
        feature: Feature<TextDocumentPositionParams, T>,
    ) -> Result<T> {
        self.about(params.text_document.uri.clone(), pace, params, feature).await
    }

    async fn stop_work(&self, params: WorkDoneProgressCancelParams) {
        self.session.stoppable.stop(&params.token);
    }

    async fn returns(&self, params: TextDocumentPositionParams) -> Result<Vec<Location>> {
        self.at(Patient, params, navigation::returns).await
    }

    async fn returns_to(&self, params: TextDocumentPositionParams) -> Result<Vec<Location>> {
        self.at(Patient, params, navigation::returns_to).await
    }

    async fn why_empty(&self, params: navigation::EmptyAnswer) -> Result<Option<String>> {
        self.about(params.at.text_document.uri.clone(), Patient, params, navigation::why_empty).await
    }

    async fn explain(&self, params: explain::ExplainParams) -> Result<Vec<explain::ExplanationJson>> {
        self.about(params.at.text_document.uri.clone(), Patient, params, explain::explain).await
    }

    async fn flows_to(&self, params: TextDocumentPositionParams) -> Result<Vec<explain::ExplanationJson>> {
        self.at(Patient, params, explain::flows_to).await
    }

    async fn structure(&self, params: structure::StructureParams) -> Result<Option<structure::StructureAnswer>> {
        self.about(params.text_document.uri.clone(), Prompt, params, structure::restructure).await
    }

    async fn expand_macro(&self, params: macros::ExpandParams) -> Result<Option<macros::ExpansionJson>> {
        self.about(params.at.text_document.uri.clone(), Prompt, params, macros::expand).await
    }

    async fn states(&self, params: states::StatesParams) -> Result<Value> {
        self.session.ask(Patient, move |context| states::graph(context, &params)).await
    }

    async fn call_graph(&self, params: calls::GraphParams) -> Result<Value> {
        self.session.ask(Patient, move |context| calls::graph(context, &params)).await
    }
}

/// The workspace's folders, from whichever of three fields the client fills.
fn roots(params: &Value) -> Vec<PathBuf> {
    let path = |uri: &Value| Url::parse(uri.as_str()?).ok().map(|uri| path_of(&uri));
    let folders = params["workspaceFolders"].as_array().into_iter().flatten();
    let folders: Vec<PathBuf> = folders.filter_map(|folder| path(&folder["uri"])).collect();
    let only = path(&params["rootUri"]).or_else(|| params["rootPath"].as_str().map(PathBuf::from));
    if folders.is_empty() { only.into_iter().collect() } else { folders }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, wrapped: InitializeParams) -> Result<InitializeResult> {
        // The transport puts the client's own parameters here.
        let mut params = wrapped.initialization_options.unwrap_or_default();
        let capabilities = Capabilities(params["capabilities"].take());
        let offer = serde_json::from_value(capabilities.offer()).map_err(|_| Error::internal_error())?;
        self.session.state().capabilities = Arc::new(capabilities);
        self.session.change_roots(roots(&params), &[]);
        self.session.configure(&params["initializationOptions"]);
        background::start_analysing(&self.session);
        let server_info =
            ServerInfo { name: "schemeflow".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities: offer, server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        background::start_watching(&self.session);
        tokio::spawn(background::index(self.session.clone(), self.session.disk.options().roots));
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.session.open(uri, version, text);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.edit(&params.text_document.uri, params.text_document.version, params.content_changes);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session.settle();
        // A saved buffer changes nothing, since the buffer wins. A configuration is read from the disk.
        let path = path_of(&params.text_document.uri);
        if path.ends_with(crate::config::FILE_NAME) {
            self.session.change_surroundings(|disk, host| disk.changed(&path, host));
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.close(&params.text_document.uri);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session.change_surroundings(|disk, host| {
            params.changes.iter().for_each(|event| disk.changed(&path_of(&event.uri), host));
        });
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: Vec<WorkspaceFolder>| folders.iter().map(|it| path_of(&it.uri)).collect::<Vec<_>>();
        self.session.change_roots(paths(params.event.added), &paths(params.event.removed));
        tokio::spawn(background::index(self.session.clone(), self.session.disk.options().roots));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if settings::are_in(&params.settings) {
            self.session.configure(&params.settings);
        } else if self.session.capabilities().has("workspace/configuration") {
            // Some clients only say that something changed.
            let session = self.session.clone();
            tokio::spawn(async move {
                let item = ConfigurationItem { scope_uri: None, section: Some(settings::SECTION.to_owned()) };
                let sections = session.client.configuration(vec![item]).await.unwrap_or_default();
                sections.iter().filter(|section| section.is_object()).for_each(|section| session.configure(section));
            });
        }
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        let (uri, own) = (&params.text_document.uri, params.text_document.uri.clone());
        let question = move |context: &RequestContext| diagnostics::of_file(context, context.file(&own));
        // If two threads took turns at the same work, the allocator would keep room for it twice.
        let pace = if self.session.state().is_analysed_next(uri) { Pace::Background } else { Patient };
        match self.session.ask_with(|state| state.context_about(uri), pace, question).await {
            Err(error) if error.code != ErrorCode::ContentModified => Err(error),
            found => Ok(diagnostics::report(found.unwrap_or_default())),
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(Prompt, params.text_document_position_params, hover::hover).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        let mut places = self.at(Prompt, at.clone(), navigation::binding).await?;
        if places.is_empty() {
            places = self.at(Patient, at, navigation::returns_at_parenthesis).await?;
        }
        Ok(Some(places.into()))
    }

    async fn goto_type_definition(&self, params: GotoTypeDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.returns(params.text_document_position_params).await.map(|it| Some(it.into()))
    }

    async fn goto_implementation(&self, params: GotoImplementationParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.at(Prompt, at, navigation::implementations).await.map(|it| Some(it.into()))
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.across_files(uri, Prompt, params, names::references).await.map(Some)
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(Prompt, params.text_document_position_params, names::highlights).await.map(Some)
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at(Prompt, params, names::prepare_rename).await?
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.across_files(params.text_document_position.text_document.uri.clone(), Prompt, params, names::rename)
            .await?
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(Prompt, params.text_document_position, names::completions).await.map(|items| Some(items.into()))
    }

    async fn completion_resolve(&self, item: CompletionItem) -> Result<CompletionItem> {
        self.session.ask(Prompt, move |context| names::resolve_completion(context, &item)).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.about(params.text_document.uri.clone(), Prompt, params, symbols::in_document).await.map(Some)
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let folders = self.session.disk.options().roots;
        self.session.ask(Prompt, move |context| symbols::in_workspace(context, &folders, &params.query)).await.map(Some)
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.about(params.text_document.uri.clone(), Prompt, params, symbols::tokens).await.map(|it| Some(it.into()))
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.at(Patient, params.text_document_position_params, calls::prepare).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.across_files(params.item.uri.clone(), Patient, params.item, calls::incoming).await.map(Some)
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.about(params.item.uri.clone(), Patient, params.item, calls::outgoing).await.map(Some)
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(Prompt, params.text_document_position_params, calls::signature_help).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.about(params.text_document.uri.clone(), Patient, params, calls::inlay_hints).await.map(Some)
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.about(params.text_document.uri.clone(), Patient, params, calls::code_lenses).await.map(Some)
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.about(params.text_document.uri.clone(), Patient, params, actions::code_actions).await.map(Some)
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().filter(|_| params.command == actions::APPLY_EDIT);
        let edit = argument.and_then(|argument| serde_json::from_value(argument).ok());
        let edit = edit.ok_or_else(|| Error::invalid_params("expected the command of a code action"))?;
        let client = self.session.client.clone();
        // A client that never answers must hold nothing up.
        tokio::spawn(async move { client.apply_edit(edit).await });
        Ok(None)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.about(params.text_document.uri.clone(), Prompt, params, layout::format).await.map(Some)
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.about(params.text_document.uri.clone(), Prompt, params, layout::format_range).await.map(Some)
    }

    async fn on_type_formatting(&self, params: DocumentOnTypeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.at(Prompt, params.text_document_position, layout::format_line).await.map(Some)
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(params.text_document.uri.clone(), Prompt, params, layout::folds).await.map(Some)
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.about(params.text_document.uri.clone(), Prompt, params, layout::selections).await.map(Some)
    }
}
