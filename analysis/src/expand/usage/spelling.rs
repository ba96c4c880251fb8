//! When one name is probably a misspelling of another.

/// Longer names get no suggestion: comparing them takes quadratic time.
pub(super) const MAX_SUGGESTED_LENGTH: usize = 64;
/// In a shorter name, one wrong letter too often makes another word.
pub(super) const MIN_TYPO_LENGTH: usize = 5;
const MIN_TWO_TYPOS_LENGTH: usize = 10;
/// In a shorter name, so do two letters that have changed places.
const MIN_SWAPPED_LENGTH: usize = 4;

/// Each name that differs by two letters that have changed places.
pub(super) fn swaps(written: &str) -> impl Iterator<Item = String> {
    let is_fit = written.is_ascii() && (MIN_SWAPPED_LENGTH..=MAX_SUGGESTED_LENGTH).contains(&written.len());
    let pairs = written.as_bytes().windows(2).enumerate().filter(move |_| is_fit);
    pairs
        .filter(|(_, pair)| pair[0] != pair[1] && pair.iter().all(u8::is_ascii_lowercase))
        .map(|(at, _)| [&written[..at], &written[at + 1..at + 2], &written[at..at + 1], &written[at + 2..]].concat())
}

/// Each name that has one letter more or less, deep inside a long word.
pub(super) fn with_other_length(written: &str) -> impl Iterator<Item = String> {
    let is_fit = written.is_ascii() && (MIN_TYPO_LENGTH + 1..=MAX_SUGGESTED_LENGTH).contains(&written.len());
    let are_letters = |from: usize, to: usize| {
        written.as_bytes().get(from..to).is_some_and(|part| part.iter().all(u8::is_ascii_lowercase))
    };
    let inner = (2..written.len()).filter(move |&at| is_fit && at + 1 < written.len() && are_letters(at - 2, at + 1));
    inner.flat_map(move |at| {
        let (before, after) = written.split_at(at);
        let shorter = (are_letters(at, at + 2) && at + 2 < written.len()).then(|| [before, &after[1..]].concat());
        shorter.into_iter().chain(('a'..='z').map(move |letter| format!("{before}{letter}{after}")))
    })
}

pub(crate) fn is_plain_slip(written: &str, meant: &str) -> bool {
    swaps(written).chain(with_other_length(written)).any(|other| other == meant)
}

/// How many slips of the hand make one name of the other, if that is likelier than their being two names.
pub(crate) fn slips(written: &str, meant: &str) -> Option<usize> {
    let distance = strsim::osa_distance(written, meant);
    let sorted = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    let without_digits = |word: &str| word.replace(|letter: char| letter.is_ascii_digit(), "");
    // In a short word, one other letter makes another word, as in `get-value` and `set-value`.
    let is_other_word = |(own, other): (&str, &str)| {
        own != other
            && (own.len().min(other.len()) < MIN_TYPO_LENGTH - 1 || own.bytes().next() != other.bytes().next())
            && sorted(own) != sorted(other)
            && own.len() == other.len()
    };
    let is_likely = match distance {
        0 => true,
        1 if sorted(written) == sorted(meant) => written.len() > 2,
        1 => written.len().min(meant.len()) > 2 && !written.split('-').zip(meant.split('-')).any(is_other_word),
        2 => {
            written.len() >= MIN_TWO_TYPOS_LENGTH
                && written
                    .split('-')
                    .zip(meant.split('-'))
                    .all(|(own, other)| own == other || own.len() > MIN_TYPO_LENGTH)
        }
        _ => false,
    };
    (is_likely && (distance == 0 || without_digits(written) != without_digits(meant))).then_some(distance)
}
