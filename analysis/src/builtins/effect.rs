//! The language in which the table says what a builtin does to abstract values.

use super::{Habits, Kinds};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Effect {
    /// Returns these values and changes no pair, vector or other container.
    Returns(ValueSource),
    /// Adds `value` to one part of the containers in `into`. The result is unspecified.
    Stores {
        into: ValueSource,
        part: ContainerPart,
        value: ValueSource,
    },
    /// A test of one argument. It may be true only for `true_for`, and false only for `false_for`:
    /// `pair?` is (`PAIR`, all but `PAIR`), `list?` is (`LIST`, all but `NULL`), `not` is (`FALSE`, all but `FALSE`).
    Tests {
        true_for: Kinds,
        false_for: Kinds,
    },
    /// `eq?`, `eqv?` or `equal?`.
    Same,
    /// A chain of comparisons, which holds for the listed orders of neighbours. With one argument it
    /// is compared with zero (`zero?`, `positive?`, `negative?`) if `with_zero`.
    Compares {
        less: bool,
        equal: bool,
        greater: bool,
        with_zero: bool,
    },
    /// An exact integer if every argument is one, else any number.
    Arithmetic(Arithmetic),
    /// A new container of this kind (`PAIR`, `VECTOR`, `VALUES`, `PROMISE`, `TABLE`, `CONDITION` or `INSTANCE`) with
    /// argument `n` in field `n`. `values` of one argument is that argument.
    Makes(Kinds),
    /// `list`.
    List,
    /// `vector-ref`.
    VectorRef,
    /// `vector-set!`.
    VectorSet,
    /// The prelude defines it, and each call site gets an analysis of its own.
    Prelude,
    Control(ControlBuiltin),
}

impl Effect {
    /// Whether an argument, or something inside one, may end up in the result or in a container.
    pub(crate) fn moves_values(&self) -> bool {
        !matches!(
            self,
            Self::Returns(ValueSource::Any(_) | ValueSource::Datum | ValueSource::Count(_))
                | Self::Tests { .. }
                | Self::Same
                | Self::Compares { .. }
                | Self::Arithmetic(_)
        )
    }

    /// Whether a call runs Scheme code or a rule of the machine, rather than one concrete function.
    pub(crate) fn takes_steps(&self) -> bool {
        matches!(self, Self::Prelude | Self::Control(_))
    }
}

/// Which operation to fold small constants with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Other,
}

/// A set of values, in terms of the arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ValueSource {
    /// Any value of these kinds. For a container or procedure that means one we know nothing about.
    /// With no kinds, the builtin never returns.
    Any(Kinds),
    /// Argument `n`, or nothing if there are fewer.
    Argument(usize),
    /// Argument `n`, or the other flow if there are fewer.
    ArgumentOr(usize, &'static ValueSource),
    /// Every argument from the `n`th on.
    From(usize),
    /// Every argument but the last.
    Leading,
    /// The last argument, or `()` if there is none.
    Last,
    Part(ContainerPart, &'static ValueSource),
    /// The cars of these lists.
    Elements(&'static ValueSource),
    /// What is left of these lists after as many pairs as argument 1 says.
    Dropped(&'static ValueSource),
    /// The lengths of these lists or vectors.
    Count(&'static ValueSource),
    /// These values, and all that following cdrs reaches.
    Tails(&'static ValueSource),
    Only(Kinds, &'static ValueSource),
    /// Those of the pairs whose car may be `equal?` to argument `n`.
    Keyed(usize, &'static ValueSource),
    /// In a list of keywords and values, the pairs after argument 0; and `#f`, unless that is sure to be there.
    AfterKeyword(&'static ValueSource),
    /// Those of the instances whose field 1, a list of the names of classes, may have one of the `names`.
    OfClass {
        names: &'static ValueSource,
        instances: &'static ValueSource,
    },
    Either(&'static [ValueSource]),
    /// A new proper list of these elements, perhaps empty.
    ListOf(&'static ValueSource),
    /// One or more new pairs that hold `elements` and end in `tail`. Nothing, if there are no elements.
    Chain {
        elements: &'static ValueSource,
        tail: &'static ValueSource,
    },
    /// A new vector of any length that holds these.
    VectorOf(&'static ValueSource),
    /// The same, as long as argument 0 says.
    Filled(&'static ValueSource),
    /// The first flow if the second is not empty.
    Provided(&'static ValueSource, &'static ValueSource),
    /// These values in an implementation that may have the habits, and else nothing.
    With(Habits, &'static ValueSource),
    /// Whatever `read` can make, but the end-of-file object.
    Datum,
}

impl ValueSource {
    pub(super) fn is_always_true(&self) -> bool {
        match self {
            Self::Any(kinds) | Self::Only(kinds, _) => !kinds.intersects(Kinds::BOOLEAN | Kinds::VAGUE),
            Self::Count(_) | Self::ListOf(_) | Self::Chain { .. } | Self::VectorOf(_) | Self::Filled(_) => true,
            Self::Either(flows) => flows.iter().all(Self::is_always_true),
            Self::Provided(flow, _) => flow.is_always_true(),
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ContainerPart {
    /// Field `n` of a container of one kind: the car is `Field(PAIR, 0)`.
    Field(Kinds, u32),
    /// Any item of a vector.
    Items,
}

/// Builtins that the engines treat themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ControlBuiltin {
    // The machine's own transitions.
    Apply,
    CallWithValues,
    /// `(%call/cc receiver)`: knows nothing of handlers or `dynamic-wind`. Its continuations take
    /// exactly one value, which may hold several.
    RawCallCc,
    /// `(%marks)`: the enabled permissions, as an integer.
    Marks,
    /// `(%with-marks marks thunk)`.
    WithMarks,
    // The machine runs the prelude's definition of these, and the solver has a rule for each.
    CallCc,
    DynamicWind,
    WithExceptionHandler,
    Raise,
    RaiseContinuable,
    /// `exit`, which runs the outstanding `dynamic-wind` thunks.
    Exit,
    /// Another implementation's procedure: unknown code, which only the solver can stand for.
    Host,
}
