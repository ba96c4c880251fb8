//! The table's rows, one file a topic.

/// Defines a topic's `ROWS`. A row is
///
/// ```text
/// LIBRARIES "(signature)" [REQUIRED; OPTIONAL ..REST] total|partial|tolerant|lenient
///     [changes, calls, leeway, cost, purpose] effect, "doc" via 0 1;
/// ```
///
/// `tolerant` and `lenient` are `partial`, with `Leniency::BeyondIntegers` and `Leniency::Always`.
/// `via` gives `returns_from`. The purpose may be left out.
macro_rules! rows {
    ($(
        $libraries:ident $signature:literal [$($required:ident)* $(; $($optional:ident)*)? $(..$rest:ident)?]
        $totality:ident [$changes:expr, $calls:expr, $leeway:expr, $cost:expr $(, $purpose:expr)?] $effect:expr,
        $doc:literal $(via $($from:literal)+)?;
    )*) => {
        pub(super) static ROWS: &[$crate::builtins::Builtin] = &[$($crate::builtins::Builtin {
            name: super::name_in($signature),
            libraries: $libraries,
            signature: $signature,
            doc: $doc,
            parameters: &[$($required,)* $($($optional,)*)?],
            required: <[$crate::builtins::Kinds]>::len(&[$($required),*]),
            rest: rows!(@option $($rest)?),
            heeded: super::arguments_in($signature),
            effect: $effect,
            returns_from: &[$($($from),+)?],
            is_total: rows!(@$totality).0,
            leniency: rows!(@$totality).1,
            changes: $changes,
            calls: $calls,
            leeway: $leeway,
            cost: $cost,
            purpose: rows!(@purpose $($purpose)?),
            original: None,
        }),*];
    };
    (@total) => { (true, $crate::builtins::Leniency::Never) };
    (@partial) => { (false, $crate::builtins::Leniency::Never) };
    (@tolerant) => { (false, $crate::builtins::Leniency::BeyondIntegers) };
    (@lenient) => { (false, $crate::builtins::Leniency::Always) };
    (@purpose) => { $crate::builtins::Purpose::Other };
    (@purpose $purpose:expr) => { $purpose };
    (@option) => { None };
    (@option $value:expr) => { Some($value) };
}

mod control;
mod lists;
mod numbers;
mod ports;
mod shorthand;
mod sicp;
mod srfi1;
mod tables;
mod text;
mod vectors;

use super::Builtin;

const TOPICS: &[&[Builtin]] = &[
    control::ROWS,
    lists::ROWS,
    numbers::ROWS,
    text::ROWS,
    vectors::ROWS,
    ports::ROWS,
    srfi1::ROWS,
    tables::ROWS,
    sicp::ROWS,
];

const COUNT: usize = {
    let (mut count, mut topic) = (0, 0);
    while topic < TOPICS.len() {
        count += TOPICS[topic].len();
        topic += 1;
    }
    count
};

/// Every row, joined at compile time so that a look-up is one load.
pub(super) static ALL: [&Builtin; COUNT] = {
    let mut all = [&TOPICS[0][0]; COUNT];
    let (mut filled, mut topic) = (0, 0);
    while topic < TOPICS.len() {
        let mut row = 0;
        while row < TOPICS[topic].len() {
            all[filled + row] = &TOPICS[topic][row];
            row += 1;
        }
        filled += row;
        topic += 1;
    }
    all
};

const fn name_in(signature: &'static str) -> &'static str {
    let mut end = 1;
    while !matches!(signature.as_bytes()[end], b' ' | b')') {
        end += 1;
    }
    signature.split_at(end).0.split_at(1).1
}

const fn arguments_in(signature: &str) -> usize {
    let (text, mut count, mut at) = (signature.as_bytes(), 0, 0);
    while at < text.len() {
        match text[at] {
            b'.' => return usize::MAX,
            b' ' => count += 1,
            _ => {}
        }
        at += 1;
    }
    count
}
