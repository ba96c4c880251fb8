//! `schemeflow graph`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::input::{Analysis, Opened, with_file};
use super::{Outcome, print, tell};
use crate::config::EngineName;
use crate::printable::{dot_string, plain};

const NODE_STYLE: &str = r#"node [shape=box, style=rounded, fontname="Helvetica", fontsize=11];"#;

#[derive(Args)]
pub(super) struct Arguments {
    /// A file, or `-` for standard input
    file: PathBuf,
    /// Draw the abstract machine's states, not the calls
    #[arg(long)]
    states: bool,
    #[command(flatten)]
    analysis: Analysis,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    if arguments.states && arguments.analysis.engine.engine == Some(EngineName::Solver) {
        return Err("the solver has no states to draw; leave out --engine".to_owned());
    }
    with_file(&arguments.file, &arguments.analysis, |opened| {
        if !arguments.states {
            opened.analyse().inspect(|note| tell(note));
        } else if let Some(graph) = opened.snapshot.state_graph(opened.file) {
            return print(|out| write_states(out, &graph.states, &graph.edges));
        } else {
            tell(
                "this is the call graph, since the machine ran out of fuel (see --fuel) \
                 or met code that it cannot see into, such as `eval` or an undefined name",
            );
        }
        print(|out| write_calls(out, opened))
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

fn write_states(out: &mut dyn Write, states: &[String], edges: &[(usize, usize)]) -> io::Result<()> {
    writeln!(out, "digraph states {{\n  ranksep=0.25;\n  {NODE_STYLE}")?;
    for (id, state) in states.iter().enumerate() {
        writeln!(out, "  s{id} [label={}{}];", dot_string(state), if id == 0 { ", penwidth=2" } else { "" })?;
    }
    for (from, to) in edges {
        writeln!(out, "  s{from} -> s{to};")?;
    }
    writeln!(out, "}}")
}
