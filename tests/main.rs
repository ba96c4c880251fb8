//! Tests that drive the real binary, one module a topic.

mod capabilities;
mod cases;
mod cli;
mod completion;
mod configuration;
mod files;
mod flow;
mod layout;
mod limits;
mod names;
mod places;
mod projects;
mod protocol;
mod quick_fixes;
mod refinement;
mod run;
mod sarif;
mod soak;
mod support;
mod text;
mod workspace;
