//! Where a name is bound, and what its definition says about it.

use schemeflow_syntax::{Datum, TextSize};

use super::{NameKind, top_level_symbols};
use crate::Snapshot;
use crate::database::{Db, installed, worlds};
use crate::expand::{Binding, BindingKind};
use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;

/// The most lines of a leading comment that are shown.
const MAX_COMMENT_LINES: usize = 40;
/// The most lines of a macro's rules that are shown.
const MAX_RULE_LINES: usize = 30;
/// The most characters of a signature that are shown.
const MAX_SIGNATURE_LENGTH: usize = 200;

#[derive(Debug, Default, PartialEq, Eq)]
pub(in crate::ide) struct DefinitionSummary {
    pub(in crate::ide) signature: Option<String>,
    /// Our own sentence about a standard name.
    pub(in crate::ide) doc: Option<&'static str>,
    /// Program text.
    pub(in crate::ide) comment: Option<String>,
}

impl Snapshot {
    /// The binding identifier of the name under the cursor, through any `prefix` or `rename`; or the file that is named.
    pub fn name_definition(&self, at: FilePosition) -> Vec<FileRange> {
        let sites = self.meanings_at(at).into_iter().filter_map(|(names, occurrence)| {
            names.bindings[names.origin(occurrence.binding)].site.or(names.bindings[occurrence.binding].site)
        });
        let installed = || self.source_of_builtin(at).map(|(site, _)| site);
        let sites = Some(sites.collect::<Vec<_>>()).filter(|sites| !sites.is_empty());
        let places = sites.unwrap_or_else(|| Vec::from_iter(installed())).into_iter().map(|site| self.range(site));
        Some(self.sorted(places)).filter(|it| !it.is_empty()).unwrap_or_else(|| Vec::from_iter(self.named_file(at)))
    }

    pub(in crate::ide) fn describe_name(&self, at: FilePosition) -> DefinitionSummary {
        let meaning = self.meanings_at(at).into_iter().next();
        let mut about = meaning
            .map(|(names, found)| self.describe(&names.bindings[names.origin(found.binding)]))
            .unwrap_or_default();
        about.comment = about.comment.or_else(|| self.documentation(self.source_of_builtin(at)?.1));
        about
    }

    /// The name and the form that define, in an installed library, a name that we describe ourselves.
    fn source_of_builtin(&self, at: FilePosition) -> Option<(Node, Node)> {
        let (names, found) = *self.meanings_at(at).first()?;
        let name = &names.bindings[Some(names.origin(found.binding)).filter(|it| it.as_fixed().is_some())?].name;
        let root = self.db.file(self.roots(at.file)[0]);
        let by = Some(worlds::world(&self.db, root).scheme.implementation?);
        let mut symbols = installed::sources_of_builtins(&self.db, root, by)
            .into_iter()
            .flat_map(|it| top_level_symbols(&self.db, it));
        let around = self.nodes_at(symbols.find(|it| it.name == *name && it.kind != NameKind::Library)?.place.start());
        let is_definition =
            |form: &Node| self.head(*form).and_then(|it| self.symbol_at(it)).is_some_and(|it| it.starts_with("def"));
        Some((*around.last()?, around.iter().copied().find(is_definition)?))
    }

    fn documentation(&self, definition: Node) -> Option<String> {
        self.leading_comment(definition).or_else(|| self.docstring(definition))
    }

    pub(super) fn describe(&self, binding: &Binding) -> DefinitionSummary {
        let (signature, doc) = match binding.kind {
            BindingKind::Builtin(id) => (Some(id.get().signature.to_owned()), Some(id.get().doc)),
            BindingKind::Keyword(keyword) => (Some(keyword.about().signature()), Some(keyword.about().doc)),
            BindingKind::StandardValue(doc) => (None, Some(doc)),
            _ => (self.written_signature(binding), None),
        };
        let comment = binding.definition.and_then(|form| self.documentation(form));
        DefinitionSummary { signature, doc, comment }
    }

    /// The `(name parameter ...)` of a procedure's definition, or the pattern of a macro's first rule.
    pub(super) fn written_signature(&self, binding: &Binding) -> Option<String> {
        self.written_signatures(binding).into_iter().next()
    }

    /// The same, with the pattern of every rule.
    fn written_signatures(&self, binding: &Binding) -> Vec<String> {
        let parts = binding.definition.map(|form| self.items(form)).unwrap_or_default();
        let texts = match parts[..] {
            [_, target, ..] if self.head(target).is_some() && self.head(target) == binding.site => {
                vec![self.source_of(target).to_owned()]
            }
            [_, target, transformer, ..] if self.starts_with(transformer, &["syntax-rules"]) => {
                let text = |rule| {
                    let pattern = self.head(rule)?;
                    let after_head = self.range(self.head(pattern)?).range.end() - self.range(pattern).range.start();
                    Some(format!("({}{}", self.source_of(target), &self.source_of(pattern)[usize::from(after_head)..]))
                };
                self.items(transformer).into_iter().filter_map(text).collect()
            }
            _ => Vec::new(),
        };
        let one_line = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
        texts.into_iter().map(|text| one_line(text).chars().take(MAX_SIGNATURE_LENGTH).collect()).collect()
    }

    /// What an identifier means, as first defined.
    pub(in crate::ide) fn binding_at(&self, node: Node) -> Option<&Binding> {
        let (names, found) = *self.meanings_at(self.range(node).start()).first()?;
        Some(&names.bindings[names.origin(found.binding)])
    }

    /// Each way to use a name, as its definition shows, with our sentence or its comment.
    pub(in crate::ide) fn usages(&self, name: Node) -> Vec<(String, Option<String>)> {
        let Some(binding) = self.binding_at(name) else { return Vec::new() };
        let (about, written) = (self.describe(binding), self.written_signatures(binding));
        let doc = about.doc.map(str::to_owned).or(about.comment);
        let labels = if written.is_empty() { Vec::from_iter(about.signature) } else { written };
        labels.into_iter().map(|label| (label, doc.clone())).collect()
    }

    /// The definition of the macro that a name stands for.
    pub(in crate::ide) fn macro_rules(&self, name: Node) -> Option<String> {
        let form = self.binding_at(name).filter(|binding| binding.kind == BindingKind::Macro)?.definition?;
        let before = &self.text(form.file)[..self.range(form).range.start().into()];
        let indentation = &before[before.trim_end_matches([' ', '\t']).len()..];
        let mut lines = self.source_of(form).lines().map(|line| line.strip_prefix(indentation).unwrap_or(line));
        let mut shown: Vec<String> =
            lines.by_ref().take(MAX_RULE_LINES).map(|line| line.chars().take(MAX_SIGNATURE_LENGTH).collect()).collect();
        shown.extend(lines.next().map(|_| "  …".to_owned()));
        Some(shown.join("\n"))
    }

    /// The comment on the lines just above a form that starts its line.
    fn leading_comment(&self, form: Node) -> Option<String> {
        let spans = self.spans(form.file);
        let before = self.text(form.file)[..spans.range(form.id).start().into()].trim_end_matches([' ', '\t']);
        let mut rest = without_line_end(before)?;
        // The last line of a string can look like a comment.
        let is_comment =
            |start: usize| spans.path_at(TextSize::new(start as u32)).last().copied() == spans.parent(form.id);
        let mut lines = Vec::new();
        if let Some(block) = rest.trim_end_matches([' ', '\t']).strip_suffix("|#") {
            let start = block.rfind("#|").filter(|&start| is_comment(start))?;
            lines.extend(block[start + 2..].trim().lines().map(str::trim));
        } else {
            loop {
                let start = rest.rfind(['\r', '\n']).map_or(0, |end| end + 1);
                let line = rest[start..].trim_start_matches([' ', '\t', '\u{feff}']);
                if !line.starts_with(';') || !is_comment(rest.len() - line.len()) {
                    break;
                }
                let words = line.trim_start_matches(';');
                lines.extend(
                    Some(words.strip_prefix(' ').unwrap_or(words).trim_end())
                        .filter(|it| !it.contains("schemeflow: allow")),
                );
                let Some(above) = without_line_end(&rest[..start]) else { break };
                rest = above;
            }
            lines.reverse();
        }
        lines.truncate(MAX_COMMENT_LINES);
        Some(lines.join("\n").trim().to_owned()).filter(|comment| !comment.is_empty())
    }

    /// A string that starts a procedure's body and is not its result.
    fn docstring(&self, form: Node) -> Option<String> {
        let [_, target, first, _, ..] = self.items(form)[..] else { return None };
        let Datum::String(text) = self.datum(first) else { return None };
        self.head(target).map(|_| text.lines().take(MAX_COMMENT_LINES).collect::<Vec<_>>().join("\n"))
    }
}

fn without_line_end(text: &str) -> Option<&str> {
    text.strip_suffix("\r\n").or_else(|| text.strip_suffix(['\r', '\n']))
}
