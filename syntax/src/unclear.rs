//! The parts of a text that the reader did not understand. A blank there may mean something, so layout leaves them alone.

use std::ops::Range;

use crate::lexer::{Flaw, Token, is_here_string, starts_line, tokens};
use crate::{MAX_ERRORS, Parse, SyntaxKind};

/// How the names of the `#lang` languages that are written in plain S-expressions start.
const PLAIN_LANGUAGES: [&str; 12] =
    ["racket", "scheme", "mzscheme", "sicp", "eopl", "planet", "r5rs", "r6rs", "r7rs", "typed/", "plai", "htdp/"];

/// Ranges of offsets, in order and apart.
pub(crate) struct Unclear(Vec<Range<usize>>);

impl Unclear {
    /// For a line that is being typed, whose form is unfinished as a matter of course.
    pub(crate) fn while_typing(parse: &Parse) -> Self {
        let is_unclosed = |token: &Token| token.flaw == Some(Flaw::UnclosedString);
        let first = tokens(parse.text()).into_iter().find(is_unclosed);
        Self(first.map(|token| token.start as usize + 1..usize::MAX).into_iter().collect())
    }

    pub(crate) fn of(parse: &Parse) -> Self {
        let (text, tokens) = (parse.text(), tokens(parse.text()));
        let (mut ranges, mut open, mut form_starts) = (Vec::new(), Vec::new(), Vec::new());
        for token in &tokens {
            let (start, end) = (token.start as usize, token.end as usize);
            if has_unknown_reach(token, &text[start..end], open.is_empty()) {
                ranges.push(start + 1..usize::MAX);
            }
            form_starts.extend((token.kind == SyntaxKind::Open && starts_line(text, start)).then_some(start));
            if token.kind.is_open() {
                open.push(token);
            } else if token.kind == SyntaxKind::Close {
                let foreign = open.pop().filter(|opener| opener.kind == SyntaxKind::ForeignOpen);
                ranges.extend(foreign.map(|opener| opener.end as usize..end));
            }
        }
        // Until a missing or stray parenthesis is mended, the old layout is the best clue to where it belongs.
        for (index, error) in parse.errors().iter().filter(|error| !error.foreign).enumerate() {
            let next = form_starts.partition_point(|&start| start <= error.range.start().into());
            let end = form_starts.get(next).copied().filter(|_| index + 1 < MAX_ERRORS).unwrap_or(usize::MAX);
            ranges.push(next.checked_sub(1).map_or(0, |own| form_starts[own])..end);
        }
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|later, earlier| {
            let overlaps = later.start <= earlier.end;
            earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
            overlaps
        });
        Self(ranges)
    }

    pub(crate) fn holds(&self, offset: usize) -> bool {
        let started = &self.0[..self.0.partition_point(|range| range.start <= offset)];
        started.last().is_some_and(|range| range.contains(&offset))
    }
}

/// Whether another reader may take any amount of the text after it in a way of its own.
fn has_unknown_reach(token: &Token, text: &str, is_top_level: bool) -> bool {
    match (token.kind, token.flaw) {
        (_, Some(Flaw::UnclosedString | Flaw::UnclosedComment | Flaw::UnclosedSymbol | Flaw::LoneBar)) => true,
        (SyntaxKind::Opaque, Some(Flaw::UnknownHash)) => !is_here_string(text) && !text.ends_with(['"', ']']),
        (_, Some(Flaw::UnknownCharacter)) => text == "#\\",
        (SyntaxKind::LangLine, _) => {
            let language = text["#lang".len()..].trim_start();
            !PLAIN_LANGUAGES.iter().any(|plain| language.starts_with(plain))
        }
        // Such as `#!sweet`, after which indentation is syntax.
        (SyntaxKind::Directive, _) => is_top_level,
        _ => false,
    }
}
