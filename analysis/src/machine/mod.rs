//! The paper's time-stamped CESK* machine: one step relation, concrete or abstract by policy.

mod abstraction;
mod state;
mod step;

pub(crate) use abstraction::{Abandoned, Observations, Options, Region, Workspace, graph};
pub(crate) use state::{Call, Callee, Control, Failure, Frame, Outcome, Policy, Resume, State, StateOf, Stop, Thunk};
pub(crate) use step::Rules;
