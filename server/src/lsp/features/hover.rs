//! A hover as Markdown or plain text. In Markdown, program text is only ever inside a code span or block.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use schemeflow_analysis::{FileId, FileRange, HoverRow, HoverSection, ShownValue, ValueSort, Whereabouts};
use tower_lsp::lsp_types::*;

use super::explain;
use crate::lsp::context::RequestContext;
use crate::printable::{code_block, code_span, plain, plain_lines};

const OTHER_IMPORTERS: &str = "This is what the project passes. Other importers may pass anything.";
const SOME_CALLERS: &str = "The project has more callers than one answer follows, and they may pass anything.";
const PROVISIONAL: &str = "This is a first answer. The full analysis may rule some of it out.";

const OPEN: &str = "schemeflow.openLocation";

struct Page<'a> {
    context: &'a RequestContext,
    file: FileId,
    is_markdown: bool,
}

pub(in crate::lsp) fn hover(context: &RequestContext, params: &TextDocumentPositionParams) -> Option<Hover> {
    let at = context.cursor(params);
    let hover = context.snapshot.hover(at)?;
    let is_markdown = context.client.prefers_markdown("textDocument/hover/contentFormat");
    let page = Page { context, file: at.file, is_markdown };
    let signature = hover.signature.as_deref().map(|text| page.block("scheme", text));
    let sections = hover.sections.iter().map(|section| page.section(section));
    let caveats = [
        (hover.is_from_callers && !hover.is_cut_short, OTHER_IMPORTERS),
        (hover.is_cut_short, SOME_CALLERS),
        (hover.is_provisional, PROVISIONAL),
    ];
    let caveats = caveats.into_iter().filter(|&(applies, _)| applies).map(|(_, caveat)| caveat.to_owned());
    let contract = hover
        .contract
        .as_deref()
        .map(|contract| if page.is_markdown { page.prose(contract) } else { contract.replace('`', "") });
    let note = hover.note.as_deref().map(|note| page.prose(note));
    let obstacle =
        hover.obstacle.as_deref().map(|why| page.block("text", &format!("This use is not expanded: {why}.")));
    let comment = hover.comment.as_deref().map(|comment| page.block("text", comment));
    let value = signature
        .into_iter()
        .chain(sections)
        .chain(contract)
        .chain(caveats)
        .chain(note)
        .chain(obstacle)
        .chain(comment)
        .collect::<Vec<_>>()
        .join("\n\n");
    let kind = if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(context.range(at.file, hover.range)),
    })
}

impl Page<'_> {
    fn code(&self, text: &str) -> String {
        if self.is_markdown { code_span(text) } else { plain(text) }
    }

    fn block(&self, language: &str, text: &str) -> String {
        if self.is_markdown { code_block(language, text) } else { plain_lines(text) }
    }

    /// A sentence of ours, which may name `<thing>` or `a*`.
    fn prose(&self, text: &str) -> String {
        let is_bare = self.is_markdown && !text.contains('`');
        if is_bare { text.replace('<', "\\<").replace('*', "\\*") } else { text.to_owned() }
    }

    fn section(&self, section: &HoverSection) -> String {
        let subject = section.subject.as_ref().map(|subject| self.code(subject) + " ").unwrap_or_default();
        // By itself, `(dispatch m)` would read as a call.
        let noun = |value: &ShownValue, words| {
            if value.sort == ValueSort::Named && section.heading != "Calls" { words } else { "" }
        };
        if let [only] = &section.values[..] {
            let is_own_name = section.subject.as_deref() == only.label.split(['(', ' ', ')']).nth(1);
            let words =
                if is_own_name || only.location.is_none() { "the procedure " } else { "the procedure defined as " };
            return format!("{subject}{} {}{}", section.heading, noun(only, words), self.entry(only, section));
        }
        let row = |row| match row {
            HoverRow::One(value) => format!("\n- {}{}", noun(value, "procedure "), self.entry(value, section)),
            HoverRow::Group(first, count) => format!("\n- {}", self.group(first, count, section)),
            HoverRow::More(count) => format!("\n- and {count} more"),
        };
        let rows: String = self.context.snapshot.hover_rows(&section.values).into_iter().map(row).collect();
        format!("{subject}{}:{rows}", section.heading)
    }

    fn entry(&self, value: &ShownValue, section: &HoverSection) -> String {
        let Whereabouts { holder, body } = self.context.snapshot.whereabouts(value);
        let parts = [
            Some(self.code(&value.label)),
            holder.map(|holder| format!(" in {}", self.code(&holder))),
            body.map(|body| format!(": {}", self.code(&body))),
            value.location.map(|at| format!(", {}", self.link(at))),
            self.why(&self.context.snapshot.title(value), section),
        ];
        parts.into_iter().flatten().collect()
    }

    fn group(&self, first: &ShownValue, count: usize, section: &HoverSection) -> String {
        let parts = [
            self.context.snapshot.whereabouts(first).holder.map(|it| format!("{count} lambdas in {}", self.code(&it))),
            first.location.map(|at| format!(", from {}", self.link(at))),
            self.context.snapshot.group_title(first).and_then(|title| self.why(&title, section)),
        ];
        parts.into_iter().flatten().collect()
    }

    fn why(&self, title: &str, section: &HoverSection) -> Option<String> {
        let at = section.explained_at.filter(|_| self.is_markdown && self.context.client.has_our_commands())?;
        let arguments = format!("[{}]", explain::command_argument(self.context, at, Some(title)));
        Some(format!(" · [why?](command:{}?{})", explain::COMMAND, utf8_percent_encode(&arguments, NON_ALPHANUMERIC)))
    }

    fn link(&self, at: FileRange) -> String {
        let Location { uri, range: Range { start, .. } } = self.context.location(at);
        let name = self.context.snapshot.path(at.file).file_name().unwrap_or_default().to_string_lossy();
        let file = if at.file == self.file { String::new() } else { format!(" of {}", self.code(&name)) };
        let line = start.line + 1;
        if !self.is_markdown {
            return format!("line {line}{file}");
        }
        // VS Code makes no link to a document that has no file.
        if uri.scheme() != "file" && self.context.client.has_our_commands() {
            let arguments = serde_json::json!([{ "uri": uri, "range": Range::new(start, start) }]).to_string();
            return format!(
                "[line {line}](command:{OPEN}?{}){file}",
                utf8_percent_encode(&arguments, NON_ALPHANUMERIC)
            );
        }
        let escaped = |c: char| if "()<>[]\\`& ".contains(c) { format!("%{:02X}", c as u32) } else { c.to_string() };
        let target: String = uri.as_str().chars().map(escaped).collect();
        format!("[line {line}]({target}#L{line},{}){file}", start.character + 1)
    }
}
