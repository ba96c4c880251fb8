//! The command line.

mod commands;
mod files;
mod fmt;
mod levels;
mod macros;
mod projects;
mod refinement;
mod repl;
mod run;
mod sarif;
mod search;
mod worlds;
