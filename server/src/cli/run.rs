//! `schemeflow run`

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use clap::Args;
use schemeflow_analysis::{Ending, RunError, RunOptions, System};

use super::input::{Analysis, Opened, with_file};
use super::{FOUND_PROBLEMS, Outcome};
use crate::printable::{plain, plain_lines};

#[derive(Args)]
pub(super) struct Arguments {
    /// A file, or `-` for standard input
    file: PathBuf,
    /// What the program gets from (command-line)
    arguments: Vec<String>,
    /// Write each state of the machine to standard error
    #[arg(long)]
    trace: bool,
    /// In by-need code, make a call's thunks after its operator is evaluated
    #[arg(long)]
    postpone_thunks: bool,
    /// Also look for libraries in this folder
    #[arg(long, short = 'L', value_name = "FOLDER")]
    library_path: Vec<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    with_file(&arguments.file, &Analysis::for_run(arguments.library_path.clone()), |opened| {
        let options = RunOptions { trace: arguments.trace, postpone_thunks: arguments.postpone_thunks };
        let command_line = std::iter::once(opened.name(opened.file)).chain(arguments.arguments.clone()).collect();
        let errors = match opened.snapshot.execute(opened.file, options, Box::new(Process { command_line })) {
            Ending::Exited(status) => return Ok(status.into()),
            Ending::Refused(errors) => errors,
            Ending::Failed(error) => vec![error],
        };
        _ = errors.iter().try_for_each(|error| report(&mut io::stderr().lock(), opened, error));
        Ok(ExitCode::from(FOUND_PROBLEMS))
    })
}

fn report(out: &mut dyn Write, opened: &Opened, error: &RunError) -> io::Result<()> {
    let position = |at| {
        let place = opened.place(at);
        format!("{}:{}:{}", plain(&place.file), place.line, place.column)
    };
    let start = error.place.map_or_else(|| plain(&opened.name(opened.file)), position);
    writeln!(out, "{start}: error: {}", plain_lines(&error.message))?;
    for call in &error.calls {
        let repeats = if call.repeats > 1 { format!(", {} times", call.repeats) } else { String::new() };
        writeln!(out, "  in {} at {}{repeats}", plain(&call.code), position(call.place))?;
    }
    if error.omitted_calls > 0 { writeln!(out, "  and {} more", error.omitted_calls) } else { Ok(()) }
}

/// This process's own streams, files and clock.
struct Process {
    command_line: Vec<String>,
}

impl System for Process {
    fn input(&mut self) -> Box<dyn BufRead> {
        Box::new(io::stdin().lock())
    }

    fn output(&mut self) -> Box<dyn Write> {
        if io::stdout().is_terminal() { Box::new(io::stdout()) } else { Box::new(BufWriter::new(io::stdout())) }
    }

    fn errors(&mut self) -> Box<dyn Write> {
        Box::new(io::stderr())
    }

    fn open_file(&mut self, path: &str) -> io::Result<Box<dyn BufRead>> {
        Ok(Box::new(BufReader::new(File::open(path)?)))
    }

    fn create_file(&mut self, path: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(BufWriter::new(File::create(path)?)))
    }

    fn delete_file(&mut self, path: &str) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn file_exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }

    fn command_line(&self) -> Vec<String> {
        self.command_line.clone()
    }

    fn environment(&self) -> Vec<(String, String)> {
        let text = |part: std::ffi::OsString| part.to_string_lossy().into_owned();
        std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect()
    }

    fn now(&self) -> Duration {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }
}
