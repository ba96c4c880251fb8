//! The call graph of a file.

use indexmap::IndexSet;

use super::{Callable, LambdaOrigins};
use crate::ide::FileRange;
use crate::ide::source::distinct;
use crate::{FileId, Snapshot};

#[derive(Debug, Default)]
pub struct CallGraph {
    /// The file's procedures in order, then its top level and the procedures that it calls in other files.
    pub nodes: Vec<Callable>,
    pub edges: Vec<CallEdge>,
}

/// One for each pair of caller and callee, and each way of calling. The ends are indexes of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallEdge {
    pub from: usize,
    pub to: usize,
    pub is_indirect: bool,
    /// The first such call.
    pub location: FileRange,
}

impl Snapshot {
    pub fn call_graph(&self, file: FileId) -> CallGraph {
        let (mut callables, mut calls) = (Vec::new(), Vec::new());
        for flow in self.whole_flows(file) {
            let definitions = LambdaOrigins::of(&flow);
            callables.extend(definitions.callables(file).map(|(_, callable)| callable));
            calls.extend(definitions.calls(|call, _| call.file == file));
        }
        callables.sort_by_key(|callable| callable.location.range.start());
        calls.sort_by_key(|call| (call.location.range.start(), call.callee.location.range.start()));
        let mut nodes: IndexSet<Callable> = distinct(callables).into_iter().collect();
        let mut joined = IndexSet::new();
        let mut edges = Vec::new();
        for call in calls {
            let (from, to) = (nodes.insert_full(call.caller).0, nodes.insert_full(call.callee).0);
            if joined.insert((from, to, call.is_indirect)) {
                edges.push(CallEdge { from, to, is_indirect: call.is_indirect, location: call.location });
            }
        }
        CallGraph { nodes: nodes.into_iter().collect(), edges }
    }
}
