//! Which names a file spells, so that a search for the users of a name expands only the files that may have it.

use std::hash::{BuildHasher, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, Forms, NodeId, fold_case};
use smol_str::SmolStr;

use super::header::{defines_module, headed, named_by, top_level_forms};
use super::words::{WORDS, is_plain_loader};

const TRANSFORMER_DEFINERS: [&str; 3] = ["define-syntax", "define-macro", "defmacro"];
const SYMBOL_MAKERS: [&str; 3] = ["string->symbol", "symbol-append", "symbol"];

/// A name in any case. Two names may give the same, which only costs a needless look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Spelling(u32);

impl Spelling {
    pub(crate) fn of(name: &str) -> Self {
        let mut hasher = FxBuildHasher.build_hasher();
        let folded = (!name.is_ascii()).then(|| fold_case(name));
        folded.as_deref().unwrap_or(name).bytes().for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()));
        Self(hasher.finish() as u32)
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Mentions {
    /// How many data the file has.
    pub(crate) size: usize,
    /// Sorted.
    pub(crate) spelled: Box<[Spelling]>,
    /// Those in quoted data.
    pub(crate) quoted: Box<[Spelling]>,
    /// Its macros that may write a name which no text has.
    pub(crate) name_makers: Box<[Spelling]>,
    /// It names a procedure such as `eval`, or loads a file that is not followed.
    pub(crate) evaluates: bool,
    /// It names a procedure that finds methods through their classes.
    pub(crate) reflects: bool,
}

impl Mentions {
    pub(crate) fn has_any(&self, names: &[Spelling]) -> bool {
        names.iter().any(|name| self.spelled.binary_search(name).is_ok())
    }
}

pub(crate) fn mentions(forms: &Forms) -> Mentions {
    let top_level = top_level_forms(forms);
    let is_followed = |&form: &NodeId| {
        headed(forms, form).is_some_and(|(head, rest)| {
            is_plain_loader(head) && matches!(rest, [path] if matches!(forms.get(*path), Datum::String(_)))
        })
    };
    let followed: FxHashSet<u32> = top_level.iter().copied().filter(is_followed).map(|form| form.0 + 1).collect();
    let (mut words, mut quoted, mut quoted_until) = (FxHashSet::default(), FxHashSet::default(), 0);
    for id in (0..forms.len() as u32).filter(|id| !followed.contains(id)).map(NodeId) {
        if let Some(name) = forms.symbol(id) {
            words.insert(name.as_str());
            quoted.extend((id.0 < quoted_until).then_some(name.as_str()));
        } else if matches!(headed(forms, id), Some(("quote" | "quasiquote", _))) {
            quoted_until = quoted_until.max(id.0 + forms.size_of(id));
        }
    }
    let evaluators = if defines_module(forms) { &WORDS.module_evaluators } else { &WORDS.evaluators };
    let makes_symbols = SYMBOL_MAKERS.iter().any(|maker| words.contains(maker));
    Mentions {
        size: forms.len(),
        name_makers: sorted(if makes_symbols { name_makers(forms, &top_level) } else { Vec::new() }),
        evaluates: evaluators.iter().any(|word| words.contains(word)),
        reflects: WORDS.reflectors.iter().any(|word| words.contains(word)),
        spelled: sorted(words),
        quoted: sorted(quoted),
    }
}

fn sorted<'w>(words: impl IntoIterator<Item = &'w str>) -> Box<[Spelling]> {
    let mut all: Vec<Spelling> = words.into_iter().map(Spelling::of).collect();
    all.sort_unstable();
    all.dedup();
    all.into()
}

/// The macros whose definitions lead to a procedure that makes a symbol, through the file's other definitions.
fn name_makers<'f>(forms: &'f Forms, top_level: &[NodeId]) -> Vec<&'f str> {
    let mut users: FxHashMap<&str, Vec<(&SmolStr, bool)>> = Default::default();
    for (form, (head, operands)) in top_level.iter().filter_map(|&form| Some((form, headed(forms, form)?))) {
        let Some(name) = named_by(forms, operands).filter(|_| head.starts_with("def")) else { continue };
        let called = (form.0..form.0 + forms.size_of(form)).filter_map(|id| Some(headed(forms, NodeId(id))?.0));
        called.for_each(|word| users.entry(word).or_default().push((name, TRANSFORMER_DEFINERS.contains(&head))));
    }
    let (mut pending, mut macros) = (SYMBOL_MAKERS.to_vec(), Vec::new());
    while let Some(word) = pending.pop() {
        for (name, is_macro) in users.remove(word).into_iter().flatten() {
            pending.push(name);
            macros.extend(is_macro.then_some(name.as_str()));
        }
    }
    macros
}
