//! Conventional re-indentation, after Emacs's scheme-mode. Only the blanks that start a line ever change.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use unicode_width::UnicodeWidthChar;

use crate::lexer::is_line_end;
use crate::tree::Event;
use crate::unclear::Unclear;
use crate::{Parse, SyntaxKind, TextEdit};

/// A line that belongs further right than this is left alone, which bounds the size of the edits.
pub const MAX_INDENT: usize = 400;
const TAB_WIDTH: usize = 8;
const BODY_INDENT: usize = 2;
const HEADER_INDENT: usize = 4;

/// For forms beside the standard ones, how many operands stand before the body.
pub type Headers = FxHashMap<SmolStr, usize>;

/// The edits, in order, that indent the whole text.
pub fn reindent(parse: &Parse) -> Vec<TextEdit> {
    indent_lines(parse, TextRange::up_to(TextSize::of(parse.text())), &Unclear::of(parse), false, &Headers::default())
}

/// The edit that indents the line holding `offset`, even if it is blank or its form is unfinished: for Enter and Tab.
pub fn reindent_line(parse: &Parse, offset: TextSize, headers: &Headers) -> Option<TextEdit> {
    indent_lines(parse, TextRange::empty(offset), &Unclear::while_typing(parse), true, headers).pop()
}

pub(crate) fn indent_lines(
    parse: &Parse,
    range: TextRange,
    unclear: &Unclear,
    indent_blank_lines: bool,
    headers: &Headers,
) -> Vec<TextEdit> {
    let text = parse.text();
    let before = &text.as_bytes()[..usize::from(range.start()).min(text.len())];
    let first = before.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |end| end + 1);
    let lines = first..usize::from(range.end()).max(first + 1);
    let (unclear, headers) = (Some(unclear), Some(headers));
    let mut indenter = Indenter { text, lines, unclear, headers, indent_blank_lines, ..Indenter::default() };
    let mut offset = 0;
    for event in parse.events() {
        match *event {
            Event::Start(kind) => indenter.start(kind),
            Event::Token(kind, length) => {
                let token = &text[offset..offset + length as usize];
                indenter.token(kind, token, offset);
                offset += token.len();
            }
            Event::Finish => indenter.finish(),
            Event::Broken => {}
        }
    }
    indenter.edits
}

pub(crate) fn column_after(start: usize, text: &str) -> usize {
    text.chars().fold(start, |column, c| match c {
        '\n' | '\r' => 0,
        '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
        _ => column + c.width().unwrap_or(0),
    })
}

/// How many operands of a form come before its body. `None` for calls, whose operands line up.
fn header_length(operator: &str) -> Option<usize> {
    match operator.to_ascii_lowercase().as_str() {
        "begin"
        | "case-lambda"
        | "case-lambda*"
        | "cond-expand"
        | "delay"
        | "delay-force"
        | "dynamic-wind"
        | "match-lambda"
        | "match-lambda*"
        | "call-with-values"
        | "with-exception-handler" => Some(0),
        "lambda" | "λ" | "lambda*" | "named-lambda" | "let" | "let*" | "letrec" | "letrec*" | "let-values"
        | "let*-values" | "let-syntax" | "letrec-syntax" | "fluid-let" | "and-let*" | "parameterize" | "when"
        | "unless" | "case" | "guard" | "syntax-rules" | "library" | "module" | "eval-when" | "match" | "match-let"
        | "match-let*" | "test-group" | "frame" | "grant" | "principal" => Some(1),
        "do" | "receive" | "syntax-case" | "let-optionals" | "let-optionals*" => Some(2),
        "call-with-current-continuation" => None,
        name if name.starts_with("define") || name.starts_with("defmacro") => Some(0),
        name if name.starts_with("with-") || name.starts_with("call-with-") => Some(1),
        _ => None,
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum IndentStyle {
    /// Items line up with the first.
    #[default]
    Data,
    /// Operands line up with the first operand.
    Call,
    /// So many operands form a header, and the rest a body.
    Body(usize),
}

/// A node that the current position is inside. Its columns are those after the edits.
#[derive(Clone, Copy)]
struct EnclosingNode {
    kind: SyntaxKind,
    is_quoted: bool,
    is_let: bool,
    style: IndentStyle,
    /// The column just inside the opening parenthesis, or after the prefix.
    inside: Option<usize>,
    items: usize,
    first_item: Option<usize>,
    first_operand: Option<usize>,
    is_closed: bool,
}

impl EnclosingNode {
    fn is_list(&self) -> bool {
        matches!(self.kind, SyntaxKind::List | SyntaxKind::Vector | SyntaxKind::Bytevector | SyntaxKind::Foreign)
    }

    fn next_item_column(&self) -> Option<usize> {
        let inside = self.inside?;
        if self.kind == SyntaxKind::DatumComment {
            // What it hides stays where it would be without it.
            return Some(inside - "#;".len());
        }
        let column = match self.style {
            IndentStyle::Data => self.first_item.unwrap_or(inside),
            IndentStyle::Call => self.first_operand.or(self.first_item).unwrap_or(inside),
            IndentStyle::Body(header) if self.items > header => inside - 1 + BODY_INDENT,
            IndentStyle::Body(_) => self.first_operand.filter(|_| !self.is_let).unwrap_or(inside - 1 + HEADER_INDENT),
        };
        // A parenthesis in column 0 would end an unclosed form.
        Some(column.max(1))
    }
}

#[derive(Default)]
struct Indenter<'a> {
    text: &'a str,
    /// The lines that start in this range of offsets may change.
    lines: std::ops::Range<usize>,
    unclear: Option<&'a Unclear>,
    headers: Option<&'a Headers>,
    indent_blank_lines: bool,
    edits: Vec<TextEdit>,
    stack: Vec<EnclosingNode>,
    column: usize,
    /// Where the next item of a form would go, while in the blanks and comments after that form was left unclosed.
    after_unclosed: Option<usize>,
    /// The column of the comment that ended the line before, if it followed code.
    margin_comment: Option<usize>,
    line_has_code: bool,
    last_token: &'a str,
}

impl<'a> Indenter<'a> {
    fn start(&mut self, kind: SyntaxKind) {
        if kind != SyntaxKind::DatumComment {
            self.item(kind, "");
        }
        self.stack.push(EnclosingNode {
            kind,
            is_quoted: self.last_token == "'",
            is_let: false,
            style: IndentStyle::Data,
            inside: None,
            items: 0,
            first_item: None,
            first_operand: None,
            is_closed: false,
        });
    }

    fn finish(&mut self) {
        if let Some(frame) = self.stack.pop().filter(|frame| frame.is_list() && !frame.is_closed) {
            self.after_unclosed = self.after_unclosed.or(frame.next_item_column());
        }
    }

    fn item(&mut self, kind: SyntaxKind, text: &str) {
        let Some(frame) = self.stack.last_mut() else { return };
        match frame.items {
            0 => {
                frame.first_item = Some(self.column);
                if kind == SyntaxKind::Symbol && frame.kind == SyntaxKind::List && !frame.is_quoted {
                    let stated = self.headers.and_then(|headers| headers.get(text).copied());
                    frame.style = stated.or_else(|| header_length(text)).map_or(IndentStyle::Call, IndentStyle::Body);
                    frame.is_let = text.eq_ignore_ascii_case("let");
                }
            }
            1 => {
                frame.first_operand = Some(self.column);
                if frame.is_let && kind == SyntaxKind::Symbol {
                    frame.style = IndentStyle::Body(2);
                }
            }
            _ => {}
        }
        frame.items += 1;
    }

    fn token(&mut self, kind: SyntaxKind, text: &'a str, offset: usize) {
        if kind == SyntaxKind::Whitespace {
            return self.whitespace(text, offset);
        }
        let is_margin_comment = kind == SyntaxKind::LineComment
            && (self.line_has_code || (self.margin_comment.is_some() && !text.starts_with(";;")));
        self.margin_comment = is_margin_comment.then_some(self.column);
        if kind.is_trivia() {
            return self.advance(text);
        }
        (self.after_unclosed, self.line_has_code, self.last_token) = (None, true, text);
        match self.stack.last_mut() {
            Some(frame) if frame.kind == SyntaxKind::TooDeep => {}
            Some(frame) if frame.inside.is_none() => frame.inside = Some(self.column + text.chars().count()),
            Some(frame) if kind == SyntaxKind::Close => frame.is_closed = true,
            _ => self.item(kind, text),
        }
        self.advance(text);
    }

    fn advance(&mut self, text: &str) {
        self.column = column_after(self.column, text);
    }

    fn whitespace(&mut self, text: &str, offset: usize) {
        let line_ends = text.match_indices(['\n', '\r']).map(|(index, _)| offset + index + 1);
        self.advance(text);
        for start in (offset == 0).then_some(0).into_iter().chain(line_ends) {
            let line = &self.text[start..];
            if self.text[..start].ends_with('\r') && line.starts_with('\n') {
                continue;
            }
            self.line_has_code = false;
            let content = line.trim_start_matches([' ', '\t']);
            let blanks = &line[..line.len() - content.len()];
            let may_change = self.lines.contains(&start) && self.unclear.is_none_or(|unclear| !unclear.holds(start));
            let Some(width) = self.width_for(content).filter(|_| may_change) else { continue };
            if start + blanks.len() == offset + text.len() {
                self.column = width;
            }
            if blanks.len() != width || blanks.contains('\t') {
                let range = TextRange::at(TextSize::new(start as u32), TextSize::of(blanks));
                self.edits.push(TextEdit { range, text: " ".repeat(width) });
            }
        }
    }

    /// The indentation of a line whose text starts with `content`, or `None` to leave it as it is.
    fn width_for(&mut self, content: &str) -> Option<usize> {
        let column = self.stack.last().map_or(Some(0), EnclosingNode::next_item_column);
        let width = if content.is_empty() || content.starts_with(['\n', '\r']) {
            self.margin_comment = None;
            if self.indent_blank_lines { self.after_unclosed.or(column) } else { Some(0) }
        } else if content.starts_with(['\x0b', '\x0c', '\u{feff}']) || content.starts_with(";;;") {
            None
        } else if content.starts_with("#!") && self.stack.is_empty() {
            // Moving it to the start of the text could make it a shebang line.
            None
        } else if content.starts_with(';') {
            let margin = self.margin_comment.filter(|_| !content.starts_with(";;"));
            margin.or(column.filter(|_| self.after_unclosed.is_none()))
        } else {
            column
        };
        width.filter(|&width| width <= MAX_INDENT)
    }
}
