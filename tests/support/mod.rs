//! A folder of files to run the binary in, and an LSP client to drive it with.

mod client;
pub mod document;
mod folder;
mod requests;

pub use client::{Client, pulling};
pub use document::{Document, find};
pub use folder::{Folder, Output, uri_of};
pub use requests::{answer_or_refusal, requests};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_schemeflow");

/// A server with one file, `main.scm`, open.
pub fn editing(text: &str) -> (Client, Document) {
    let mut client = Client::start(Folder::with(&[("main.scm", text)]));
    let document = client.open("main.scm");
    (client, document)
}

/// The elements of a JSON array. Null has none.
pub fn items(value: &Value) -> &[Value] {
    if value.is_null() { &[] } else { value.as_array().unwrap_or_else(|| panic!("not an array: {value}")) }
}

/// One string field of each element of a JSON array.
pub fn each<'a>(value: &'a Value, field: &str) -> Vec<&'a str> {
    items(value).iter().map(|item| item[field].as_str().unwrap_or_else(|| panic!("no {field} in {item}"))).collect()
}
