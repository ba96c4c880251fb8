//! Tests that drive the real binary, one module a topic.

mod cli;
mod features;
mod layers;
mod modules;
mod server;
mod support;
