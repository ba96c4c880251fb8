//! What the expander needs of a machine that runs transformers. The machine lies below it, so it is handed one.

use std::fmt;

use smol_str::SmolStr;

use crate::core::{Constant, ExprId, VarId};

/// A value of the machine's. It is good until the end of the run in which it was given.
#[derive(Clone, Copy)]
pub(crate) struct MachineValue(pub(crate) u32);

pub(crate) enum ValueView {
    /// No other pair has its address during a run.
    Pair {
        address: u32,
        first: MachineValue,
        rest: MachineValue,
    },
    Vector(Vec<MachineValue>),
    Bytevector(Vec<u8>),
    Constant(Constant),
    /// A symbol that is not interned, with a number that no other has.
    Generated(u32, SmolStr),
    Syntax(u32),
    Procedure {
        required: usize,
    },
    Other,
}

pub(crate) trait TransformerHeap {
    fn view(&mut self, object: MachineValue) -> ValueView;
    /// With its address.
    fn pair(&mut self, first: MachineValue, rest: MachineValue) -> (MachineValue, u32);
    fn vector(&mut self, items: &[MachineValue]) -> MachineValue;
    fn bytevector(&mut self, bytes: &[u8]) -> MachineValue;
    fn constant(&mut self, constant: &Constant) -> MachineValue;
    /// With its number.
    fn generated(&mut self, name: &str) -> (MachineValue, u32);
    fn syntax(&mut self, number: u32) -> MachineValue;
    /// Whether it holds state. A pair or a string counts only in a program that sets parts of one.
    fn can_change(&mut self, object: MachineValue) -> bool;
}

/// Gives the value of each `Opaque` expression that a run comes to.
pub(crate) trait OpaqueAnswers {
    fn answer(
        &mut self,
        site: ExprId,
        operands: &[MachineValue],
        heap: &mut dyn TransformerHeap,
    ) -> Result<MachineValue, Obstacle>;
    /// How many more steps the run may take.
    fn fuel(&mut self) -> &mut u64;
    fn poll(&self);
}

/// A program and its store, sealed off from the world.
pub(crate) trait TransformerMachine {
    fn run(&mut self, form: ExprId, host: &mut dyn OpaqueAnswers) -> Result<(), Halted>;
}

pub(crate) enum Halted {
    Obstacle(Obstacle),
    /// It read a global that has no value.
    Undefined(VarId),
}

impl From<Obstacle> for Halted {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

/// Why the use of a procedural macro is not expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    AsksTheWorld(Option<SmolStr>),
    /// Implementations differ in what this builtin gives.
    LeftOpen(SmolStr),
    OutOfFuel,
    /// In this variable, or else in the transformer itself.
    KeepsState(Option<SmolStr>),
    Unseen(Option<SmolStr>),
    Fails(String),
    /// It says that the use is wrong.
    Complains(String),
    NoClause,
    NotCode,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AsksTheWorld(Some(name)) => write!(out, "its transformer asks the world, with `{name}`"),
            Self::AsksTheWorld(None) => write!(out, "its transformer asks the world"),
            Self::LeftOpen(name) => {
                write!(out, "its transformer uses `{name}`, whose result may differ from run to run")
            }
            Self::OutOfFuel => write!(out, "its transformer does not finish within the limit"),
            Self::KeepsState(Some(name)) => {
                write!(out, "it depends on the order of expansion, since `{name}` can change")
            }
            Self::KeepsState(None) => write!(out, "it depends on the order of expansion, since it keeps state"),
            Self::Unseen(Some(name)) => write!(out, "its transformer uses `{name}`, which cannot be run sealed"),
            Self::Unseen(None) => write!(out, "its transformer uses code that cannot be seen"),
            Self::Fails(message) => write!(out, "its transformer fails: {message}"),
            Self::Complains(message) => write!(out, "its transformer refuses it: {message}"),
            Self::NoClause => write!(out, "it matches none of the macro's clauses"),
            Self::NotCode => write!(out, "its transformer gives something that is not code"),
        }
    }
}
