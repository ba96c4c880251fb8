//! The outline of a file, and the search for definitions across the workspace.

use schemeflow_syntax::{Datum, Forms, NodeId, TextRange, parse, read, write_symbol};

use super::{NameKind, is_fuzzy_match};
use crate::database::{Db, File, source};
use crate::expand::BindingKind;
use crate::ide::FileRange;
use crate::source_map::Node;
use crate::{FileId, Snapshot};

/// The most answers to one search.
const MAX_WORKSPACE_SYMBOLS: usize = 500;
/// Deeper definitions are listed beside their parent: clients read JSON to a limited depth.
const MAX_OUTLINE_DEPTH: usize = 16;

#[derive(Debug, PartialEq, Eq)]
pub struct DocumentSymbol {
    pub name: String,
    pub kind: NameKind,
    pub signature: Option<String>,
    /// The whole definition.
    pub range: TextRange,
    pub name_range: TextRange,
    pub children: Vec<DocumentSymbol>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorkspaceSymbol {
    pub name: String,
    pub kind: NameKind,
    pub place: FileRange,
}

/// Adds a symbol under the one that holds it. They come in order of position.
fn insert(symbols: &mut Vec<DocumentSymbol>, symbol: DocumentSymbol, depth: usize) {
    let holds = |last: &&mut DocumentSymbol| {
        last.range.contains_range(symbol.range) && (last.range != symbol.range || last.kind == NameKind::RecordType)
    };
    match symbols.last_mut().filter(holds) {
        // What a template defines is listed where the macro is used.
        Some(parent) if parent.kind == NameKind::Macro => {}
        Some(parent) if depth < MAX_OUTLINE_DEPTH => insert(&mut parent.children, symbol, depth + 1),
        _ => symbols.push(symbol),
    }
}

/// The top-level definitions in a form, by its look alone: a search cannot afford to expand every file.
fn definitions(forms: &Forms, form: NodeId, found: &mut Vec<(NodeId, NameKind)>) {
    let items = |id| if let Datum::List(items) | Datum::Dotted(items, _) = forms.get(id) { &items[..] } else { &[] };
    let word = |id| if let Datum::Symbol(word) = forms.get(id) { word.to_lowercase() } else { String::new() };
    let innermost_head = |id| std::iter::successors(Some(id), |&id| items(id).first().copied()).last().unwrap_or(id);
    let &[head, target, ref rest @ ..] = items(form) else { return };
    match word(head).as_str() {
        "define-library" | "library" | "define-module" => {
            found.push((target, NameKind::Library));
            rest.iter().for_each(|&inner| definitions(forms, inner, found));
        }
        "module" => rest.iter().for_each(|&inner| definitions(forms, inner, found)),
        "begin" | "principal" | "eval-when" => {
            items(form)[1..].iter().for_each(|&inner| definitions(forms, inner, found))
        }
        "cond-expand" => items(form)[1..]
            .iter()
            .flat_map(|&clause| items(clause))
            .for_each(|&inner| definitions(forms, inner, found)),
        "define-values" => found.extend(items(target).iter().map(|&name| (name, NameKind::Variable))),
        "define-record-type" => {
            found.push((innermost_head(target), NameKind::RecordType));
            let makers = rest.iter().take(2).map(|&part| innermost_head(part));
            let accessors = rest.iter().skip(2).flat_map(|&field| items(field).iter().skip(1).copied());
            found.extend(makers.chain(accessors).map(|name| (name, NameKind::Procedure)));
        }
        word if word.starts_with("def") && (word.contains("syntax") || word.contains("macro")) => {
            found.push((innermost_head(target), NameKind::Macro));
        }
        definer if definer.starts_with("def") => {
            let is_lambda = rest
                .first()
                .and_then(|&value| items(value).first())
                .is_some_and(|&head| matches!(word(head).as_str(), "lambda" | "λ" | "case-lambda" | "lambda*"));
            let is_procedure = is_lambda || !items(target).is_empty();
            found.push((innermost_head(target), if is_procedure { NameKind::Procedure } else { NameKind::Variable }));
        }
        _ => {}
    }
}

/// Only the names are kept, not the text or its data.
#[salsa::tracked(returns(deref))]
pub(in crate::ide) fn top_level_symbols(db: &dyn Db, file: File) -> Vec<WorkspaceSymbol> {
    let text = source::glimpse(db, file).unwrap_or_default();
    let (forms, spans) = read(&parse(&text));
    let mut found = Vec::new();
    forms.top_level().iter().for_each(|&form| definitions(&forms, form, &mut found));
    found.retain(|&(id, kind)| kind == NameKind::Library || matches!(forms.get(id), Datum::Symbol(_)));
    let symbol = |(id, kind)| {
        let place = FileRange { file: file.id(db), range: spans.range(id) };
        WorkspaceSymbol { name: text[place.range].to_owned(), kind, place }
    };
    found.into_iter().map(symbol).collect()
}

impl Snapshot {
    pub fn document_symbols(&self, file: FileId) -> Vec<DocumentSymbol> {
        let range = |node: Node| self.range(node).range;
        let mut flat = Vec::new();
        for (_, binding) in self.name_tables(file).into_iter().flat_map(|names| names.bindings.iter()) {
            let (Some(site), Some(form)) = (binding.site, binding.definition) else { continue };
            if site.file == file && form.file == file && range(form).contains_range(range(site)) {
                let signature = self.written_signature(binding);
                let guess = if signature.is_some() { NameKind::Procedure } else { NameKind::Variable };
                let kind = if binding.kind == BindingKind::Unknown {
                    guess
                } else {
                    NameKind::of(binding.kind).unwrap_or(guess)
                };
                let name = write_symbol(&binding.name);
                flat.push(DocumentSymbol {
                    name,
                    kind,
                    signature,
                    range: range(form),
                    name_range: range(site),
                    children: Vec::new(),
                });
            }
        }
        for form in self.forms(file).top_level().iter().map(|&id| Node { file, id }) {
            if let Some(&name) = self
                .items(form)
                .get(1)
                .filter(|_| self.starts_with(form, &["define-library", "library", "define-module"]))
            {
                let (range, name_range, name) = (range(form), range(name), self.source_of(name).to_owned());
                flat.push(DocumentSymbol {
                    name,
                    kind: NameKind::Library,
                    signature: None,
                    range,
                    name_range,
                    children: Vec::new(),
                });
            }
        }
        flat.sort_by_key(|symbol| (symbol.range.start(), symbol.name_range.start()));
        flat.dedup_by_key(|symbol| symbol.name_range);
        let mut symbols = Vec::new();
        flat.into_iter().for_each(|symbol| insert(&mut symbols, symbol, 0));
        symbols
    }

    /// The definitions in `files` whose names hold the letters of `query` in order. The closest come first.
    pub fn workspace_symbols(&self, files: &[FileId], query: &str) -> Vec<WorkspaceSymbol> {
        let mut symbols: Vec<&WorkspaceSymbol> = Vec::new();
        for &file in files {
            self.poll();
            let found = top_level_symbols(&self.db, self.db.file(file)).iter();
            symbols.extend(found.filter(|symbol| is_fuzzy_match(query, &symbol.name)));
        }
        let query = query.to_lowercase();
        symbols.sort_by_cached_key(|symbol| {
            (symbol.name.to_lowercase().find(&query).unwrap_or(usize::MAX), symbol.name.len())
        });
        symbols.into_iter().take(MAX_WORKSPACE_SYMBOLS).cloned().collect()
    }
}
