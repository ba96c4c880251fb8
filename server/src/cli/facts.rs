//! `schemeflow facts`

use std::path::PathBuf;

use clap::Args;
use schemeflow_analysis::{Engine, FileRange, Report, ReportedValue};
use schemeflow_syntax::TextRange;
use serde::Serialize;

use super::input::{Analysis, CallersOption, Opened, with_file};
use super::{print_json, tell};

const SCHEMA: u32 = 1;

#[derive(Args)]
pub(super) struct Arguments {
    /// A file, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    scope: CallersOption,
    #[command(flatten)]
    analysis: Analysis,
}

type Span = [u32; 2];

#[derive(Serialize)]
struct Facts<'a> {
    schema: u32,
    stats: Stats,
    references: Vec<Reference<'a>>,
    calls: Vec<Call>,
    unreachable: Vec<Span>,
}

#[derive(Serialize)]
struct Stats {
    engine: &'static str,
    states: u64,
    references: usize,
    refined_references: usize,
    out_of_fuel: bool,
}

#[derive(Serialize)]
struct Reference<'a> {
    span: Span,
    name: &'a str,
    values: Vec<Value<'a>>,
}

#[derive(Serialize)]
struct Value<'a> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    span: Option<Span>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
}

#[derive(Serialize)]
struct Call {
    span: Span,
    callees: Vec<Location>,
    returns: Vec<Location>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Location {
    Here(Span),
    Elsewhere { span: Span, file: String },
}

pub(super) fn run(arguments: &Arguments) -> super::Outcome {
    with_file(&arguments.file, &arguments.analysis, |opened| {
        opened.analyse().inspect(|note| tell(note));
        print_json(&facts(opened, &opened.snapshot.report(opened.file, arguments.scope.callers())))
    })
}

fn facts<'a>(opened: &Opened, report: &'a Report) -> Facts<'a> {
    let other_file = |at: FileRange| (at.file != opened.file).then(|| opened.name(at.file));
    let location = |&at: &FileRange| match other_file(at) {
        Some(file) => Location::Elsewhere { span: span(at.range), file },
        None => Location::Here(span(at.range)),
    };
    let value = |value: &'a ReportedValue| Value {
        kind: value.kind,
        name: value.name.as_deref(),
        value: value.constant.as_deref(),
        span: value.location.map(|at| span(at.range)),
        file: value.location.and_then(other_file),
    };
    let stats = Stats {
        engine: match report.engine {
            Engine::Auto => "auto",
            Engine::Solver => "solver",
            Engine::Machine => "machine",
        },
        states: report.states,
        references: report.references.len(),
        refined_references: report.references.iter().filter(|reference| reference.is_refined).count(),
        out_of_fuel: report.is_out_of_fuel,
    };
    let references = report.references.iter().map(|reference| Reference {
        span: span(reference.range),
        name: &reference.name,
        values: reference.values.iter().map(value).collect(),
    });
    let calls = report.calls.iter().map(|call| Call {
        span: span(call.range),
        callees: call.callees.iter().map(location).collect(),
        returns: call.returns.iter().map(location).collect(),
    });
    let unreachable = report.unreachable.iter().copied().map(span).collect();
    Facts { schema: SCHEMA, stats, references: references.collect(), calls: calls.collect(), unreachable }
}

fn span(range: TextRange) -> Span {
    [range.start().into(), range.end().into()]
}
