//! What the names of Chez Scheme mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::{COMMON, R6RS_DEFINITIONS, R6RS_SHARES};

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: R6RS_SHARES,
    evaluators: "interpret compile top-level-value set-top-level-value! define-top-level-value load-library load-program",
    scheme: &[include_str!("definitions.scm"), R6RS_DEFINITIONS, COMMON],
};
