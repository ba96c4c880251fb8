//! The features over a workspace in memory.

mod queries;
