//! `schemeflow run`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use schemeflow_analysis::{Ending, FileRange, RunError, RunOptions};

use super::input::{AnalysisOptions, with_file};
use super::process::{Process, StandardStreams};
use super::{CommandResult, FOUND_PROBLEMS, tell};
use crate::printable::{plain, plain_lines};

#[derive(Args)]
pub(super) struct RunArguments {
    /// A file, or `-` for standard input
    file: PathBuf,
    /// What the program gets from (command-line)
    arguments: Vec<String>,
    /// Write each state of the machine to standard error
    #[arg(long)]
    trace: bool,
    /// Print the value of each top-level expression
    #[arg(long, conflicts_with = "trace")]
    values: bool,
    /// Print a status other than 0 on standard error, and exit with 0
    #[arg(long)]
    print_status: bool,
    /// In by-need code, make a call's thunks after its operator is evaluated
    #[arg(long)]
    postpone_thunks: bool,
    /// Also look for libraries in this folder
    #[arg(long, short = 'L', value_name = "FOLDER")]
    library_path: Vec<PathBuf>,
}

pub(super) fn run(arguments: &RunArguments) -> CommandResult {
    with_file(&arguments.file, &AnalysisOptions::for_run(arguments.library_path.clone()), |opened| {
        let options = RunOptions {
            trace: arguments.trace,
            postpone_thunks: arguments.postpone_thunks,
            shows_values: arguments.values,
        };
        let command_line = std::iter::once(opened.name(opened.file)).chain(arguments.arguments.clone()).collect();
        let process = Box::new(Process { command_line, console: StandardStreams });
        if !arguments.trace && opened.snapshot.must_load_late(opened.file) {
            return Ok(exit_code(super::repl::run_file(opened, process, arguments.values), arguments));
        }
        let errors = match opened.snapshot.execute(opened.file, options, process) {
            Ending::Exited(status) => return Ok(exit_code(status, arguments)),
            Ending::Refused(errors) => errors,
            Ending::Failed(error) => vec![error],
        };
        let position = |&at: &FileRange| {
            let place = opened.place(at);
            format!("{}:{}:{}", plain(&place.file), place.line, place.column)
        };
        _ = errors.iter().try_for_each(|error| report(&mut io::stderr(), error, &opened.name(opened.file), position));
        Ok(exit_code(FOUND_PROBLEMS, arguments))
    })
}

fn exit_code(status: u8, arguments: &RunArguments) -> ExitCode {
    if arguments.print_status && status != 0 {
        tell(&format!("the program ended with status {status}"));
        return ExitCode::SUCCESS;
    }
    status.into()
}

/// `whole` names the program, for an error that has no place.
pub(super) fn report<P>(
    out: &mut dyn Write,
    error: &RunError<P>,
    whole: &str,
    position: impl Fn(&P) -> String,
) -> io::Result<()> {
    let start = error.place.as_ref().map_or_else(|| plain(whole), &position);
    writeln!(out, "{start}: error: {}", plain_lines(&error.message))?;
    for call in &error.calls {
        let repeats = if call.repeats > 1 { format!(", {} times", call.repeats) } else { String::new() };
        writeln!(out, "  in {} at {}{repeats}", plain(&call.code), position(&call.place))?;
    }
    if error.omitted_calls > 0 { writeln!(out, "  and {} more", error.omitted_calls) } else { Ok(()) }
}
