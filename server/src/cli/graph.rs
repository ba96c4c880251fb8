//! `schemeflow graph`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use schemeflow_analysis::{StateEdge, StateGraph, StateOutcome};
use serde_json::json;

use super::input::{AnalysisOptions, Opened, with_file};
use super::{CommandResult, print, print_json, tell};
use crate::config::EngineName;
use crate::lsp::states;
use crate::printable::{dot_string, plain};

const NODE_STYLE: &str = r#"node [shape=box, style=rounded, fontname="Helvetica", fontsize=11];"#;

#[derive(Args)]
pub(super) struct GraphArguments {
    /// A file, or `-` for standard input
    file: PathBuf,
    /// Draw the abstract machine's states, not the calls
    #[arg(long)]
    states: bool,
    /// JSON has each state's environment, store and continuation
    #[arg(long, default_value = "dot")]
    format: GraphFormat,
    /// Give no more states than this
    #[arg(long, value_name = "N", default_value_t = states::DEFAULT_MAX_STATES, requires = "states")]
    max_states: usize,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum GraphFormat {
    Dot,
    Json,
}

pub(super) fn run(arguments: &GraphArguments) -> CommandResult {
    if arguments.states && arguments.analysis.engine.engine == Some(EngineName::Solver) {
        return Err("the solver has no states to draw; leave out --engine".to_owned());
    }
    if !arguments.states && arguments.format == GraphFormat::Json {
        return Err("only the state graph comes as JSON; add --states".to_owned());
    }
    with_file(&arguments.file, &arguments.analysis, |opened| {
        if !arguments.states {
            opened.analyse().inspect(|note| tell(note));
            return print(|out| write_calls(out, opened));
        }
        let graph = opened.snapshot.state_graph(opened.file, &|settings| settings, arguments.max_states);
        if arguments.format == GraphFormat::Json {
            return print_json(&states::to_json(&graph, &|at| json!(opened.place(at))));
        }
        let obstacle = match graph.outcome {
            StateOutcome::Finished => None,
            StateOutcome::OutOfFuel => Some("ran out of fuel (see --fuel)"),
            StateOutcome::UnknownCode => Some("met code that it cannot see into, such as `eval` or an undefined name"),
        };
        if let Some(obstacle) = obstacle {
            tell(&format!("this is the call graph, since the machine {obstacle}; --format json has its states so far"));
            return print(|out| write_calls(out, opened));
        }
        if graph.omitted > 0 {
            let shown = graph.states.len();
            tell(&format!("these are the first {shown} of {} states; see --max-states", shown + graph.omitted));
        }
        print(|out| write_states(out, &graph))
    })
}

/// A dashed edge is a call that does not name its callee.
fn write_calls(out: &mut dyn Write, opened: &Opened) -> io::Result<()> {
    let graph = opened.snapshot.call_graph(opened.file);
    writeln!(out, "digraph calls {{\n  rankdir=LR;\n  {NODE_STYLE}")?;
    for (id, node) in graph.nodes.iter().enumerate() {
        let (name, place) = (plain(&node.name), opened.place(node.location));
        let (label, style) = match node.signature {
            None => (name, r#", shape=note, style="""#),
            Some(_) if node.location.file == opened.file => (format!("{name}\nline {}", place.line), ""),
            Some(_) => (format!("{name}\n{}:{}", plain(&place.file), place.line), ", color=gray50"),
        };
        writeln!(out, "  n{id} [label={}{style}];", dot_string(&label))?;
    }
    for edge in &graph.edges {
        writeln!(out, "  n{} -> n{}{};", edge.from, edge.to, if edge.is_indirect { " [style=dashed]" } else { "" })?;
    }
    writeln!(out, "}}")
}

fn write_states(out: &mut dyn Write, graph: &StateGraph) -> io::Result<()> {
    writeln!(out, "digraph states {{\n  ranksep=0.25;\n  {NODE_STYLE}")?;
    for (id, state) in graph.states.iter().enumerate() {
        writeln!(out, "  s{id} [label={}{}];", dot_string(&state.control), if id == 0 { ", penwidth=2" } else { "" })?;
    }
    for StateEdge { from, to, .. } in &graph.edges {
        writeln!(out, "  s{from} -> s{to};")?;
    }
    writeln!(out, "}}")
}
