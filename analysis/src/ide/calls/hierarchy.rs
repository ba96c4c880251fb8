//! The callers and callees of a procedure, through higher-order calls too.

use indexmap::IndexMap;

use super::{Callable, LambdaOrigins, ResolvedCall};
use crate::Snapshot;
use crate::facts::Procedure;
use crate::ide::flow::{Flow, Patience};
use crate::ide::source::distinct;
use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;

/// The procedure at the other end of some calls, and where those calls are.
pub type CallGroup = (Callable, Vec<FileRange>);

impl Snapshot {
    /// The procedures that the name under the cursor may hold, or else the one that the cursor is in.
    pub fn callables_at(&self, at: FilePosition) -> Vec<Callable> {
        let (mut named, mut enclosing) = (Vec::new(), Vec::new());
        let subjects = |flow: &Flow| self.node_at(at).map(|node| flow.subjects_at(node)).unwrap_or_default();
        let innermost = self.node_at(at).or_else(|| self.nodes_at(at).pop());
        for flow in innermost.into_iter().flat_map(|node| self.flows_about(node, Patience::Final, &subjects)) {
            let definitions = LambdaOrigins::of(&flow);
            named.extend(flow.procedures(&subjects(&flow)).into_iter().filter_map(|procedure| match procedure {
                Procedure::Lambda(lambda) => definitions.callable(lambda),
                _ => None,
            }));
            let callables = definitions.callables(at.file).map(|(_, callable)| callable);
            enclosing.extend(callables.filter(|callable| callable.location.range.contains(at.offset)));
        }
        if named.is_empty() {
            named.extend(enclosing.into_iter().max_by_key(|callable| callable.location.range.start()));
        }
        named.sort_by_key(|callable| (self.path(callable.location.file), callable.location.range.start()));
        distinct(named)
    }

    /// The callers of the procedure with this [`Callable::location`].
    pub fn incoming_calls(&self, callee: FileRange) -> Vec<CallGroup> {
        let flows = self.flows_with_callers(callee.file);
        let calls = flows.iter().flat_map(|flow| {
            let is_callee = |form: Node| form.file == callee.file && self.range(form) == callee;
            LambdaOrigins::of(flow).calls(|_, lambda| flow.map.lambdas[lambda].site().is_some_and(is_callee))
        });
        self.grouped(calls.collect(), |call| call.caller)
    }

    /// The callees of the procedure or top level with this [`Callable::location`].
    pub fn outgoing_calls(&self, caller: FileRange) -> Vec<CallGroup> {
        let may_be_inside = |call: Node| {
            call.file == caller.file && (caller.range.is_empty() || caller.range.contains_range(self.range(call).range))
        };
        let flows = self.flows_with_callers(caller.file);
        let calls = flows.iter().flat_map(|flow| LambdaOrigins::of(flow).calls(|call, _| may_be_inside(call)));
        self.grouped(calls.filter(|call| call.caller.location == caller).collect(), |call| call.callee)
    }

    fn grouped(&self, mut calls: Vec<ResolvedCall>, end: impl Fn(ResolvedCall) -> Callable) -> Vec<CallGroup> {
        calls.sort_by_cached_key(|call| {
            (self.path(call.location.file), call.location.range.start(), call.callee.location.range.start())
        });
        let mut groups: IndexMap<Callable, Vec<FileRange>> = IndexMap::new();
        for call in calls {
            let location = call.location;
            groups.entry(end(call)).or_default().push(location);
        }
        groups.into_iter().map(|(callable, places)| (callable, distinct(places))).collect()
    }
}
