//! What each editor feature answers.

mod callers;
mod completion;
mod flow;
mod installed;
mod layout;
mod macros;
mod names;
mod navigation;
mod permissions;
mod quick_fixes;
mod rename;
mod states;
mod structure;
mod text;
