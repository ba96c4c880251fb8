//! The features over a workspace in memory.

mod projects;
mod queries;
mod refactor;
mod slices;
