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
use schemeflow_analysis::{Ending, Evaluated, RunError, Session, Source, Spot, System};

use self::pipe::Pipe;
use super::input::{AnalysisOptions, Opened, Workspace};
use super::process::{Console, Process};
use super::run::report;
use super::{CommandResult, FOUND_PROBLEMS, tell};
use crate::lines::{ColumnUnit, Lines};
use crate::printable::plain;

#[derive(Args)]
pub(super) struct ReplArguments {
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
        super::process::interruptible(Box::new(BufReader::with_capacity(1, io::stdin())))
    }
}

fn start(
    arguments: &ReplArguments,
    console: impl Console + 'static,
    interrupt: Arc<AtomicBool>,
) -> Result<Session, String> {
    let workspace = Workspace::new(&AnalysisOptions::for_run(arguments.library_path.clone()), &[])?;
    let process = Box::new(Process { command_line: vec!["repl".to_owned()], console });
    let host = ManuallyDrop::into_inner(workspace.host(&[]));
    Ok(Session::new(host, workspace.working_folder, process, interrupt))
}

pub(super) fn run(arguments: &ReplArguments) -> CommandResult {
    let interrupt = Arc::new(AtomicBool::new(false));
    if arguments.json {
        return Ok(json::serve(start(arguments, json::Events, interrupt.clone())?, interrupt));
    }
    let session = start(arguments, SharedInput, interrupt.clone())?;
    let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
    let mut repl = Repl { session, is_terminal, library: None, line: 0, has_failed: false };
    for file in &arguments.files {
        let load = format!("(load {})", schemeflow_syntax::write_string(&file.to_string_lossy()));
        if let Some(status) = repl.evaluate(&load) {
            return Ok(status);
        }
        repl.line = 0;
    }
    if is_terminal {
        let flag = interrupt.clone();
        ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed)).map_err(|error| error.to_string())?;
        return terminal::converse(&mut repl, &interrupt).map_err(|error| format!("cannot use the terminal: {error}"));
    }
    repl.read_pipe()
}

/// Runs a program as a session would, so that each `load` reads its file when it is called. Gives its status.
pub(super) fn run_file(opened: &Opened, system: Box<dyn System>, shows_values: bool) -> u8 {
    let Opened { workspace, snapshot, file, .. } = opened;
    let host = ManuallyDrop::into_inner(workspace.host(&[]));
    let session = Session::new(host, workspace.working_folder.clone(), system, Arc::default());
    let (path, text) = (Some(snapshot.path(*file).to_owned()), snapshot.text(*file).into());
    let mut show = |Evaluated { values, .. }| _ = values.iter().try_for_each(|it| writeln!(io::stdout(), "{it}"));
    let source = Source { path, text, line: 0, column: 0, id: 0 };
    let errors = match session.run_file(source, shows_values.then_some(&mut show)) {
        Ending::Exited(status) => return status,
        Ending::Refused(errors) => errors,
        Ending::Failed(error) => vec![error],
    };
    errors.iter().for_each(|error| report_error(error, &opened.name(*file)));
    FOUND_PROBLEMS
}

struct Repl {
    session: Session,
    is_terminal: bool,
    /// The name of the library that `,in` has entered.
    library: Option<String>,
    /// How many lines it has read.
    line: u32,
    has_failed: bool,
}

impl Repl {
    fn read_pipe(&mut self) -> CommandResult {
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
        let mut source = Source { path: None, text: text.into(), line: self.line, column: 0, id: 0 };
        self.line += lines_of(&source, ColumnUnit::Utf8).position(text.len() as u32).0 + 1;
        let mut library = self.library.clone();
        if let Some(name) =
            text.trim().strip_prefix(",in").filter(|rest| rest.is_empty() || rest.starts_with([' ', '(']))
        {
            (library, source.text) = (Some(name.trim().to_owned()).filter(|name| !name.is_empty()), Arc::default());
        }
        let (is_terminal, mut is_closed) = (self.is_terminal, false);
        let mut show = |Evaluated { values, names, .. }| {
            let print = |(value, name)| match is_terminal {
                true => writeln!(io::stdout(), "{name} = {value}"),
                false => writeln!(io::stdout(), "{value}"),
            };
            is_closed |= values.iter().zip(&names).try_for_each(print).is_err();
        };
        let errors = match self.session.evaluate(source, library.as_deref(), &mut show) {
            None => {
                self.library = library;
                Vec::new()
            }
            Some(Ending::Exited(status)) => return Some(status.into()),
            Some(Ending::Refused(errors)) => errors,
            Some(Ending::Failed(error)) => vec![error],
        };
        self.has_failed |= !errors.is_empty();
        errors.iter().for_each(|error| report_error(error, "<input>"));
        is_closed.then_some(ExitCode::SUCCESS)
    }
}

/// `whole` names the program, for an error that has no place.
fn report_error(error: &RunError<Spot>, whole: &str) {
    let position = |spot: &Spot| {
        let [(line, column), _] = ends_of(spot, &lines_of(&spot.source, ColumnUnit::Character));
        let here = std::env::current_dir().unwrap_or_default();
        let path = spot.source.path.as_deref().map(|path| path.strip_prefix(&here).unwrap_or(path).to_string_lossy());
        format!("{}:{}:{}", path.map_or("<input>".to_owned(), |path| plain(&path)), line + 1, column + 1)
    };
    if report(&mut io::stderr().lock(), error, whole, position).is_err() {
        tell(&error.message);
    }
}

fn lines_of(source: &Source, unit: ColumnUnit) -> Lines {
    Lines::of_saved(source.text.clone(), unit)
}

/// The lines and columns of its start and end in its file, counting from 0. `lines` are those of its source.
fn ends_of(spot: &Spot, lines: &Lines) -> [(u32, u32); 2] {
    [spot.range.start(), spot.range.end()].map(|offset| {
        let (line, column) = lines.position(offset.into());
        (line.saturating_add(spot.source.line), column.saturating_add(if line == 0 { spot.source.column } else { 0 }))
    })
}
