//! A diagnostic drawn under its source.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use schemeflow_analysis::{Diagnostic, FileRange, Severity};

use super::input::Opened;
use crate::printable::{is_unprintable, plain};

/// A longer line is not drawn.
const MAX_DRAWN_LINE_BYTES: usize = 1_000;

/// The most lines from a diagnostic to a related place that is drawn in the same excerpt.
const MAX_SHARED_DISTANCE: u32 = 200;

struct Underline {
    at: FileRange,
    line: u32,
    /// `None` for the diagnostic itself.
    label: Option<String>,
}

pub(super) fn diagnostic(renderer: &Renderer, opened: &Opened, diagnostic: &Diagnostic) -> String {
    let mark =
        |at: FileRange, label| Underline { at, line: opened.lines(at.file).position(at.range.start().into()).0, label };
    let own = mark(FileRange { file: opened.file, range: diagnostic.range }, None);
    let is_near =
        |other: &Underline| other.at.file == opened.file && other.line.abs_diff(own.line) <= MAX_SHARED_DISTANCE;
    let related = diagnostic.related.iter().map(|(at, message)| mark(*at, Some(plain(message))));
    let (mut near, far): (Vec<Underline>, Vec<Underline>) = related.partition(is_near);
    near.insert(0, own);

    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information => Level::INFO.with_name("information"),
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let elements = std::iter::once(&near[..]).chain(far.chunks(1)).flat_map(|marks| excerpt(opened, marks));
    renderer.render(&[level.primary_title(plain(&diagnostic.message)).id(diagnostic.code.as_str()).elements(elements)])
}

/// The first line of each mark. The marks are in one file.
fn excerpt(opened: &Opened, marks: &[Underline]) -> Vec<Element<'static>> {
    let (lines, path) = (opened.lines(marks[0].at.file), plain(&opened.name(marks[0].at.file)));
    let bytes = |mark: &Underline| lines.line(mark.line).unwrap_or_default();
    if marks.iter().any(|mark| bytes(mark).len() > MAX_DRAWN_LINE_BYTES) {
        return marks.iter().flat_map(|mark| without_source(opened, mark)).collect();
    }
    let first = marks.iter().map(|mark| mark.line).min().unwrap_or_default();
    let last = marks.iter().map(|mark| mark.line).max().unwrap_or_default();
    let mut source = String::new();
    let mut spans: Vec<Range<usize>> = vec![0..0; marks.len()];
    for number in first..=last {
        let line = lines.line(number).unwrap_or_default();
        let text = &lines.text()[line.clone()];
        for (span, mark) in spans.iter_mut().zip(marks).filter(|(_, mark)| mark.line == number) {
            let shown_before = |offset: usize| visible(&text[..offset.clamp(line.start, line.end) - line.start]).len();
            let [start, end] =
                [mark.at.range.start(), mark.at.range.end()].map(|it| source.len() + shown_before(it.into()));
            *span = start..end;
        }
        source += &visible(&text[..text.floor_char_boundary(MAX_DRAWN_LINE_BYTES)]);
        source.push('\n');
    }
    let annotations = marks.iter().zip(spans).map(|(mark, span)| match &mark.label {
        Some(label) => AnnotationKind::Context.span(span).label(label.clone()),
        None => AnnotationKind::Primary.span(span),
    });
    vec![Snippet::source(source).path(path).line_start(first as usize + 1).annotations(annotations).into()]
}

fn without_source(opened: &Opened, mark: &Underline) -> Vec<Element<'static>> {
    let place = opened.place(mark.at);
    let origin = Origin::path(plain(&place.file)).line(place.line as usize).char_column(place.column as usize);
    let label = mark.label.clone().map(|label| Level::NOTE.message(label).into());
    std::iter::once(origin.into()).chain(label).collect()
}

/// One character for each, so that columns hold.
fn visible(text: &str) -> String {
    text.chars().map(|c| if c != '\t' && is_unprintable(c) { char::REPLACEMENT_CHARACTER } else { c }).collect()
}
