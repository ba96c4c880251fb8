//! Flow analysis of Scheme programs.

mod builtins;
mod core;
mod domain;
mod source_map;
