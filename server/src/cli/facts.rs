//! `schemeflow facts`

use std::path::PathBuf;

use clap::Args;
use schemeflow_analysis::{Engine, FileRange, Report, ReportedValue};
use schemeflow_syntax::TextRange;
use serde::Serialize;

use super::input::{AnalysisOptions, CallersOption, Opened, with_file};
use super::{print_json, tell};

const SCHEMA: u32 = 1;

#[derive(Args)]
pub(super) struct FactsArguments {
    /// A file, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    scope: CallersOption,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

type SpanJson = [u32; 2];

#[derive(Serialize)]
struct FactsJson<'a> {
    schema: u32,
    stats: StatsJson,
    references: Vec<ReferenceJson<'a>>,
    calls: Vec<CallJson>,
    unreachable: Vec<SpanJson>,
}

#[derive(Serialize)]
struct StatsJson {
    engine: &'static str,
    states: u64,
    references: usize,
    refined_references: usize,
    out_of_fuel: bool,
}

#[derive(Serialize)]
struct ReferenceJson<'a> {
    span: SpanJson,
    name: &'a str,
    values: Vec<ValueJson<'a>>,
}

#[derive(Serialize)]
struct ValueJson<'a> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    span: Option<SpanJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
}

#[derive(Serialize)]
struct CallJson {
    span: SpanJson,
    callees: Vec<LocationJson>,
    returns: Vec<LocationJson>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum LocationJson {
    Here(SpanJson),
    Elsewhere { span: SpanJson, file: String },
}

pub(super) fn run(arguments: &FactsArguments) -> super::CommandResult {
    with_file(&arguments.file, &arguments.analysis, |opened| {
        opened.analyse().inspect(|note| tell(note));
        print_json(&facts(opened, &opened.snapshot.report(opened.file, arguments.scope.callers())))
    })
}

fn facts<'a>(opened: &Opened, report: &'a Report) -> FactsJson<'a> {
    let other_file = |at: FileRange| (at.file != opened.file).then(|| opened.name(at.file));
    let location = |&at: &FileRange| match other_file(at) {
        Some(file) => LocationJson::Elsewhere { span: span(at.range), file },
        None => LocationJson::Here(span(at.range)),
    };
    let value = |value: &'a ReportedValue| ValueJson {
        kind: value.kind,
        name: value.name.as_deref(),
        value: value.constant.as_deref(),
        span: value.location.map(|at| span(at.range)),
        file: value.location.and_then(other_file),
    };
    let stats = StatsJson {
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
    let references = report.references.iter().map(|reference| ReferenceJson {
        span: span(reference.range),
        name: &reference.name,
        values: reference.values.iter().map(value).collect(),
    });
    let calls = report.calls.iter().map(|call| CallJson {
        span: span(call.range),
        callees: call.callees.iter().map(location).collect(),
        returns: call.returns.iter().map(location).collect(),
    });
    let unreachable = report.unreachable.iter().copied().map(span).collect();
    FactsJson { schema: SCHEMA, stats, references: references.collect(), calls: calls.collect(), unreachable }
}

fn span(range: TextRange) -> SpanJson {
    [range.start().into(), range.end().into()]
}
