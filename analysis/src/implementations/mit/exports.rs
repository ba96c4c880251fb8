//! What the names of MIT Scheme mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    evaluators: "environment-lookup environment-assign! environment-define nearest-repl/environment",
    scheme: &[COMMON],
    ..Exports::NONE
};
