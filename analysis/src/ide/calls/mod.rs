//! Who calls whom, in terms of what the user wrote: the ground of the call graph, the hierarchy and the lenses.

mod code_lens;
mod graph;
mod hierarchy;
mod inlay_hints;

pub use code_lens::CallerCount;
pub use graph::{CallEdge, CallGraph};
pub use hierarchy::CallGroup;
pub use inlay_hints::InlayHint;
use rustc_hash::FxHashMap;

use crate::FileId;
use crate::core::{Expr, ExprId, LambdaId, VarId};
use crate::facts::Procedure;
use crate::ide::FileRange;
use crate::ide::flow::values::shortened;
use crate::ide::flow::{Flow, written};
use crate::source_map::{Node, Origin};

/// A procedure that the user wrote, or the top level of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Callable {
    /// Program text, or for a top level the name of the file.
    pub name: String,
    /// `None` for a top level.
    pub signature: Option<String>,
    /// The whole form. For a top level, the start of the file.
    pub location: FileRange,
    /// The name inside the form if it is there, or else the form's keyword.
    pub focus: FileRange,
}

pub(in crate::ide) struct ResolvedCall {
    pub(in crate::ide) caller: Callable,
    pub(in crate::ide) callee: Callable,
    pub(in crate::ide) location: FileRange,
    /// The call does not name the definition of its callee.
    pub(in crate::ide) is_indirect: bool,
}

/// How the lambdas of a program are made and bound.
pub(in crate::ide) struct LambdaOrigins<'a> {
    flow: &'a Flow<'a>,
    makers: FxHashMap<LambdaId, ExprId>,
    binders: FxHashMap<LambdaId, VarId>,
}

impl<'a> LambdaOrigins<'a> {
    pub(in crate::ide) fn of(flow: &'a Flow<'a>) -> Self {
        let (mut makers, mut binders) = (FxHashMap::default(), FxHashMap::default());
        let mut bind = |variable: VarId, value: ExprId| {
            if let Expr::Lambda(lambda) = flow.program.exprs[value] {
                binders.insert(lambda, variable);
            }
        };
        for (id, expr) in flow.program.exprs.iter() {
            match expr {
                Expr::Lambda(lambda) | Expr::Suspend(lambda) => _ = makers.insert(*lambda, id),
                Expr::Define { variable, value } => bind(*variable, *value),
                Expr::Let { variables, inits, .. } => {
                    variables.iter().zip(inits).for_each(|(variable, init)| bind(*variable, *init));
                }
                _ => {}
            }
        }
        Self { flow, makers, binders }
    }

    /// `None` for a lambda that only implements a form.
    pub(in crate::ide) fn callable(&self, lambda: LambdaId) -> Option<Callable> {
        let (flow, origin) = (self.flow, self.flow.map.lambdas[lambda]);
        written(origin)?;
        let location = flow.place(origin)?;
        let binder = self.binders.get(&lambda).and_then(|&variable| flow.place(flow.map.variables[variable]));
        let name = binder.filter(|name| name.file == location.file && location.range.contains_range(name.range));
        let keyword = || flow.snapshot.head(origin.site()?).map(|head| flow.snapshot.range(head));
        Some(Callable {
            name: shortened(flow.name(Procedure::Lambda(lambda))),
            signature: Some(shortened(flow.label(Procedure::Lambda(lambda)))),
            location,
            focus: name.or_else(keyword).unwrap_or(location),
        })
    }

    /// The procedures written in a file.
    pub(in crate::ide) fn callables(&self, file: FileId) -> impl Iterator<Item = (LambdaId, Callable)> {
        let is_here = move |origin: &Origin| origin.site().is_some_and(|node| node.file == file);
        let here = self.flow.map.lambdas.iter().filter(move |(_, origin)| is_here(origin));
        here.filter_map(|(lambda, _)| Some((lambda, self.callable(lambda)?)))
    }

    fn caller(&self, call: ExprId, file: FileId) -> Callable {
        let facts = &self.flow.facts;
        let outward = |lambda: &LambdaId| facts.enclosing_lambda(*self.makers.get(lambda)?);
        let mut enclosing = std::iter::successors(facts.enclosing_lambda(call), outward);
        enclosing.find_map(|lambda| self.callable(lambda)).unwrap_or_else(|| {
            let name = self.flow.snapshot.path(file).file_name().unwrap_or_default().to_string_lossy().into_owned();
            let location = FileRange { file, range: Default::default() };
            Callable { name, signature: None, location, focus: location }
        })
    }

    /// Whether the operator of a call is this lambda itself, or the name that it is defined with.
    pub(in crate::ide) fn names(&self, operator: ExprId, lambda: LambdaId) -> bool {
        match &self.flow.program.exprs[operator] {
            Expr::Variable(variable) => self.binders.get(&lambda) == Some(variable),
            Expr::Lambda(made) => *made == lambda,
            // A named `let`.
            Expr::Letrec { variables, .. } => self.binders.get(&lambda).is_some_and(|name| variables.contains(name)),
            Expr::Demand(inner) => self.names(*inner, lambda),
            _ => false,
        }
    }

    /// The calls that some run may make, of those whose place and callee are `wanted`.
    pub(in crate::ide) fn calls(&self, wanted: impl Fn(Node, LambdaId) -> bool) -> Vec<ResolvedCall> {
        let flow = self.flow;
        let mut calls = Vec::new();
        for (call, expr) in flow.program.exprs.iter() {
            let Expr::Call { operator, .. } = *expr else { continue };
            let Some(site) = flow.map.exprs[call].site().filter(|_| flow.facts.is_live(call)) else { continue };
            let called = flow.facts.callees(call).into_iter().filter_map(|callee| match callee {
                Procedure::Lambda(lambda) => Some(lambda),
                _ => None,
            });
            for lambda in called.chain(flow.facts.indirect_callees(call).iter().copied()) {
                if let Some(callee) = wanted(site, lambda).then(|| self.callable(lambda)).flatten() {
                    let (is_indirect, location) = (!self.names(operator, lambda), flow.snapshot.range(site));
                    calls.push(ResolvedCall {
                        caller: self.caller(call, location.file),
                        callee,
                        location,
                        is_indirect,
                    });
                }
            }
        }
        calls
    }
}
