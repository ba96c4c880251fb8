//! One table of the standard procedures: name, library, arity, doc line, conduct and abstract effect.

mod conduct;
mod effect;
mod habits;
mod kinds;
mod table;

use std::sync::{LazyLock, OnceLock};

pub(crate) use conduct::{Calls, Cost, Leeway, Leniency, Medium, Mutates, Order, Passes, PortUse, Purpose, Sameness};
pub(crate) use effect::{Arithmetic, ContainerPart, ControlBuiltin, Effect, ValueSource};
pub(crate) use habits::Habits;
pub(crate) use kinds::Kinds;
use rustc_hash::FxHashMap;

/// The definitions of the builtins that call procedures, in Scheme.
pub(crate) const PRELUDE: &[&str] = &[
    include_str!("prelude/control.scm"),
    include_str!("prelude/base.scm"),
    include_str!("prelude/folds.scm"),
    include_str!("prelude/lists.scm"),
    include_str!("prelude/tables.scm"),
    include_str!("prelude/sicp.scm"),
    include_str!("prelude/by-need.scm"),
];

/// The prelude's globals that programs can see: name, libraries and doc line.
pub(crate) const PRELUDE_VALUES: &[(&str, &[&str], &str)] = &[
    ("true", &["sicp"], "Another name for #t."),
    ("false", &["sicp"], "Another name for #f."),
    ("nil", &["sicp"], "The empty list."),
    ("the-empty-stream", &["sicp"], "The stream with no elements."),
    ("stream-nil", &["sicp"], "The stream with no elements."),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BuiltinId(u32);

/// An id's bits from this one up say which table it is in: the standard one, or an implementation's.
const TABLE_SHIFT: u32 = 16;

static HOSTED: [OnceLock<Vec<Builtin>>; 16] = [const { OnceLock::new() }; 16];

#[derive(Clone, Copy)]
pub(crate) struct Builtin {
    /// Names that start with `%` are for the prelude and the expander; programs cannot see them.
    pub(crate) name: &'static str,
    /// The libraries that export it, such as `"scheme base"` or `"srfi 1"`. `"sicp"` stands for the names
    /// that SICP and MIT Scheme users expect, `"guile"` for Guile's core and `"schemeflow base"` for the dialect's own.
    pub(crate) libraries: &'static [&'static str],
    /// As in `(substring string start [end])`.
    pub(crate) signature: &'static str,
    pub(crate) doc: &'static str,
    /// The kinds that each argument must have for a call to succeed in any implementation.
    pub(crate) parameters: &'static [Kinds],
    pub(crate) required: usize,
    /// The kinds of further arguments, if it takes any number.
    pub(crate) rest: Option<Kinds>,
    /// The most arguments that the signature shows. Further ones mean something only in other implementations.
    pub(crate) heeded: usize,
    pub(crate) effect: Effect,
    /// The arguments that it calls to make its own result, such as 0 for `apply` and 1 for `dynamic-wind`.
    pub(crate) returns_from: &'static [usize],
    /// It cannot fail once its arguments have the right kinds.
    pub(crate) is_total: bool,
    pub(crate) leniency: Leniency,
    pub(crate) changes: Mutates,
    pub(crate) calls: Calls,
    pub(crate) leeway: Leeway,
    pub(crate) cost: Cost,
    pub(crate) purpose: Purpose,
    /// The builtin that this is an implementation's name for.
    pub(crate) original: Option<BuiltinId>,
}

static BY_NAME: LazyLock<FxHashMap<&str, BuiltinId>> =
    LazyLock::new(|| BuiltinId::all().map(|id| (id.get().name, id)).collect());

impl BuiltinId {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..table::ALL.len() as u32).map(Self)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        BY_NAME.get(name).copied()
    }

    /// The id of a row that [`Self::define_hosted`] is about to be given.
    pub(crate) fn hosted(host: usize, row: usize) -> Self {
        Self((host as u32 + 1) << TABLE_SHIFT | row as u32)
    }

    /// Adds the procedures of one implementation.
    pub(crate) fn define_hosted(host: usize, rows: Vec<Builtin>) {
        HOSTED[host].get_or_init(|| rows);
    }

    pub(crate) fn host(self) -> Option<usize> {
        ((self.0 >> TABLE_SHIFT) as usize).checked_sub(1)
    }

    /// Its place in the standard table. An implementation's procedure is past the end.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn original(self) -> Self {
        self.get().original.unwrap_or(self)
    }

    #[inline]
    pub(crate) fn get(self) -> &'static Builtin {
        table::ALL.get(self.index()).copied().unwrap_or_else(|| self.hosted_row())
    }

    fn hosted_row(self) -> &'static Builtin {
        let rows = self.host().and_then(|host| HOSTED[host].get()).expect("an id comes from a table that is defined");
        &rows[self.index() % (1 << TABLE_SHIFT)]
    }
}

impl Builtin {
    pub(crate) fn accepts(&self, count: usize) -> bool {
        count >= self.required && (self.rest.is_some() || count <= self.parameters.len())
    }

    pub(crate) fn parameter(&self, index: usize) -> Option<Kinds> {
        self.parameters.get(index).copied().or(self.rest)
    }

    /// Whether it is in its nature to give a true value, whatever it is given.
    pub(crate) fn never_gives_false(&self) -> bool {
        match self.effect {
            Effect::Arithmetic(_) | Effect::List => true,
            Effect::Makes(kind) => kind != Kinds::VALUES,
            Effect::Returns(flow) if flow.is_always_true() => true,
            _ => self.purpose == Purpose::Collects,
        }
    }

    /// Whether all that it is for is to change a container of this kind.
    pub(crate) fn sets_part_of(&self, kind: Kinds) -> bool {
        self.changes == Mutates::First && self.changed_kinds() == kind
    }

    /// The kinds of the containers and ports that a call may change.
    pub(crate) fn changed_kinds(&self) -> Kinds {
        match self.changes {
            Mutates::Nothing | Mutates::World => Kinds::empty(),
            Mutates::First => self.parameters[0],
            Mutates::Within(kinds) => kinds,
            Mutates::Output(_) => Kinds::PORT,
        }
    }
}
