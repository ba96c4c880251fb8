//! Flow analysis of Scheme programs.

mod builtins;
mod core;
mod domain;
mod expand;
mod finding;
mod source_map;
