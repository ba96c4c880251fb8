//! Tests that drive the real binary, one module a topic.

mod cases;
mod completion;
mod names;
mod support;
