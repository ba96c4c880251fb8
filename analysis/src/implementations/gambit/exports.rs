//! What the names of Gambit mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports { scheme: &[COMMON], ..Exports::NONE };
