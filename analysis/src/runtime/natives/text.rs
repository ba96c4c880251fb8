//! Characters, strings and symbols.

use std::borrow::Cow;

use super::sequences::range;
use super::{ConcreteValue, NewString, Ordering, Result, Runtime, joined, part};
use crate::domain::Kinds;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LetterCase {
    Kept,
    Folded,
}

#[derive(Clone, Copy)]
pub(crate) enum Side {
    Left,
    Right,
}

/// Generated symbols are numbered from here, away from names such as `g1` that programs have.
const FIRST_GENERATED: u64 = 10_000;

/// The zero of each run of ten decimal digits in Unicode.
const ZEROS: &[u32] = &[
    0x30, 0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6, 0xe50, 0xed0,
    0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50, 0x1bb0, 0x1c40, 0x1c50, 0xa620,
    0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10, 0x104a0, 0x10d30, 0x11066, 0x110f0, 0x11136, 0x111d0,
    0x112f0, 0x11450, 0x114d0, 0x11650, 0x116c0, 0x11730, 0x118e0, 0x11950, 0x11c50, 0x11d50, 0x11da0, 0x16a60,
    0x16ac0, 0x16b50, 0x1d7ce, 0x1d7d8, 0x1d7e2, 0x1d7ec, 0x1d7f6, 0x1e140, 0x1e2f0, 0x1e950, 0x1fbf0,
];

pub(crate) fn digit_value(char: char) -> Option<i64> {
    let zero = ZEROS[..ZEROS.partition_point(|&zero| zero <= char.into())].last()?;
    Some(i64::from(u32::from(char) - zero)).filter(|&value| value < 10)
}

/// A mapping that gives several characters does not apply to one alone.
fn single(char: char, mut mapped: impl ExactSizeIterator<Item = char>) -> char {
    if mapped.len() == 1 { mapped.next().unwrap_or(char) } else { char }
}

pub(crate) fn upcase(char: char) -> char {
    single(char, char.to_uppercase())
}

pub(crate) fn downcase(char: char) -> char {
    single(char, char.to_lowercase())
}

pub(crate) fn fold_case(chars: &[char]) -> Vec<char> {
    schemeflow_syntax::fold_case(&String::from_iter(chars)).chars().collect()
}

/// Whether each neighbour's key is in the wanted order with the next.
fn ordered<K: Ord>(
    values: &[ConcreteValue],
    key: impl Fn(ConcreteValue) -> Result<K>,
    wanted: fn(Ordering) -> bool,
) -> Result<bool> {
    values.windows(2).try_fold(true, |holds, pair| Ok(holds && wanted(key(pair[0])?.cmp(&key(pair[1])?))))
}

impl Runtime {
    #[inline]
    pub(crate) fn chars_ordered(
        &self,
        chars: &[ConcreteValue],
        case: LetterCase,
        wanted: fn(Ordering) -> bool,
    ) -> Result<bool> {
        ordered(
            chars,
            |char| char.char().map(|char| if case == LetterCase::Kept { char } else { downcase(upcase(char)) }),
            wanted,
        )
    }

    pub(crate) fn strings_ordered(
        &self,
        strings: &[ConcreteValue],
        case: LetterCase,
        wanted: fn(Ordering) -> bool,
    ) -> Result<bool> {
        let key = |chars| if case == LetterCase::Kept { Cow::Borrowed(chars) } else { Cow::Owned(fold_case(chars)) };
        ordered(strings, |string| self.chars(string).map(key), wanted)
    }

    pub(crate) fn symbols_rise(&self, symbols: &[ConcreteValue]) -> Result<bool> {
        ordered(symbols, |symbol| self.text(symbol), Ordering::is_lt)
    }

    pub(crate) fn fresh_symbol(&mut self) -> ConcreteValue {
        self.generated += 1;
        ConcreteValue::Symbol(self.uninterned(format!("g{}", FIRST_GENERATED + self.generated).into()))
    }

    pub(crate) fn string_of(&self, chars: &[ConcreteValue]) -> Result<NewString> {
        chars.iter().map(|char| char.char()).collect::<Result<_>>().map(NewString)
    }

    pub(crate) fn char_lists(&self, string: ConcreteValue, more: ConcreteValue) -> Result<Vec<Vec<char>>> {
        let more = self.elements(more)?;
        if more.first().is_some_and(|first| first.is(Kinds::INTEGER)) {
            return Ok(vec![part(self.chars(string)?, &more)?.to_vec()]);
        }
        std::iter::once(string).chain(more).map(|string| Ok(self.chars(string)?.to_vec())).collect()
    }

    /// Where the pattern starts, within the optional bounds.
    fn occurrences(
        &self,
        pattern: ConcreteValue,
        string: ConcreteValue,
        bounds: &[ConcreteValue],
    ) -> Result<impl Iterator<Item = Result<usize>>> {
        let (pattern, chars) = (self.chars(pattern)?, self.chars(string)?);
        let range = range(chars.len(), bounds)?;
        Ok((range.start..=range.end).filter_map(move |start| match self.interrupt.check() {
            Ok(()) => chars[start..range.end].starts_with(pattern).then_some(Ok(start)),
            Err(fault) => Some(Err(fault)),
        }))
    }

    pub(crate) fn search(
        &self,
        pattern: ConcreteValue,
        string: ConcreteValue,
        bounds: &[ConcreteValue],
    ) -> Result<Option<usize>> {
        self.occurrences(pattern, string, bounds)?.next().transpose()
    }

    pub(crate) fn search_all(&self, pattern: ConcreteValue, string: ConcreteValue) -> Result<Vec<usize>> {
        self.occurrences(pattern, string, &[])?.collect()
    }

    pub(crate) fn search_backward(
        &self,
        pattern: ConcreteValue,
        string: ConcreteValue,
        end: &[ConcreteValue],
    ) -> Result<Option<usize>> {
        let (length, bounds) = (self.chars(pattern)?.len(), [&[ConcreteValue::Integer(0)], end].concat());
        self.occurrences(pattern, string, &bounds)?.try_fold(None, |_, start| Ok(Some(start? + length)))
    }

    /// For the arguments `string k [char]`.
    pub(crate) fn pad(&self, arguments: &[ConcreteValue], side: Side) -> Result<NewString> {
        let (chars, length) = (self.chars(arguments[0])?, arguments[1].size()?);
        let kept = chars.len().min(length);
        let padding = vec![arguments.get(2).map_or(Ok(' '), |char| char.char())?; length - kept];
        Ok(NewString(match side {
            Side::Left => [&padding, &chars[chars.len() - kept..]].concat(),
            Side::Right => [&chars[..kept], &padding].concat(),
        }))
    }

    pub(crate) fn string_join(
        &mut self,
        strings: ConcreteValue,
        separator: Option<&ConcreteValue>,
    ) -> Result<NewString> {
        let separator = separator.copied().unwrap_or_else(|| self.string(" "));
        let parts: Vec<ConcreteValue> =
            self.elements(strings)?.into_iter().flat_map(|part| [separator, part]).skip(1).collect();
        joined(&parts, |part| self.chars(part)).map(NewString)
    }
}
