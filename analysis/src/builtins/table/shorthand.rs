//! Short names for the libraries, kinds and flows that rows are made of.

pub(super) use crate::builtins::Effect::{Makes, Prelude, Returns, Stores, Tests};
pub(super) use crate::builtins::ValueSource::{
    Any, ArgumentOr, Chain, Either, Elements, From, ListOf, Only, Provided, Tails, VectorOf,
};
pub(super) use crate::builtins::{Calls, ContainerPart, Effect, Habits, Kinds, Order, Passes, ValueSource};
pub(super) use crate::builtins::{
    Cost::*, Leeway::*, Medium::*, Mutates::*, Order::*, Passes::*, PortUse::*, Purpose::*, Sameness::*,
};

pub(super) type LibraryList = &'static [&'static str];

pub(super) const HIDDEN: LibraryList = &[];
pub(super) const BASE: LibraryList = &["scheme base"];
pub(super) const R5RS: LibraryList = &["scheme base", "scheme r5rs"];
pub(super) const SICP: LibraryList = &["sicp"];

pub(super) const ANY: Kinds = Kinds::ANY;
pub(super) const BOOLEAN: Kinds = Kinds::BOOLEAN;
pub(super) const BYTES: Kinds = Kinds::BYTEVECTOR;
pub(super) const CHAR: Kinds = Kinds::CHAR;
pub(super) const EOF: Kinds = Kinds::EOF;
pub(super) const FALSE: Kinds = Kinds::FALSE;
pub(super) const INT: Kinds = Kinds::INTEGER;
pub(super) const LIST: Kinds = Kinds::LIST;
pub(super) const NULL: Kinds = Kinds::NULL;
pub(super) const NUM: Kinds = Kinds::NUMBER;
pub(super) const PAIR: Kinds = Kinds::PAIR;
pub(super) const PORT: Kinds = Kinds::PORT;
pub(super) const PROC: Kinds = Kinds::PROCEDURE;
pub(super) const STRING: Kinds = Kinds::STRING;
pub(super) const SYMBOL: Kinds = Kinds::SYMBOL;
pub(super) const UNSPECIFIED: Kinds = Kinds::UNSPECIFIED;
pub(super) const VECTOR: Kinds = Kinds::VECTOR;

pub(super) const NO_CALLS: Calls = Calls::NOTHING;
pub(super) const SIGNALS: Calls = Calls { handler: true, ..NO_CALLS };
/// It calls procedures, but no one argument always in the same way.
pub(super) const IN_ORDER: Calls = Calls { order: Some(Stated), ..NO_CALLS };
pub(super) const IN_ANY_ORDER: Calls = Calls { order: Some(Unstated), ..NO_CALLS };
pub(super) const CALLS_OR_SIGNALS: Calls = Calls { handler: true, ..IN_ORDER };

pub(super) const fn calls(argument: usize, passes: Passes, order: Order) -> Calls {
    Calls { argument: Some((argument, passes)), order: Some(order), handler: false }
}

pub(super) const A0: ValueSource = ValueSource::Argument(0);
pub(super) const A1: ValueSource = ValueSource::Argument(1);
pub(super) const A2: ValueSource = ValueSource::Argument(2);

pub(super) const CAR: ContainerPart = ContainerPart::Field(PAIR, 0);
pub(super) const CDR: ContainerPart = ContainerPart::Field(PAIR, 1);

/// A test or comparison whose answer the kinds of its arguments do not settle.
pub(super) const DECIDES: Effect = gives(BOOLEAN);
/// Done for its effect on strings, bytevectors or the outside world.
pub(super) const ACTS: Effect = gives(Kinds::UNSPECIFIED);
pub(super) const NEVER_RETURNS: Effect = gives(Kinds::empty());

pub(super) const fn gives(kinds: Kinds) -> Effect {
    Returns(Any(kinds))
}

/// True for exactly these kinds.
pub(super) const fn is(kinds: Kinds) -> Effect {
    Tests { true_for: kinds, false_for: kinds.complement() }
}

/// True for some values of these kinds.
pub(super) const fn is_some(kinds: Kinds) -> Effect {
    Tests { true_for: kinds, false_for: ANY }
}

pub(super) const fn car(of: &'static ValueSource) -> ValueSource {
    ValueSource::Part(CAR, of)
}

pub(super) const fn cdr(of: &'static ValueSource) -> ValueSource {
    ValueSource::Part(CDR, of)
}

pub(super) const fn items(of: &'static ValueSource) -> ValueSource {
    ValueSource::Part(ContainerPart::Items, of)
}

pub(super) const fn field(kind: Kinds, index: u32) -> ValueSource {
    ValueSource::Part(ContainerPart::Field(kind, index), &A0)
}

/// Not empty if there is no second argument. Any kind would do as the marker; a rare one loses the least.
pub(super) const ONE_ARGUMENT: ValueSource = Only(EOF, &ArgumentOr(1, &Any(EOF)));

/// A new list as long as the first argument, of the same elements.
pub(super) const SAME_ELEMENTS: Effect =
    Returns(Either(&[Chain { elements: &Elements(&A0), tail: &Any(NULL) }, Only(NULL, &A0)]));
/// A new list of some of the first argument's elements.
pub(super) const SOME_ELEMENTS: Effect = Returns(ListOf(&Elements(&A0)));
/// The arguments but the last as a chain of pairs that ends in the last.
pub(super) const CONS_STAR: Effect = Returns(Either(&[
    Chain { elements: &ValueSource::Leading, tail: &ValueSource::Last },
    Provided(&A0, &ONE_ARGUMENT),
]));
