//! Unicode's full case folding, which R7RS asks of `#!fold-case`, `include-ci` and `string-foldcase`.

use caseless::Caseless;

/// `Straße` and `STRASSE` both give `strasse`.
pub fn fold_case(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    text.chars().for_each(|char| push_folded(&mut folded, char));
    folded
}

pub(crate) fn push_folded(text: &mut String, char: char) {
    if char.is_ascii() {
        text.push(char.to_ascii_lowercase());
    } else {
        text.extend(std::iter::once(char).default_case_fold());
    }
}
