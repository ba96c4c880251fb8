//! The command line.

mod batch;
mod check;
mod dap;
mod expand;
mod explain;
mod facts;
mod fmt;
mod graph;
mod input;
mod macros;
mod process;
mod repl;
mod run;
mod sarif;
mod snippet;
mod target;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::printable::{json_line, plain_lines};

const FOUND_PROBLEMS: u8 = 1;
pub(crate) const COULD_NOT_RUN: u8 = 2;

/// A Scheme language server that knows what each call calls
#[derive(Parser)]
#[command(name = "schemeflow", version)]
enum Command {
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Accepted and ignored, since some editors pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Serve the Debug Adapter Protocol on standard input and output
    Dap,
    /// Report the editor's diagnostics for files and folders
    Check(check::CheckArguments),
    /// Indent files as the editor does
    Fmt(fmt::FmtArguments),
    /// Print what the analysis knows of a file, as JSON
    Facts(facts::FactsArguments),
    /// Run a program on the concrete machine
    Run(run::RunArguments),
    /// Read, evaluate and print, on the concrete machine
    Repl(repl::ReplArguments),
    /// Print what macros expand to
    Expand(expand::ExpandArguments),
    /// List the uses of procedural macros that stay opaque, each with the reason
    Macros(macros::MacrosArguments),
    /// Print the call graph or the abstract state graph, as DOT
    Graph(graph::GraphArguments),
    /// Say how a value gets to a place, or where a lambda goes
    Explain(explain::ExplainArguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// The exit code, or why the command could not run.
type CommandResult = Result<ExitCode, String>;

pub(crate) fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Lsp { stdio: _ } => crate::lsp::serve(),
        Command::Dap => dap::serve(),
        Command::Check(arguments) => check::run(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Facts(arguments) => facts::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Expand(arguments) => expand::run(&arguments),
        Command::Macros(arguments) => macros::run(&arguments),
        Command::Graph(arguments) => graph::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "schemeflow", &mut script);
            print(|out| out.write_all(&script))
        }
    };
    outcome.unwrap_or_else(|message| {
        tell(&message);
        COULD_NOT_RUN.into()
    })
}

/// Writes a line to standard error, which may be closed.
fn tell(message: &str) {
    _ = writeln!(io::stderr(), "schemeflow: {}", plain_lines(message));
}

/// Writes to standard output. A reader that has seen enough, as `head` does, is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CommandResult {
    let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot write the output: {error}")),
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn print_json(value: &impl serde::Serialize) -> CommandResult {
    let line = json_line(value).map_err(|error| error.to_string())?;
    print(|out| out.write_all(line.as_bytes()))
}
