//! MIT Scheme. A file that imports nothing has the names that SICP uses anyway, and gets the rest if it needs one.

mod exports;

use super::{Description, NOTHING, Quirks};

pub(super) static MIT: Description = Description {
    title: "MIT Scheme",
    libraries: "mit",
    features: "mit mit-scheme r7rs exact-closed ratios ieee-float full-unicode srfi-0 srfi-1 srfi-2 srfi-6 srfi-8 srfi-9 srfi-69",
    core: &["mit"],
    exports: &exports::EXPORTS,
    prefixes: &["usual-integrations"],
    commands: "mit-scheme",
    quirks: Quirks::FOLDS_CASE
        .union(Quirks::STRING_PORTS_STAY_OPEN)
        .union(Quirks::CHANGES_IMPORTS)
        .union(Quirks::SET_YIELDS_OLD)
        .union(Quirks::UNICODE_SPACES),
    loaders: "load-latest",
    rebinders: "environment-define environment-assign! local-assignment",
    ..NOTHING
};
