//! The paper's time-stamped CESK* machine: one step relation, concrete or abstract by policy.

mod abstraction;
mod state;
mod step;

pub(crate) use abstraction::{Abandoned, Abstraction, Observations, Region, SharedByRuns, graph};
pub(crate) use state::{
    BadCall, Callee, Control, Frame, OrStop, PendingCall, Policy, Resume, State, StateOf, Stop, Thunk,
};
pub(crate) use step::Rules;
