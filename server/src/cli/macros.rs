//! `schemeflow macros`

use std::path::PathBuf;

use clap::Args;
use schemeflow_analysis::{FileRange, Snapshot};

use super::check::inputs;
use super::input::{AnalysisOptions, InputFile, Workspace};
use super::{CommandResult, batch, print, tell};
use crate::printable::plain;

#[derive(Args)]
pub(super) struct MacrosArguments {
    /// Files, and folders to search for Scheme files
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

/// For each use of a procedural macro, a line that says why it stays opaque, if it does.
fn uses_in(workspace: &Workspace, snapshot: Snapshot, input: &InputFile) -> Result<Vec<Option<String>>, String> {
    let opened = workspace.open(snapshot, input)?;
    let uses = opened.snapshot.transformed_uses(opened.file).into_iter().map(|found| {
        let (obstacle, place) = (found.obstacle?, opened.place(FileRange { file: opened.file, range: found.range }));
        Some(plain(&format!("{}:{}:{}: {obstacle}", place.file, place.line, place.column)))
    });
    Ok(uses.collect())
}

pub(super) fn run(arguments: &MacrosArguments) -> CommandResult {
    let workspace = Workspace::new(&arguments.analysis, &arguments.paths)?;
    let (inputs, mut uses) = (inputs(&workspace, &arguments.paths)?, Vec::new());
    let results = batch::each(&workspace, &inputs, &|snapshot, input| uses_in(&workspace, snapshot, input));
    for (input, result) in inputs.iter().zip(results) {
        match result.unwrap_or(Err("it meets a bug in schemeflow".to_owned())) {
            Ok(found) => uses.extend(found),
            Err(why) => tell(&format!("{}: skipped: {why}", input.name.display())),
        }
    }
    let outcome = print(|out| uses.iter().flatten().try_for_each(|line| writeln!(out, "{line}")));
    tell(&format!("{} of {} uses of procedural macros stay opaque", uses.iter().flatten().count(), uses.len()));
    outcome
}
