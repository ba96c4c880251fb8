//! From the paths on a command line to files in a database, and back to places a person can read.

mod nearby;

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use clap::Args;
use rustc_hash::FxHashMap;
use schemeflow_analysis::{Callers, Disk, Engine, FileId, FileRange, Host, Implementation, Outcome, Snapshot};
use serde::Serialize;

use self::nearby::Nearby;
use super::tell;
use crate::config::EngineOptions;
use crate::disk::{self, DiskOptions, FileSystem, Notice};
use crate::lines::{ColumnUnit, Lines};

const STANDARD_INPUT: &str = "<stdin>";

/// The options of every command that analyses.
#[derive(Args)]
pub(super) struct AnalysisOptions {
    /// Also look for libraries in this folder
    #[arg(long, short = 'L', value_name = "FOLDER")]
    library_path: Vec<PathBuf>,
    /// Treat standard input, given as `-`, as the text of this file
    #[arg(long, value_name = "FILE")]
    stdin_filename: Option<PathBuf>,
    #[command(flatten)]
    pub(super) engine: EngineOptions,
    #[arg(skip)]
    is_run: bool,
}

impl AnalysisOptions {
    /// A run has the concrete machine's features, whatever the project is written for.
    pub(super) fn for_run(library_path: Vec<PathBuf>) -> Self {
        Self { library_path, stdin_filename: None, engine: EngineOptions::default(), is_run: true }
    }

    /// For a command that only needs to know what names mean.
    pub(super) fn for_names(library_path: Vec<PathBuf>, stdin_filename: Option<PathBuf>) -> Self {
        Self { library_path, stdin_filename, engine: EngineOptions::default(), is_run: false }
    }
}

/// The option of the commands that show values.
#[derive(Args)]
pub(super) struct CallersOption {
    /// In a library, show what the project's programs and libraries pass, not what any importer may
    #[arg(long)]
    callers: bool,
}

impl CallersOption {
    pub(super) fn callers(&self) -> Callers {
        if self.callers { Callers::Project } else { Callers::Anyone }
    }
}

/// A file to analyse.
pub(super) struct InputFile {
    /// As the user would write it.
    pub(super) name: PathBuf,
    pub(super) path: PathBuf,
    /// What was read from standard input.
    pub(super) text: Option<Arc<str>>,
}

pub(super) struct Workspace {
    pub(super) disk: Arc<FileSystem>,
    pub(super) working_folder: PathBuf,
    stdin_filename: Option<PathBuf>,
}

impl Workspace {
    pub(super) fn new(arguments: &AnalysisOptions, paths: &[PathBuf]) -> Result<Self, String> {
        arguments.engine.validate()?;
        let working_folder = std::env::current_dir().map_err(|error| format!("no working folder: {error}"))?;
        let absolute = |path: &PathBuf| disk::follow(&working_folder.join(path));
        let options = DiskOptions {
            roots: Vec::new(),
            named_folders: paths.iter().filter(|path| path.is_dir()).map(absolute).collect(),
            named_files: paths.iter().filter(|path| path.is_file()).map(absolute).collect(),
            working_folder: Some(working_folder.clone()),
            library_paths: arguments.library_path.iter().map(absolute).collect(),
            engine: arguments.engine,
            implementation: arguments.is_run.then_some(Implementation::Schemeflow),
            is_run: arguments.is_run,
            ..DiskOptions::default()
        };
        let stdin_filename = arguments.stdin_filename.clone();
        Ok(Self { disk: Arc::new(FileSystem::new(options)), working_folder, stdin_filename })
    }

    pub(super) fn input(&self, name: &Path) -> Result<InputFile, String> {
        if name != Path::new("-") {
            return Ok(InputFile {
                name: name.to_owned(),
                path: disk::follow(&self.working_folder.join(name)),
                text: None,
            });
        }
        let read = disk::read_stream(std::io::stdin().lock()).map_err(|why| format!("{STANDARD_INPUT}: {why}"))?;
        read.guess.inspect(|guess| tell(&format!("{STANDARD_INPUT}: {guess}")));
        let name = self.stdin_filename.clone().unwrap_or(STANDARD_INPUT.into());
        let path =
            self.stdin_filename.as_ref().map_or(name.clone(), |name| disk::follow(&self.working_folder.join(name)));
        Ok(InputFile { name, path, text: Some(read.text.into()) })
    }

    /// Refuses a file whose `schemeflow.toml` is wrong.
    pub(super) fn validate(&self, input: &InputFile) -> Result<(), String> {
        let path = self.working_folder.join(&input.path);
        let config = path.parent().and_then(|folder| self.disk.config(folder));
        config.and_then(|config| config.problem.clone()).map_or(Ok(()), Err)
    }

    /// Freeing a large analysis takes time, and the process is about to end.
    pub(super) fn host(&self, inputs: &[InputFile]) -> ManuallyDrop<Host> {
        let mut host = match self.disk.options().is_run {
            true => Host::new(Arc::new(Nearby::new(self.disk.clone(), self.working_folder.clone()))),
            false => Host::new(self.disk.clone()),
        };
        for input in inputs.iter().filter(|input| input.text.is_some()) {
            host.set_buffer(host.file(&input.path), input.text.clone());
        }
        ManuallyDrop::new(host)
    }

    /// The error is why the file cannot be read.
    pub(super) fn open<'a>(&'a self, snapshot: Snapshot, input: &'a InputFile) -> Result<Opened<'a>, String> {
        let file = snapshot.file(&input.path);
        snapshot.source(file)?;
        Ok(Opened { workspace: self, input, snapshot, file, lines: RefCell::default() })
    }

    /// The settings that lead nowhere, and what was guessed in reading these files.
    pub(super) fn guesses(&self, inputs: &[InputFile]) -> Vec<String> {
        let (mut guesses, mut notes) = (FxHashMap::default(), Vec::new());
        for notice in self.disk.take_notices() {
            match notice {
                Notice::Guessed(path, guess) => _ = guesses.insert(path, guess),
                Notice::BadSetting(problem) => notes.push(problem),
                Notice::Skipped(_) | Notice::BadConfig(_) => {}
            }
        }
        let named = |input: &InputFile| {
            Some(format!("{}: {}", input.name.display(), guesses.get(&self.disk.name(&input.path))?))
        };
        notes.extend(inputs.iter().filter(|_| !guesses.is_empty()).filter_map(named));
        notes
    }
}

/// Runs a command that is about one file.
pub(super) fn with_file(
    name: &Path,
    arguments: &AnalysisOptions,
    command: impl FnOnce(&Opened) -> super::CommandResult,
) -> super::CommandResult {
    let workspace = Workspace::new(arguments, &[])?;
    let input = workspace.input(name)?;
    workspace.validate(&input)?;
    let snapshot = workspace.host(std::slice::from_ref(&input)).snapshot();
    let opened = workspace.open(snapshot, &input).map_err(|why| format!("{}: {why}", name.display()))?;
    workspace.guesses(std::slice::from_ref(&input)).iter().for_each(|guess| tell(guess));
    command(&opened)
}

pub(super) struct Opened<'a> {
    pub(super) workspace: &'a Workspace,
    input: &'a InputFile,
    pub(super) snapshot: Snapshot,
    pub(super) file: FileId,
    lines: RefCell<FxHashMap<FileId, Rc<Lines>>>,
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, Serialize)]
pub(super) struct FilePlace {
    pub(super) file: String,
    pub(super) span: [u32; 2],
    pub(super) line: u32,
    pub(super) column: u32,
    #[serde(skip)]
    pub(super) end: (u32, u32),
    #[serde(skip)]
    pub(super) path: PathBuf,
}

impl Opened<'_> {
    /// Finishes the analysis, and says so if the machine that was asked for could not.
    pub(super) fn analyse(&self) -> Option<String> {
        let is_machine = self.workspace.disk.project(&self.input.path).settings.engine == Engine::Machine;
        (is_machine && self.snapshot.analyse(self.file) == Outcome::OutOfFuel).then(|| {
            format!(
                "{}: the machine ran out of fuel, so this is the solver's result; raise --fuel",
                self.name(self.file)
            )
        })
    }

    pub(super) fn name(&self, file: FileId) -> String {
        let path = if file == self.file { &self.input.name } else { self.snapshot.path(file) };
        let is_shortened = file != self.file && self.input.name.is_relative();
        let relative = path.strip_prefix(&self.workspace.working_folder).ok().filter(|_| is_shortened);
        relative.unwrap_or(path).to_string_lossy().into_owned()
    }

    pub(super) fn lines(&self, file: FileId) -> Rc<Lines> {
        let index =
            || Lines::of_saved(self.snapshot.source(file).cloned().unwrap_or_default(), ColumnUnit::Character).into();
        self.lines.borrow_mut().entry(file).or_insert_with(index).clone()
    }

    pub(super) fn place(&self, at: FileRange) -> FilePlace {
        let (lines, span) = (self.lines(at.file), [at.range.start().into(), at.range.end().into()]);
        let [(line, column), end] =
            span.map(|offset| lines.position(offset)).map(|(line, column)| (line + 1, column + 1));
        FilePlace { file: self.name(at.file), span, line, column, end, path: self.snapshot.path(at.file).to_owned() }
    }
}
