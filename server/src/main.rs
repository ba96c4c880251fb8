//! The `schemeflow` binary. All I/O and JSON live in this crate.

mod cli;
mod config;
mod disk;
mod frame;
mod lines;
mod lsp;
mod memory;
mod printable;

use std::process::ExitCode;

use schemeflow_analysis::STACK_BYTES;

fn main() -> ExitCode {
    match std::thread::Builder::new().name("main".to_owned()).stack_size(STACK_BYTES).spawn(cli::main) {
        Ok(thread) => thread.join().unwrap_or(cli::COULD_NOT_RUN.into()),
        Err(error) => {
            eprintln!("schemeflow: cannot start a thread: {error}");
            cli::COULD_NOT_RUN.into()
        }
    }
}
