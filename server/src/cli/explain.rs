//! `schemeflow explain`

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use schemeflow_analysis::{Callers, Explanation, FileRange};
use serde_json::{Value, json};

use super::check::Related;
use super::input::{AnalysisOptions, CallersOption, Opened, with_file};
use super::target::PlaceArgument;
use super::{CommandResult, FOUND_PROBLEMS, print, print_json, tell};
use crate::printable::plain;

/// The most characters of source under a step.
const MAX_EXCERPT_LENGTH: usize = 72;

#[derive(Args)]
pub(super) struct ExplainArguments {
    /// A name, an expression or a finding. Lines and columns count from 1
    #[arg(value_name = "FILE:LINE:COLUMN")]
    target: PlaceArgument,
    /// Explain only the value with this label, as hover shows it
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    value: Option<String>,
    /// Say where the lambda there goes
    #[arg(long, conflicts_with = "value")]
    flows_to: bool,
    /// How to print the steps
    #[arg(long, default_value = "text")]
    format: ExplainFormat,
    #[command(flatten)]
    scope: CallersOption,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum ExplainFormat {
    Text,
    Json,
}

pub(super) fn run(arguments: &ExplainArguments) -> CommandResult {
    with_file(&arguments.target.file, &arguments.analysis, |opened| {
        let at = arguments.target.position(opened)?;
        opened.analyse().inspect(|note| tell(note));
        let explanations = match arguments.flows_to {
            true => opened.snapshot.flows_to(at),
            false => opened.snapshot.explain(at, arguments.value.as_deref(), arguments.scope.callers()),
        };
        match arguments.format {
            ExplainFormat::Text => print(|out| explanations.iter().try_for_each(|it| write_text(out, opened, it)))?,
            ExplainFormat::Json => print_json(&explanations.iter().map(|it| to_json(opened, it)).collect::<Vec<_>>())?,
        };
        if !arguments.flows_to
            && arguments.scope.callers() == Callers::Anyone
            && opened.snapshot.turns_on_importers(at, &explanations)
        {
            tell(
                "any importer may call this library, so its arguments are unknown; --callers follows those of this project",
            );
        }
        if !explanations.is_empty() {
            return Ok(0.into());
        }
        let missing = match &arguments.value {
            Some(label) => format!("the value {label} does not reach"),
            None if arguments.flows_to => "no lambda that goes anywhere is at".to_owned(),
            None => "no value reaches, and no finding starts at,".to_owned(),
        };
        tell(&format!("{missing} {}", arguments.target));
        Ok(FOUND_PROBLEMS.into())
    })
}

fn write_text(out: &mut dyn Write, opened: &Opened, explanation: &Explanation) -> io::Result<()> {
    writeln!(out, "{}", plain(&explanation.subject.label))?;
    for (index, step) in explanation.steps.iter().enumerate() {
        let place = opened.place(step.location);
        let heading = format!("{}:{}:{}: {}", place.file, place.line, place.column, step.message);
        writeln!(out, "{:>3}. {}\n       {}", index + 1, plain(&heading), excerpt(opened, step.location))?;
    }
    writeln!(out)
}

fn excerpt(opened: &Opened, at: FileRange) -> String {
    let source = &opened.snapshot.text(at.file)[at.range];
    let start: String = source.chars().take_while(|c| !matches!(c, '\r' | '\n')).take(MAX_EXCERPT_LENGTH).collect();
    plain(&start.replace('\t', " ")) + if start.len() < source.len() { " …" } else { "" }
}

fn to_json(opened: &Opened, explanation: &Explanation) -> Value {
    let steps = explanation.steps.iter();
    let steps: Vec<_> =
        steps.map(|it| Related { message: it.message.clone(), place: opened.place(it.location) }).collect();
    json!({ "label": explanation.subject.label, "steps": steps })
}
