//! From the arguments of `launch` to a program that is ready to start.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use schemeflow_analysis::debugging::Debugger;
use schemeflow_analysis::{Ending, Spot};
use serde::Deserialize;

use super::wire::Streams;
use crate::cli::input::{AnalysisOptions, with_file};
use crate::cli::process::Process;

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Launch {
    pub(super) program: String,
    pub(super) args: Option<Vec<String>>,
    pub(super) cwd: Option<String>,
    pub(super) stop_on_entry: Option<bool>,
    pub(super) no_debug: Option<bool>,
    /// A file that is the program's standard input.
    pub(super) stdin: Option<String>,
    pub(super) library_paths: Option<Vec<PathBuf>>,
}

pub(super) struct Loaded {
    /// An ending if the program has syntax errors or nothing to run.
    pub(super) debugger: Result<Debugger, Ending<Spot>>,
    /// `run` would read its files only when it calls `load`.
    pub(super) must_load_late: bool,
}

impl Launch {
    /// The error is why the program cannot be read.
    pub(super) fn load(&self, program: &Path, console: Streams, interrupt: Arc<AtomicBool>) -> Result<Loaded, String> {
        let mut loaded = Loaded { debugger: Err(Ending::Exited(0)), must_load_late: false };
        let name = program.to_string_lossy().into_owned();
        let command_line = std::iter::once(name).chain(self.args.clone().unwrap_or_default()).collect();
        with_file(program, &AnalysisOptions::for_run(self.library_paths.clone().unwrap_or_default()), |opened| {
            let system = Box::new(Process { command_line, console });
            loaded.must_load_late = opened.snapshot.must_load_late(opened.file);
            loaded.debugger = opened.snapshot.debug(opened.file, system, interrupt, self.no_debug != Some(true));
            Ok(ExitCode::SUCCESS)
        })?;
        Ok(loaded)
    }
}
