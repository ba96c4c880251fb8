//! How much of its arguments each builtin needs in a by-need program.

use crate::builtins::{Builtin, BuiltinId, ContainerPart, ControlBuiltin, Effect, Kinds, ValueSource};

/// The builtins whose prelude definitions the pass may call.
pub(crate) const PRELUDE_NEEDS: &[&str] = &[
    "%force-spine",
    "%force-elements",
    "%force-deep",
    "%lazy-append",
    "%lazy-take",
    "%lazy-list-tail",
    "%lazy-list-ref",
    "%lazy-memv",
    "%lazy-member",
    "%lazy-assv",
    "%lazy-assoc",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Nothing,
    Value,
    /// The value, passed through this prelude procedure, which replaces thunks inside it.
    Inside(&'static str),
}

const SPINE: Need = Need::Inside("%force-spine");
pub(super) const ELEMENTS: Need = Need::Inside("%force-elements");
const DEEP: Need = Need::Inside("%force-deep");

pub(super) fn named(name: &str) -> BuiltinId {
    BuiltinId::named(name).expect("the pass names only builtins that are in the table")
}

/// Its definition in the prelude is itself evaluated by need, so it can make an infinite list.
pub(super) fn is_lazy(builtin: &Builtin) -> bool {
    const LAZY: &[&str] =
        &["map", "filter", "remove", "filter-map", "take-while", "fold-right", "unfold", "%lazy-append", "%lazy-take"];
    LAZY.contains(&builtin.name)
}

/// It only stores its arguments, so thunks will do.
pub(super) fn is_constructor(builtin: &Builtin) -> bool {
    matches!(builtin.name, "cons" | "list")
}

/// Prelude definitions need nothing inside their arguments: the pass makes them force what they read.
pub(super) fn need(builtin: &Builtin, index: usize, count: usize) -> Need {
    match (builtin.name, index) {
        _ if is_constructor(builtin) || is_lazy(builtin) && builtin.parameter(index) == Some(Kinds::ANY) => {
            Need::Nothing
        }
        ("apply", 1..) if index + 1 == count => SPINE,
        ("apply", 1..) => Need::Nothing,
        ("length" | "length+" | "reverse" | "append-reverse" | "list-copy" | "%list-set!" | "sublist", 0) => SPINE,
        ("last" | "last-pair" | "except-last-pair" | "take-right" | "drop-right", 0) => SPINE,
        ("list?" | "proper-list?" | "dotted-list?" | "circular-list?", 0) => SPINE,
        ("list->string" | "list->vector" | "string-join" | "%all-pairs?" | "%cars" | "%cdrs", 0) => ELEMENTS,
        ("%char-lists" | "%condition", 1) => ELEMENTS,
        ("display" | "write" | "write-shared" | "write-simple" | "write-line" | "pp" | "hash" | "equal-hash", 0) => {
            DEEP
        }
        ("equal?" | "format" | "string", _) | ("%table-entry", 1) => DEEP,
        _ => Need::Value,
    }
}

/// What the elements of a rest list need, on their way to a builtin through `apply`.
pub(super) fn need_of_rest(builtin: &Builtin) -> Need {
    match need(builtin, builtin.parameters.len(), usize::MAX) {
        Need::Nothing => Need::Value,
        Need::Value => ELEMENTS,
        Need::Inside(_) => DEEP,
    }
}

/// What to call instead of a first-order builtin that would walk further than it needs to.
pub(super) fn stand_in(builtin: &Builtin) -> Option<BuiltinId> {
    Some(named(match builtin.name {
        "append" => "%lazy-append",
        "take" | "list-head" => "%lazy-take",
        "drop" | "list-tail" => "%lazy-list-tail",
        "list-ref" => "%lazy-list-ref",
        "memq" | "memv" => "%lazy-memv",
        "%member" => "%lazy-member",
        "assq" | "assv" => "%lazy-assv",
        "%assoc" => "%lazy-assoc",
        "stream-pair?" => "pair?",
        _ => return None,
    }))
}

/// The cars and cdrs that a builtin such as `cadr` or `third` takes, last first, if it takes several.
pub(super) fn path(builtin: &Builtin) -> Option<String> {
    const ORDINALS: &[&str] = &["second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
    if let Some(position) = ORDINALS.iter().position(|&name| name == builtin.name) {
        return Some(format!("a{}", "d".repeat(position + 1)));
    }
    let letters = builtin.name.strip_prefix('c')?.strip_suffix('r')?;
    (letters.len() > 1 && letters.bytes().all(|letter| matches!(letter, b'a' | b'd'))).then(|| letters.to_owned())
}

/// Whether its result may come out of a pair, or from a call of a continuation.
pub(super) fn may_yield_thunk(builtin: &Builtin) -> bool {
    fn reads_pair(flow: &ValueSource) -> bool {
        match flow {
            ValueSource::Part(ContainerPart::Field(kind, _), _) => *kind == Kinds::PAIR,
            ValueSource::Elements(_) | ValueSource::Tails(_) => true,
            ValueSource::Either(flows) => flows.iter().any(reads_pair),
            _ => false,
        }
    }
    match &builtin.effect {
        Effect::Returns(flow) => reads_pair(flow),
        effect => matches!(effect, Effect::Control(ControlBuiltin::CallCc)),
    }
}
