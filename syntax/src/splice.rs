//! Edits that replace or remove code and keep its comments.

use rowan::{TextRange, TextSize, WalkEvent};

use crate::edit::{line_end_of, span};
use crate::{Headers, Parse, SyntaxKind, TextEdit, Tidiness, apply, format, parse, read};

/// The comments that lie in a range, those of `#;` too.
pub fn comments(parse: &Parse, range: TextRange) -> Vec<TextRange> {
    let (mut found, mut walk) = (Vec::new(), parse.syntax().preorder_with_tokens());
    while let Some(event) = walk.next() {
        let WalkEvent::Enter(element) = event else { continue };
        let (own, kind) = (element.text_range(), element.kind());
        let is_comment = matches!(kind, SyntaxKind::LineComment | SyntaxKind::BlockComment | SyntaxKind::DatumComment);
        found.extend((is_comment && range.contains_range(own)).then_some(own));
        if element.as_node().is_some() && (is_comment || range.intersect(own).is_none()) {
            walk.skip_subtree();
        }
    }
    found
}

/// The comments of a range that are outside `kept`, each with what must follow it.
fn orphans(parse: &Parse, range: TextRange, kept: &[TextRange]) -> String {
    let text = parse.text();
    let lost = comments(parse, range).into_iter().filter(|&own| !kept.iter().any(|kept| kept.contains_range(own)));
    lost.flat_map(|own| [&text[own], if text[own].starts_with(';') { line_end_of(text) } else { " " }]).collect()
}

/// Puts `new` in place of some forms. Their comments go before it, but for those in the parts that are `kept` elsewhere.
pub fn replacement(parse: &Parse, range: TextRange, new: &str, kept: &[TextRange]) -> TextEdit {
    let (before, after) = (&parse.text()[..range.start().into()], &parse.text()[range.end().into()..]);
    // `(list(if x a b))` must not become `(lista)`.
    let joins = |c: Option<char>| c.is_some_and(|c| !c.is_whitespace() && !"()[]\u{feff}".contains(c));
    let gap = |neighbour| if joins(neighbour) { " " } else { "" };
    let left = gap(before.trim_end_matches([',', '@']).chars().next_back());
    TextEdit { range, text: [left, &orphans(parse, range, kept), new, gap(after.chars().next())].concat() }
}

/// Takes a form away with the blanks on one side of it. Its comments stay, but for those that are `kept` elsewhere.
pub fn removal(parse: &Parse, range: TextRange, kept: &[TextRange]) -> TextEdit {
    let (text, comments_left) = (parse.text(), orphans(parse, range, kept));
    let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
    let (start, end) = (before.trim_ascii_end().len(), text.len() - after.trim_ascii_start().len());
    let is_last = text[end..].is_empty() || text[end..].starts_with([')', ']']);
    let ends_line = after.trim_start_matches([' ', '\t']).starts_with(['\r', '\n']);
    let shares_line = !text[start..before.len()].contains(['\r', '\n']) && !text[..start].ends_with(['(', '[']);
    // A line end must stay after a comment, and a blank after `#\`.
    let last_token = parse.syntax().token_at_offset(TextSize::new(start as u32)).left_biased();
    let may_close_up = last_token
        .is_some_and(|it| it.kind() != SyntaxKind::LineComment && usize::from(it.text_range().end()) == start);
    if (is_last || ends_line && shares_line) && may_close_up && comments_left.is_empty() {
        return TextEdit::delete(span(start, range.end().into()));
    }
    let range = span(range.start().into(), end);
    let is_touching = start == before.len() && start > 0 && !before.ends_with(['(', '[', '\u{feff}']);
    TextEdit { range, text: [if is_touching { " " } else { "" }, &comments_left].concat() }
}

/// Where the comment lines just above a form start, or else the form. A file's mode line is not among them.
pub fn start_with_comments(parse: &Parse, form: TextSize) -> TextSize {
    let mut start = form;
    let mut gap = parse.syntax().token_at_offset(form).left_biased().filter(|it| it.text_range().end() == form);
    while let Some(blanks) = gap.filter(|it| it.kind() == SyntaxKind::Whitespace) {
        let Some(comment) = blanks.prev_token().filter(|it| it.kind() == SyntaxKind::LineComment) else { break };
        let above = parse.text()[..comment.text_range().start().into()].trim_end_matches([' ', '\t']);
        let is_mode_line = ["-*-", "coding:"].iter().any(|sign| comment.text().contains(sign));
        let is_adjacent = blanks.text().matches(line_end_of(blanks.text())).count() == 1;
        if is_mode_line || !is_adjacent || !(above.is_empty() || above.ends_with(['\r', '\n'])) {
            break;
        }
        (start, gap) = (comment.text_range().start(), comment.prev_token());
    }
    start
}

/// A text on its way through several edits, which are indented once all are made.
#[derive(Clone)]
pub struct Revision {
    parse: Parse,
    edits: Vec<TextEdit>,
    /// The text that was written or pushed sideways.
    touched: Vec<TextRange>,
}

impl Revision {
    pub fn of(parse: &Parse) -> Self {
        Self { parse: parse.clone(), edits: Vec::new(), touched: Vec::new() }
    }

    pub fn parse(&self) -> &Parse {
        &self.parse
    }

    /// Where an offset of the first text now is.
    pub fn follow(&self, offset: TextSize) -> TextSize {
        self.edits.iter().fold(offset, |offset, edit| edit.moves(offset))
    }

    /// After edits that are in order and do not overlap.
    pub fn edited(&self, edits: &[TextEdit]) -> Self {
        let (old, spans) = (self.parse.text(), read(&self.parse).1);
        let (mut all, mut touched) = (self.edits.clone(), self.touched.clone());
        for edit in edits.iter().rev() {
            let (start, end) = (usize::from(edit.range.start()), usize::from(edit.range.end()));
            let column = |text: &str| text.len() - text.rfind(['\r', '\n']).map_or(0, |end| end + 1);
            let kept = if edit.text.contains(['\r', '\n']) { 0 } else { column(&old[..start]) };
            let line_end = old[end..].find(['\r', '\n']).map_or(old.len(), |length| end + length);
            let open = spans.path_at(TextSize::new(line_end as u32)).into_iter().map(|id| spans.range(id));
            let pushed = open.filter(|form| form.start() >= edit.range.end()).map(TextRange::end).max();
            let pushed = pushed.filter(|_| kept + column(&edit.text) != column(&old[..end]));
            for range in &mut touched {
                *range = TextRange::new(edit.moves(range.start()), edit.moves(range.end()));
            }
            let own = TextRange::at(edit.range.start(), TextSize::of(&edit.text));
            all.push(edit.clone());
            let moved = |offset| all[self.edits.len()..].iter().fold(offset, |offset, edit| edit.moves(offset));
            touched.push(pushed.map_or(own, |end| own.cover_offset(moved(end))));
        }
        Self { parse: parse(&apply(old, edits)), edits: all, touched }
    }

    /// The text, with the lines that start in what was touched indented.
    pub fn laid_out(&self, headers: &Headers) -> String {
        let whole = self.parse.text();
        let later_lines = |range: &TextRange| {
            let first = whole[*range].find(['\r', '\n'])?;
            let first = first + line_end_of(&whole[*range][first..]).len();
            Some(TextRange::new(range.start() + TextSize::new(first as u32), range.end()))
        };
        let mut ranges: Vec<TextRange> = self.touched.iter().filter_map(later_lines).collect();
        ranges.sort_by_key(|range| std::cmp::Reverse(range.start()));
        let mut current = self.parse.clone();
        while let Some(range) = ranges.pop() {
            let indents = format(&current, range, Tidiness::default(), headers);
            let moved = |offset| indents.iter().rfold(offset, |offset, edit| edit.moves(offset));
            ranges.iter_mut().for_each(|range| *range = TextRange::new(moved(range.start()), moved(range.end())));
            if !indents.is_empty() {
                current = parse(&apply(current.text(), &indents));
            }
        }
        current.text().to_owned()
    }
}
