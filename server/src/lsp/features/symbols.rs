//! Document and workspace symbols, and semantic tokens.

use schemeflow_analysis::{self as analysis, FileId, NameKind};
use serde_json::{Value, json};
use tower_lsp::lsp_types::*;

use crate::lsp::capabilities::Capabilities;
use crate::lsp::context::RequestContext;

const TOKEN_TYPES: [(NameKind, &str); 7] = [
    (NameKind::Variable, "variable"),
    (NameKind::Parameter, "parameter"),
    (NameKind::Procedure, "function"),
    (NameKind::Macro, "macro"),
    (NameKind::Keyword, "keyword"),
    (NameKind::RecordType, "type"),
    (NameKind::Field, "property"),
];
const TOKEN_MODIFIERS: [&str; 2] = ["declaration", "defaultLibrary"];

fn symbol_kind(context: &RequestContext, feature: &str, kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::Variable | NameKind::Parameter => SymbolKind::VARIABLE,
        NameKind::Procedure => SymbolKind::FUNCTION,
        NameKind::Macro | NameKind::Keyword => {
            context.client.symbol_kind(feature, SymbolKind::OPERATOR, SymbolKind::FUNCTION)
        }
        NameKind::RecordType => context.client.symbol_kind(feature, SymbolKind::STRUCT, SymbolKind::CLASS),
        NameKind::Field => SymbolKind::FIELD,
        NameKind::Library => SymbolKind::MODULE,
        NameKind::Symbol => SymbolKind::CONSTANT,
    }
}

#[expect(deprecated, reason = "the protocol's types need their `deprecated` field")]
fn information(
    name: String,
    kind: SymbolKind,
    location: Location,
    container_name: Option<String>,
) -> SymbolInformation {
    SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name }
}

#[expect(deprecated, reason = "the protocol's types need their `deprecated` field")]
fn nested(context: &RequestContext, file: FileId, symbol: analysis::DocumentSymbol) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: symbol.signature,
        kind: symbol_kind(context, "textDocument/documentSymbol", symbol.kind),
        tags: None,
        deprecated: None,
        range: context.range(file, symbol.range),
        selection_range: context.range(file, symbol.name_range),
        children: Some(symbol.children.into_iter().map(|child| nested(context, file, child)).collect()),
    }
}

fn flatten(uri: &Url, symbols: Vec<DocumentSymbol>, container: Option<&str>, flat: &mut Vec<SymbolInformation>) {
    for symbol in symbols {
        let location = Location { uri: uri.clone(), range: symbol.range };
        flat.push(information(symbol.name.clone(), symbol.kind, location, container.map(str::to_owned)));
        flatten(uri, symbol.children.unwrap_or_default(), Some(&symbol.name), flat);
    }
}

pub(in crate::lsp) fn in_document(context: &RequestContext, params: &DocumentSymbolParams) -> DocumentSymbolResponse {
    let file = context.file(&params.text_document.uri);
    let symbols =
        context.snapshot.document_symbols(file).into_iter().map(|symbol| nested(context, file, symbol)).collect();
    if context.client.has("textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        return DocumentSymbolResponse::Nested(symbols);
    }
    let mut flat = Vec::new();
    flatten(&params.text_document.uri, symbols, None, &mut flat);
    DocumentSymbolResponse::Flat(flat)
}

/// Searches the workspace's folders and the open documents.
pub(in crate::lsp) fn in_workspace(
    context: &RequestContext,
    folders: &[std::path::PathBuf],
    query: &str,
) -> Vec<SymbolInformation> {
    let saved = folders.iter().flat_map(|folder| context.snapshot.files_under(folder));
    let mut files: Vec<FileId> = saved.chain(context.documents.keys().copied()).collect();
    files.sort_by_key(|&file| context.snapshot.path(file));
    files.dedup();
    let convert = |symbol: analysis::WorkspaceSymbol| {
        information(
            symbol.name,
            symbol_kind(context, "workspace/symbol", symbol.kind),
            context.location(symbol.place),
            None,
        )
    };
    context.snapshot.workspace_symbols(&files, query).into_iter().map(convert).collect()
}

/// The token types and modifiers that the client knows.
fn legend(client: &Capabilities) -> (Vec<(NameKind, &'static str)>, Vec<&'static str>) {
    let knows = |list: &str, name: &str| client.lists(&format!("textDocument/semanticTokens/{list}"), name);
    (
        TOKEN_TYPES.into_iter().filter(|(_, name)| knows("tokenTypes", name)).collect(),
        TOKEN_MODIFIERS.into_iter().filter(|name| knows("tokenModifiers", name)).collect(),
    )
}

pub(in crate::lsp) fn tokens_offer(client: &Capabilities) -> Value {
    let (types, modifiers) = legend(client);
    let types: Vec<_> = types.into_iter().map(|(_, name)| name).collect();
    json!({ "legend": { "tokenTypes": types, "tokenModifiers": modifiers }, "full": true })
}

pub(in crate::lsp) fn tokens(context: &RequestContext, params: &SemanticTokensParams) -> SemanticTokens {
    let file = context.file(&params.text_document.uri);
    let (types, modifiers) = legend(&context.client);
    let bit = |name: &str, is_set: bool| {
        modifiers.iter().position(|it| *it == name).map_or(0, |index| u32::from(is_set) << index)
    };
    let mut previous = Position::default();
    let data = context.snapshot.semantic_tokens(file).into_iter().filter_map(|token| {
        let token_type = types.iter().position(|(kind, _)| *kind == token.kind)? as u32;
        let Range { start, end } = context.range(file, token.range);
        let before = std::mem::replace(&mut previous, start);
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: bit("declaration", token.is_definition) | bit("defaultLibrary", token.is_standard),
        })
    });
    SemanticTokens { result_id: None, data: data.collect() }
}
