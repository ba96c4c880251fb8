//! Chez Scheme.

mod exports;

use super::{Description, NOTHING};

pub(super) static CHEZ: Description = Description {
    libraries: "chezscheme",
    features: "chez chezscheme r6rs",
    core: &["chezscheme"],
    exports: &exports::EXPORTS,
    ..NOTHING
};
