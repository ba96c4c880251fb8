//! The command line.

mod commands;
mod debugging;
mod files;
mod fmt;
mod interrupts;
mod levels;
mod macros;
mod projects;
mod refinement;
mod repl;
mod run;
mod sarif;
mod search;
mod worlds;
