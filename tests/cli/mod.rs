//! The command line.

mod commands;
mod files;
mod projects;
mod refinement;
mod run;
mod sarif;
