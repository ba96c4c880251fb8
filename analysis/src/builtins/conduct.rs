//! The columns that say how a call behaves, beside the values that it gives.

use super::{Habits, Kinds};

/// What a call may change, itself. The procedures that it calls speak for themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mutates {
    Nothing,
    /// The container that is its first argument, and no other.
    First,
    /// Any container or port of these kinds.
    Within(Kinds),
    /// The port that is this argument, or else the current output port.
    Output(usize),
    /// Files, or the process.
    World,
}

/// The procedures that a call may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Calls {
    /// An argument that it is there to call, and what it passes.
    pub(crate) argument: Option<(usize, Passes)>,
    /// In what order, if it calls any of the program's procedures.
    pub(crate) order: Option<Order>,
    /// It is meant to raise an error, for some good arguments.
    pub(crate) handler: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passes {
    Exactly(usize),
    /// As many arguments as follow the procedure in the call.
    OneForEach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    Stated,
    Unstated,
}

impl Calls {
    pub(crate) const NOTHING: Self = Self { argument: None, order: None, handler: false };
}

/// Where another Scheme's result may differ from that of a run here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leeway {
    Fixed,
    /// Always.
    Open,
    /// It is a number that we cannot tell, such as the time.
    Varying,
    /// An exact argument may give an exact result where ours is inexact, as `(log 1)` does.
    Exactness,
    /// The same, but only for an exact zero, as in `(* 0 1.5)`.
    ExactZero,
    /// It compares its first argument with the second, or with the second's members.
    Compares(Sameness),
    /// It compares its second argument with the keys of a table.
    TableKey,
    /// It makes a table compare in another way, which keys that it already has would not survive.
    Rekeys,
    /// Unless it has this argument.
    Without(usize),
    /// Unless every argument is an exact integer.
    BeyondIntegers,
    /// Unless it has this argument, it makes unspecified items, which may be `#f` or a number elsewhere.
    Filler(usize),
    /// It is unspecified here, and may be of these kinds elsewhere.
    Unspecified(Kinds),
    /// It is unspecified here, and is the argument in an implementation with these habits.
    Forwards(Habits),
    /// It writes values as text.
    Prints,
    /// It reads a value from text.
    Parses,
    /// It is false here. Where it is true, a new list shares its tail with an old one.
    Sharing,
}

/// When another Scheme may return although a run here refuses arguments that have the right kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leniency {
    Never,
    /// For a number that is not an exact integer.
    BeyondIntegers,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sameness {
    Eq,
    Eqv,
    Equal,
}

/// What the time and memory of one call grow with, apart from the steps that the machine takes for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cost {
    /// Only the number of arguments.
    Constant,
    /// The length of each argument.
    Lengths,
    /// The same, but the last argument is only pointed to.
    LeadingLengths,
    /// The length of the last argument.
    LastLength,
    /// The number that is this argument.
    Count(usize),
    /// The same, and it makes as many items.
    Items(usize),
    /// The first argument's number of items, each as large as the other arguments.
    Series,
    /// Every part of each argument.
    Parts,
    /// The same, and it writes each of them.
    Printing,
    /// The first few parts of the first argument, which the exact run looks at if the second is another of its kind.
    Identity,
    /// The length of the second argument, times the size of the first if that is a number.
    Scan,
    /// The product of the arguments' sizes.
    Product,
    /// The parts of the key, and the keys of the table that have its hash.
    Lookup,
    /// What is left to read in the port that is this argument.
    Unread(usize),
    /// The same for the first argument, a port or a string, whose text may spell huge numbers.
    Text,
    /// The digits of whole numbers. With fractions, it costs as `Gcd` does.
    Sum,
    /// The square of the digits of whole numbers. With fractions, it costs as `Gcd` does.
    Multiple,
    /// That of a greatest common divisor for each argument.
    Gcd,
    /// That of a greatest common divisor for each bit.
    GcdPerBit,
    /// The digits of the first argument raised to the second.
    Power,
    /// The digits of the first argument, shifted by the second.
    Shift,
}

/// What a procedure is for, where a common slip turns on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Other,
    /// It looks something up or converts it, and gives `#f` if it cannot.
    Finds,
    /// It gives a list or a vector, perhaps an empty one, where its effect does not show that.
    Collects,
    /// It fills in a template that has directives such as `~a`. The template is its first or second argument.
    Formats,
    /// It gives a new port, or passes one to the procedure that it calls.
    Opens(PortUse, Medium),
    /// It reads from the port that is this argument.
    Reads(usize),
    Closes,
    /// It calls its second argument with the first as the handler of exceptions, where its effect does not show that.
    Handles,
    /// It is the generic function that fills in a new instance.
    Initialises,
    /// It is a generic function whose methods change how every instance is made or used.
    Governs,
    /// It leads from a class to others and to their methods, which no code then needs to name.
    Reflects,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PortUse {
    In,
    Out,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    File,
    Memory,
}
