//! The words by which code reaches beyond its file, in any implementation. They are looked for before a file's is known.

use std::sync::LazyLock;

use crate::builtins::Purpose;
use crate::implementations::{Description, Implementation, Quirks};

pub(super) struct Words {
    pub(super) loaders: Vec<&'static str>,
    pub(super) evaluators: Vec<&'static str>,
    /// Those of the implementations that have named modules.
    pub(super) module_evaluators: Vec<&'static str>,
    pub(super) reflectors: Vec<&'static str>,
    pub(super) rebinders: Vec<&'static str>,
    pub(super) module_finders: Vec<&'static str>,
    pub(super) path_setters: Vec<&'static str>,
    pub(super) extenders: Vec<&'static str>,
}

pub(super) static WORDS: LazyLock<Words> = LazyLock::new(|| {
    let all = |list: fn(&Description) -> &'static str| -> Vec<&str> {
        Implementation::ALL.into_iter().flat_map(|it| list(it.description()).split_ascii_whitespace()).collect()
    };
    Words {
        loaders: [vec!["load"], all(|it| it.loaders)].concat(),
        evaluators: [vec!["eval", "load"], all(|it| it.exports.evaluators)].concat(),
        module_evaluators: [
            vec!["eval", "load"],
            all(|it| if it.quirks.contains(Quirks::NAMED_MODULES) { it.exports.evaluators } else { "" }),
        ]
        .concat(),
        reflectors: all(|it| it.exports.purposes.iter().find(|it| it.0 == Purpose::Reflects).map_or("", |it| it.1)),
        rebinders: all(|it| it.rebinders),
        module_finders: all(|it| it.module_finders),
        path_setters: all(|it| it.path_setters),
        extenders: all(|it| it.extenders),
    }
});

pub(super) const OPENERS: [&str; 4] =
    ["call-with-input-file", "open-input-file", "with-input-from-file", "open-file-input-port"];

/// Whether this is the name of a procedure that evaluates a file.
pub(crate) fn is_loader(name: &str) -> bool {
    WORDS.loaders.contains(&name)
}

/// Whether a top-level call of it, on a string, stands for the forms of a file that is looked for as `load`'s is.
pub(crate) fn is_plain_loader(name: &str) -> bool {
    matches!(name, "load" | "load-from-path" | "primitive-load-path")
}
