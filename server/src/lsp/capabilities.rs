//! What the client can take, and what the server offers it.

use serde_json::{Value, json};
use tower_lsp::lsp_types::{DiagnosticTag, SymbolKind};

use crate::lines::ColumnUnit;

/// The client's capabilities, as it sent them.
#[derive(Debug, Default)]
pub(super) struct Capabilities(pub(super) Value);

impl Capabilities {
    /// `path` is a JSON pointer without its first slash.
    pub(super) fn get(&self, path: &str) -> &Value {
        path.split('/').fold(&self.0, |value, key| &value[key])
    }

    /// Whether a flag is true, or a group of capabilities is present.
    pub(super) fn has(&self, path: &str) -> bool {
        !matches!(self.get(path), Value::Null | Value::Bool(false))
    }

    pub(super) fn lists(&self, path: &str, item: impl serde::Serialize) -> bool {
        self.get(path).as_array().is_some_and(|items| items.contains(&json!(item)))
    }

    /// Whether Markdown is the first format that we know in a list of those preferred.
    pub(super) fn prefers_markdown(&self, path: &str) -> bool {
        let mut formats = self.get(path).as_array().into_iter().flatten();
        formats.find(|format| *format == "markdown" || *format == "plaintext").is_some_and(|it| it == "markdown")
    }

    /// The client's first choice.
    pub(super) fn unit(&self) -> ColumnUnit {
        let offered = self.get("general/positionEncodings").as_array().into_iter().flatten();
        let unit = |name: &Value| {
            [ColumnUnit::Utf8, ColumnUnit::Utf16, ColumnUnit::Character].into_iter().find(|it| name == encoding(*it))
        };
        offered.filter_map(unit).next().unwrap_or_default()
    }

    pub(super) fn pulls_diagnostics(&self) -> bool {
        self.has("textDocument/diagnostic")
    }

    /// Whether findings that were held back can be brought to it without an edit.
    pub(super) fn can_be_told_later(&self) -> bool {
        !self.pulls_diagnostics() || self.refreshes_diagnostics()
    }

    /// The protocol has the plural, and Helix the singular.
    pub(super) fn refreshes_diagnostics(&self) -> bool {
        self.pulls_diagnostics()
            && (self.has("workspace/diagnostics/refreshSupport") || self.has("workspace/diagnostic/refreshSupport"))
    }

    /// Whether it asks the user about an edit that is marked as needing it.
    pub(super) fn confirms_edits(&self) -> bool {
        self.has("workspace/workspaceEdit/documentChanges")
            && self.has("workspace/workspaceEdit/changeAnnotationSupport")
    }

    pub(super) fn takes_action_literals(&self) -> bool {
        self.has("textDocument/codeAction/codeActionLiteralSupport")
    }

    pub(super) fn shows_related_information(&self) -> bool {
        self.has("textDocument/publishDiagnostics/relatedInformation")
            || self.has("textDocument/diagnostic/relatedInformation")
    }

    pub(super) fn fades(&self) -> bool {
        let paths =
            ["textDocument/publishDiagnostics/tagSupport/valueSet", "textDocument/diagnostic/tagSupport/valueSet"];
        paths.into_iter().any(|path| self.lists(path, DiagnosticTag::UNNECESSARY))
    }

    /// Whether it has the commands `schemeflow.explain`, `schemeflow.openLocation` and `schemeflow.showLocations`.
    pub(super) fn has_our_commands(&self) -> bool {
        self.has("experimental/schemeflow/commands")
    }

    /// `kind` if the client knows it. One that gives no list knows only the protocol's first kinds.
    pub(super) fn symbol_kind(&self, feature: &str, kind: SymbolKind, otherwise: SymbolKind) -> SymbolKind {
        let path = format!("{feature}/symbolKind/valueSet");
        let is_original = json!(kind).as_u64() <= json!(SymbolKind::ARRAY).as_u64();
        if self.lists(&path, kind) || is_original { kind } else { otherwise }
    }

    /// The `capabilities` of the reply to `initialize`.
    pub(super) fn offer(&self) -> Value {
        let mut offer = json!({
            "textDocumentSync": { "openClose": true, "change": 2, "save": { "includeText": false } },
            "hoverProvider": true,
            "definitionProvider": true,
            "typeDefinitionProvider": true,
            "implementationProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": true,
            "completionProvider": { "resolveProvider": true },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "callHierarchyProvider": true,
            "signatureHelpProvider": { "triggerCharacters": [" "], "retriggerCharacters": ["(", ")"] },
            "codeActionProvider": true,
            "inlayHintProvider": true,
            "codeLensProvider": { "resolveProvider": false },
            "documentFormattingProvider": true,
            "documentRangeFormattingProvider": true,
            "documentOnTypeFormattingProvider": { "firstTriggerCharacter": "\n" },
            "foldingRangeProvider": true,
            "selectionRangeProvider": true,
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        });
        if self.has("general/positionEncodings") {
            offer["positionEncoding"] = encoding(self.unit()).into();
        }
        if self.has("textDocument/rename/prepareSupport") {
            offer["renameProvider"] = json!({ "prepareProvider": true });
        }
        if self.has("textDocument/semanticTokens") {
            offer["semanticTokensProvider"] = super::features::symbols::tokens_offer(self);
        }
        if self.pulls_diagnostics() {
            offer["diagnosticProvider"] = json!({ "interFileDependencies": true, "workspaceDiagnostics": false });
        }
        if self.takes_action_literals() {
            offer["codeActionProvider"] =
                json!({ "codeActionKinds": ["quickfix", "refactor.extract", "refactor.inline", "refactor.rewrite"] });
        } else if self.has("workspace/applyEdit") {
            offer["executeCommandProvider"] = json!({ "commands": [super::features::actions::APPLY_EDIT] });
        }
        offer
    }
}

fn encoding(unit: ColumnUnit) -> &'static str {
    match unit {
        ColumnUnit::Utf8 => "utf-8",
        ColumnUnit::Utf16 => "utf-16",
        ColumnUnit::Character => "utf-32",
    }
}
