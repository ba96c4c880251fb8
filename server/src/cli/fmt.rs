//! `schemeflow fmt`

use std::path::PathBuf;

use clap::Args;
use schemeflow_analysis::Snapshot;
use schemeflow_syntax::{TextEdit, Tidiness, apply};

use super::check::inputs;
use super::input::{AnalysisOptions, InputFile, Workspace};
use super::{COULD_NOT_RUN, CommandResult, FOUND_PROBLEMS, batch, print, tell};
use crate::disk::rewrite;
use crate::lines::{ColumnUnit, Lines};
use crate::printable::plain;

#[derive(Args)]
pub(super) struct FmtArguments {
    /// Files and folders, or `-` to format standard input to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Also look for libraries, whose macros may have bodies, in this folder
    #[arg(long, short = 'L', value_name = "FOLDER")]
    library_path: Vec<PathBuf>,
    /// Treat standard input, given as `-`, as the text of this file
    #[arg(long, value_name = "FILE")]
    stdin_filename: Option<PathBuf>,
}

/// A file's text, and the edits that format it.
type Formatted = (String, Vec<TextEdit>);

pub(super) fn run(arguments: &FmtArguments) -> CommandResult {
    let analysis = AnalysisOptions::for_names(arguments.library_path.clone(), arguments.stdin_filename.clone());
    let workspace = Workspace::new(&analysis, &arguments.paths)?;
    let inputs = inputs(&workspace, &arguments.paths)?;
    // Nothing is written until all is read, since one file's macros decide how another is laid out.
    let results = batch::each(&workspace, &inputs, &|snapshot, input| format_one(&snapshot, input));
    let (mut differing, mut has_failed) = (Vec::new(), false);
    for (input, result) in inputs.iter().zip(results) {
        let result = result.unwrap_or_else(|| Err("a bug in schemeflow stopped its formatting".to_owned()));
        let done = result.and_then(|(text, edits)| {
            differing.extend((!edits.is_empty()).then(|| plain(&input.name.to_string_lossy())));
            match input.text {
                _ if arguments.check => Ok(()),
                Some(_) => print(|out| out.write_all(apply(&text, &edits).as_bytes())).map(drop),
                None if edits.is_empty() => Ok(()),
                None => rewrite(&input.path, &text, &edits),
            }
        });
        if let Err(why) = done {
            tell(&format!("{}: left as it is: {why}", input.name.display()));
            has_failed = true;
        }
    }
    if inputs.is_empty() {
        tell("found no Scheme file, so nothing was formatted");
    }
    if arguments.check {
        print(|out| differing.iter().try_for_each(|name| writeln!(out, "{name}")))?;
    }
    let differs = arguments.check && !differing.is_empty();
    Ok(if has_failed { COULD_NOT_RUN } else { u8::from(differs) * FOUND_PROBLEMS }.into())
}

fn format_one(snapshot: &Snapshot, input: &InputFile) -> Result<Formatted, String> {
    let file = snapshot.file(&input.path);
    let text = snapshot.source(file)?.to_string();
    if snapshot.is_installed(file) {
        return Err("it belongs to an installed library".to_owned());
    }
    if let Some(error) = snapshot.parse(file).errors().iter().find(|error| !error.foreign) {
        let line = Lines::new(text.as_str().into(), ColumnUnit::Utf8).position(error.range.start().into()).0 + 1;
        return Err(format!("on line {line}, {}", error.message));
    }
    Ok((text, snapshot.formatting(file, Tidiness::FULL)))
}
