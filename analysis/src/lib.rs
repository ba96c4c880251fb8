//! Flow analysis of Scheme programs.

mod builtins;
mod core;
mod domain;
mod expand;
mod finding;
mod machine;
mod source_map;
