//! The features over a workspace in memory.

mod edits;
mod projects;
mod queries;
mod refactor;
mod slices;
