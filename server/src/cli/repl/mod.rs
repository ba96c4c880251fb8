//! `schemeflow repl`

mod json;
mod pipe;
mod terminal;

use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use schemeflow_analysis::{Ending, Evaluated, RunError, Session, Source, Spot};

use self::pipe::Pipe;
use super::input::{Analysis, Workspace};
use super::process::{Console, Process};
use super::run::report;
use super::{FOUND_PROBLEMS, Outcome, tell};
use crate::lines::{Lines, Unit};
use crate::printable::plain;

#[derive(Args)]
pub(super) struct Arguments {
    /// Load these files first
    files: Vec<PathBuf>,
    /// Also look for libraries in this folder
    #[arg(long, short = 'L', value_name = "FOLDER")]
    library_path: Vec<PathBuf>,
    /// Read requests and write events as lines of JSON, for an editor
    #[arg(long, conflicts_with = "files")]
    json: bool,
}

/// The program reads from the stream that the REPL does, so it takes no more than it needs.
struct SharedInput;

impl Console for SharedInput {
    fn input(&self) -> Box<dyn BufRead> {
        Box::new(BufReader::with_capacity(1, io::stdin()))
    }
}

fn start(
    arguments: &Arguments,
    console: impl Console + 'static,
    interrupt: Arc<AtomicBool>,
) -> Result<Session, String> {
    let workspace = Workspace::new(&Analysis::for_run(arguments.library_path.clone()), &[])?;
    let process = Box::new(Process { command_line: vec!["repl".to_owned()], console });
    let host = ManuallyDrop::into_inner(workspace.host(&[]));
    Ok(Session::new(host, workspace.working_folder, process, interrupt))
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let interrupt = Arc::new(AtomicBool::new(false));
    if arguments.json {
        return Ok(json::serve(start(arguments, json::Events, interrupt.clone())?, interrupt));
    }
    let mut repl = Repl { session: start(arguments, SharedInput, interrupt.clone())?, line: 0, has_failed: false };
    for file in &arguments.files {
        let load = format!("(load {})", schemeflow_syntax::write_string(&file.to_string_lossy()));
        if let Some(status) = repl.evaluate(&load) {
            return Ok(status);
        }
        repl.line = 0;
    }
    if io::stdin().is_terminal() && io::stdout().is_terminal() {
        let flag = interrupt.clone();
        ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed)).map_err(|error| error.to_string())?;
        return terminal::converse(&mut repl, &interrupt).map_err(|error| format!("cannot use the terminal: {error}"));
    }
    repl.read_pipe()
}

struct Repl {
    session: Session,
    /// How many lines it has read.
    line: u32,
    has_failed: bool,
}

impl Repl {
    fn read_pipe(&mut self) -> Outcome {
        let mut pipe = Pipe::default();
        while let Some(text) = pipe.next_input()? {
            let text = text.strip_suffix('\n').unwrap_or(&text);
            if let Some(status) = self.evaluate(text.strip_suffix('\r').unwrap_or(text)) {
                return Ok(status);
            }
        }
        Ok(if self.has_failed { FOUND_PROBLEMS.into() } else { ExitCode::SUCCESS })
    }

    /// Prints the values or the error. It gives a status if the REPL is to end.
    fn evaluate(&mut self, text: &str) -> Option<ExitCode> {
        let source = Source { path: None, text: text.into(), line: self.line, column: 0 };
        self.line += lines_of(&source, Unit::Utf8).position(text.len() as u32).0 + 1;
        let mut is_closed = false;
        let mut show = |Evaluated { values, .. }| {
            is_closed |= values.iter().try_for_each(|value| writeln!(io::stdout(), "{value}")).is_err();
        };
        let errors = match self.session.evaluate(source, &mut show) {
            None => Vec::new(),
            Some(Ending::Exited(status)) => return Some(status.into()),
            Some(Ending::Refused(errors)) => errors,
            Some(Ending::Failed(error)) => vec![error],
        };
        self.has_failed |= !errors.is_empty();
        errors.iter().for_each(report_error);
        is_closed.then_some(ExitCode::SUCCESS)
    }
}

fn report_error(error: &RunError<Spot>) {
    let position = |spot: &Spot| {
        let [(line, column), _] = ends_of(spot, &lines_of(&spot.source, Unit::Character));
        let here = std::env::current_dir().unwrap_or_default();
        let path = spot.source.path.as_deref().map(|path| path.strip_prefix(&here).unwrap_or(path).to_string_lossy());
        format!("{}:{}:{}", path.map_or("<input>".to_owned(), |path| plain(&path)), line + 1, column + 1)
    };
    if report(&mut io::stderr().lock(), error, "<input>", position).is_err() {
        tell(&error.message);
    }
}

fn lines_of(source: &Source, unit: Unit) -> Lines {
    Lines::of_saved(source.text.clone(), unit)
}

/// The lines and columns of its start and end in its file, counting from 0. `lines` are those of its source.
fn ends_of(spot: &Spot, lines: &Lines) -> [(u32, u32); 2] {
    [spot.range.start(), spot.range.end()].map(|offset| {
        let (line, column) = lines.position(offset.into());
        (line.saturating_add(spot.source.line), column.saturating_add(if line == 0 { spot.source.column } else { 0 }))
    })
}
