//! Between byte offsets and lines and columns. A line ends at `\n`, `\r\n` or a lone `\r`, as in LSP.

use std::ops::Range;
use std::sync::Arc;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ColumnUnit {
    Utf8,
    #[default]
    Utf16,
    Character,
}

#[derive(Debug)]
pub(crate) struct Lines {
    text: Arc<str>,
    starts: Vec<u32>,
    /// The end of each character that has more bytes than units, and how many more the text has up to there.
    /// With it, a column on a very long line costs no more than on a short one.
    surpluses: Vec<(u32, u32)>,
}

impl Lines {
    pub(crate) fn new(text: Arc<str>, unit: ColumnUnit) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(ends_line);
        let starts = std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect();
        let mut surpluses = Vec::new();
        if unit != ColumnUnit::Utf8 && !text.is_ascii() {
            let mut surplus = 0;
            for (at, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
                surplus += c.len_utf8() - if unit == ColumnUnit::Utf16 { c.len_utf16() } else { 1 };
                surpluses.push(((at + c.len_utf8()) as u32, surplus as u32));
            }
        }
        Self { text, starts, surpluses }
    }

    /// For a file as it is saved. Editors hide its byte-order mark, so that takes no column.
    pub(crate) fn of_saved(text: Arc<str>, unit: ColumnUnit) -> Self {
        let mut lines = Self::new(text, unit);
        if lines.text.starts_with('\u{feff}') {
            lines.starts[0] = '\u{feff}'.len_utf8() as u32;
        }
        lines
    }

    pub(crate) fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// The bytes of a line, without its line break. `None` past the last line.
    pub(crate) fn line(&self, line: u32) -> Option<Range<usize>> {
        let start = *self.starts.get(line as usize)? as usize;
        let next = self.starts.get(line as usize + 1).map_or(self.text.len(), |&next| next as usize);
        Some(start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len())
    }

    fn units_before(&self, offset: u32) -> u32 {
        let passed = self.surpluses.partition_point(|&(end, _)| end <= offset);
        offset - passed.checked_sub(1).map_or(0, |last| self.surpluses[last].1)
    }

    /// The line and column, from 0.
    pub(crate) fn position(&self, offset: u32) -> (u32, u32) {
        let offset = offset.clamp(self.starts[0], self.text.len() as u32);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        (line as u32, self.units_before(offset) - self.units_before(self.starts[line]))
    }

    /// A column past the end of its line means that end, and a line past the last means the end of the text.
    pub(crate) fn offset(&self, line: u32, column: u32) -> u32 {
        let Some(line) = self.line(line) else { return self.text.len() as u32 };
        let units = self.units_before(line.start as u32).saturating_add(column);
        let passed = self.surpluses.partition_point(|&(end, surplus)| end - surplus <= units);
        let offset = units.saturating_add(passed.checked_sub(1).map_or(0, |last| self.surpluses[last].1));
        self.text.floor_char_boundary(line.end.min(offset as usize)) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "a😀é\r\nb\rc\n";

    #[test]
    fn columns_count_the_agreed_unit() {
        for (unit, column) in [(ColumnUnit::Utf8, 7), (ColumnUnit::Utf16, 4), (ColumnUnit::Character, 3)] {
            let lines = Lines::new(TEXT.into(), unit);
            assert_eq!((lines.position(7), lines.offset(0, column)), ((0, column), 7));
            assert_eq!([9, 11, 13].map(|offset| lines.position(offset)), [(1, 0), (2, 0), (3, 0)]);
            assert_eq!([lines.offset(1, 1), lines.offset(2, 0)], [10, 11]);
        }
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let lines = Lines::new(TEXT.into(), ColumnUnit::Utf16);
        assert_eq!([lines.offset(0, u32::MAX), lines.offset(9, 0), lines.offset(0, 2)], [7, 13, 1]);
    }

    #[test]
    fn a_saved_byte_order_mark_takes_no_column() {
        let lines = Lines::of_saved("\u{feff}ab".into(), ColumnUnit::Utf16);
        assert_eq!((lines.position(0), lines.position(4), lines.offset(0, 1)), ((0, 0), (0, 1), 4));
    }
}
