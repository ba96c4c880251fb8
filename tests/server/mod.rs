//! The language server as a process: its protocol, its files and its limits.

mod capabilities;
mod configuration;
mod limits;
mod places;
mod protocol;
mod soak;
mod typing;
mod workspace;
