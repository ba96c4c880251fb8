//! `schemeflow expand`

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;

use super::input::{AnalysisOptions, with_file};
use super::target::PlaceArgument;
use super::{CommandResult, FOUND_PROBLEMS, print, tell};
use crate::printable::plain_lines;

#[derive(Args)]
pub(super) struct ExpandArguments {
    /// A place in a use of a macro, counting from 1, or just a file for all its uses
    #[arg(value_name = "FILE[:LINE:COLUMN]")]
    place: PathBuf,
    /// Take one step, and leave the macros that it gives as they are
    #[arg(long)]
    once: bool,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

pub(super) fn run(arguments: &ExpandArguments) -> CommandResult {
    let place = arguments
        .place
        .to_str()
        .filter(|_| !arguments.place.exists())
        .and_then(|text| text.parse::<PlaceArgument>().ok());
    with_file(place.as_ref().map_or(&arguments.place, |place| &place.file), &arguments.analysis, |opened| {
        let text = match &place {
            None => opened.snapshot.expand_file(opened.file, !arguments.once),
            Some(place) => {
                let Some(expansion) = opened.snapshot.expand_macro(place.position(opened)?, !arguments.once) else {
                    tell(&format!("no macro that can be expanded is used at {place}"));
                    return Ok(FOUND_PROBLEMS.into());
                };
                expansion.text + "\n"
            }
        };
        // What goes to a file or a pipe must run as the original does.
        if !std::io::stdout().is_terminal() {
            let ending = if text.is_empty() || text.ends_with(['\r', '\n']) { "" } else { "\n" };
            return print(|out| write!(out, "{text}{ending}"));
        }
        print(|out| text.lines().try_for_each(|line| writeln!(out, "{}", plain_lines(line))))
    })
}
