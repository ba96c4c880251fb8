//! Chez Scheme.

use super::portable::{COMMON, R6RS_DEFINITIONS, R6RS_SHARES};
use super::{Description, NOTHING};

pub(super) static CHEZ: Description = Description {
    libraries: "chezscheme",
    features: "chez chezscheme r6rs",
    core: &["chezscheme"],
    names: include_str!("names/chez.txt"),
    shares: R6RS_SHARES,
    evaluators: "interpret compile top-level-value set-top-level-value! define-top-level-value load-library load-program",
    scheme: &[include_str!("scheme/chez.scm"), R6RS_DEFINITIONS, COMMON],
    ..NOTHING
};
