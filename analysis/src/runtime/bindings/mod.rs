//! The concrete function of each builtin that takes no steps, by the topics of the table of builtins.

/// Defines a topic's `NATIVES`. Each result is an expression in the runtime and the arguments, under the two names
/// that open the list. It runs only once the arguments' number and kinds are right.
macro_rules! natives {
    (|$runtime:ident, $arguments:ident| $($name:literal => $result:expr;)*) => {
        pub(super) static NATIVES: &[(&str, $crate::runtime::Native)] = &[$(($name, |$runtime, $arguments| {
            let _ = $arguments;
            $crate::runtime::natives::IntoValue::into_value($result, $runtime)
        })),*];
    };
}

mod control;
mod lists;
mod numbers;
mod ports;
mod sicp;
mod srfi1;
mod tables;
mod text;
mod vectors;

use std::sync::LazyLock;

use super::Native;
use crate::builtins::BuiltinId;

static BY_ID: LazyLock<Vec<Option<Native>>> = LazyLock::new(|| {
    let topics = [
        control::NATIVES,
        lists::NATIVES,
        numbers::NATIVES,
        text::NATIVES,
        vectors::NATIVES,
        ports::NATIVES,
        srfi1::NATIVES,
        tables::NATIVES,
        sicp::NATIVES,
    ];
    let mut natives = vec![None; BuiltinId::all().count()];
    for &(name, native) in topics.into_iter().flatten() {
        natives[BuiltinId::named(name).expect("each concrete function has a row").index()] = Some(native);
    }
    natives
});

/// None if the builtin takes steps of the machine, or is another implementation's.
#[inline]
pub(super) fn native(builtin: BuiltinId) -> Option<Native> {
    BY_ID.get(builtin.index()).or_else(|| BY_ID.get(builtin.original().index())).copied().flatten()
}
