//! `schemeflow dap`, driven over the protocol.

mod backwards;
mod breakpoints;
mod client;
mod inspection;
mod protocol;
mod stepping;
