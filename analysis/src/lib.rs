//! Flow analysis of Scheme programs.
//!
//! A [`Host`] holds the files and a [`Snapshot`] of it answers questions. All reading goes through a [`Disk`].

mod beside;
mod builtins;
mod by_need;
mod checks;
mod core;
mod database;
pub mod debugging;
mod domain;
mod exact;
mod execution;
mod expand;
mod facts;
mod findings;
mod ide;
mod implementations;
mod link;
mod machine;
mod refine;
mod runtime;
mod settings;
mod solver;
mod source_map;
mod staging;
mod worlds;

pub use database::{
    Cancelled, Disk, Host, Installation, Interest, Outcome, Project, Snapshot, folded_file_name, normalize, too_large,
};
pub use execution::{Ending, Evaluated, RunError, RunOptions, Session, Source, Spot, TracedCall};
pub use findings::{Code, Severity};
pub use ide::*;
pub use implementations::{
    Home, Implementation, embeds_scheme, import_library_text, is_import_library, is_teaching_language,
};
pub use runtime::System;
pub use settings::{Engine, MAX_FILE_BYTES, Settings, StackMode, StoreMode};
pub use source_map::FileId;
pub use worlds::{FileKind, is_build_file, runs_scheme};

/// The stack that a thread needs to ask a [`Snapshot`] anything. Passes recurse, and only the part used is touched.
pub const STACK_BYTES: usize = 256 << 20;
