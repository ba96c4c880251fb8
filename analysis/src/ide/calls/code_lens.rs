//! The callers of each named procedure of a file.

use indexmap::IndexMap;
use schemeflow_syntax::TextRange;

use super::{Callable, LambdaOrigins};
use crate::ide::FileRange;
use crate::ide::source::distinct;
use crate::{FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct CallerCount {
    /// The procedure's name or keyword.
    pub range: TextRange,
    pub callers: usize,
    pub calls: Vec<FileRange>,
}

impl Snapshot {
    pub fn caller_counts(&self, file: FileId) -> Vec<CallerCount> {
        let mut calls_of: IndexMap<Callable, Vec<(Callable, FileRange)>> = IndexMap::new();
        for flow in self.flows_with_callers(file) {
            let definitions = LambdaOrigins::of(&flow);
            for (lambda, callable) in definitions.callables(file) {
                // A loop's only callers are itself and the form that starts it.
                let keyword = flow.map.lambdas[lambda].site().and_then(|form| self.head(form));
                let is_loop = keyword.is_some_and(|keyword| &self.text(file)[self.range(keyword).range] == "let");
                if flow.program.lambdas[lambda].name.is_some() && !is_loop {
                    calls_of.entry(callable).or_default();
                }
            }
            for call in
                definitions.calls(|_, lambda| flow.map.lambdas[lambda].site().is_some_and(|form| form.file == file))
            {
                calls_of.entry(call.callee).and_modify(|calls| calls.push((call.caller, call.location)));
            }
        }
        calls_of.sort_by(|one, _, other, _| one.focus.range.start().cmp(&other.focus.range.start()));
        let count = |(callable, calls): (Callable, Vec<(Callable, FileRange)>)| CallerCount {
            range: callable.focus.range,
            callers: distinct(calls.iter().map(|(caller, _)| caller)).len(),
            calls: self.sorted(calls.iter().map(|(_, place)| *place)),
        };
        calls_of.into_iter().map(count).collect()
    }
}
