//! The states of the abstract machine, as a person reads them.

mod names;

use std::sync::Arc;

use schemeflow_syntax::write_symbol;

use self::names::Namer;
use super::Flow;
use super::views::Depth;
use crate::core::ExprId;
use crate::database::flow::View;
use crate::facts::Facts;
use crate::ide::FileRange;
use crate::machine::Abandoned;
use crate::machine::graph::{ShownAddress, ShownCell, ShownState, StateStage, Transition, Waiting, explore};
use crate::{FileId, Settings, Snapshot};

/// All of its strings are program text: never show them as markup.
pub struct StateGraph {
    pub outcome: StateOutcome,
    pub settings: Settings,
    /// In the order in which the machine found them, so the first is where the program starts.
    pub states: Vec<StateDescription>,
    /// How many more it found.
    pub omitted: usize,
    pub edges: Vec<StateEdge>,
}

/// An unfinished graph lacks paths, so nothing follows from what is not in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateOutcome {
    Finished,
    OutOfFuel,
    UnknownCode,
}

pub struct StateDescription {
    /// The rule of the step that makes it.
    pub rule: &'static str,
    pub control: String,
    pub location: Option<FileRange>,
    /// The value that it has, or the procedure and arguments that it stops at.
    pub operands: Vec<Vec<String>>,
    /// Each name with its address.
    pub environment: Vec<(String, String)>,
    pub store: Vec<AbstractCell>,
    pub continuation: Vec<String>,
    pub time: Vec<String>,
    /// If the program names any permission.
    pub enabled: Option<Vec<String>>,
    pub collected: Vec<String>,
}

pub struct AbstractCell {
    pub address: String,
    pub values: Vec<String>,
    pub is_many: bool,
}

pub struct StateEdge {
    pub from: usize,
    pub to: usize,
    /// The code that takes the last step, with its line and column.
    pub code: Option<String>,
}

impl Snapshot {
    /// Runs the machine on the whole program. `adjust` is given the file's own settings.
    pub fn state_graph(&self, file: FileId, adjust: &dyn Fn(Settings) -> Settings, max_states: usize) -> StateGraph {
        let root = self.roots(file)[0];
        let analysis = self.analysis(root, View::Wide);
        let (linked, solved) = (analysis.linked(&self.db), analysis.solved(&self.db));
        let settings = adjust(*analysis.settings());
        let graph = explore(solved, &settings, max_states, &|| self.poll());
        let (program, map) = (Arc::clone(&linked.program), Arc::clone(&linked.map));
        let facts = Arc::new(Facts::from_solver(Arc::clone(solved)));
        let flow = Flow { snapshot: self, root, program, map, facts, is_among_callers: false, depth: Depth::Final };
        let mut namer = Namer::new(&flow, &graph, file);
        let states = graph.states.iter().inspect(|_| self.poll()).map(|state| namer.state(state)).collect();
        let edge = |&Transition { from, to, site }: &Transition| StateEdge {
            from,
            to,
            code: site.and_then(|it| namer.placed_code(it)),
        };
        let outcome = match graph.abandoned {
            None => StateOutcome::Finished,
            Some(Abandoned::OutOfFuel) => StateOutcome::OutOfFuel,
            Some(Abandoned::NeedsSolver) => StateOutcome::UnknownCode,
        };
        StateGraph { outcome, settings, states, omitted: graph.omitted, edges: graph.edges.iter().map(edge).collect() }
    }
}

impl Namer<'_> {
    fn state(&mut self, state: &ShownState) -> StateDescription {
        let (flow, graph) = (self.flow, self.graph);
        let operands: Vec<Vec<String>> = state.operands.iter().map(|&value| self.values(value)).collect();
        let (rule, control) = self.control(state, operands.last().map(|it| it.join(" or ")).unwrap_or_default());
        let environment = state.environment.iter().filter_map(|&location| {
            let ShownAddress::Variable(variable, _) = location else { return None };
            Some((write_symbol(&flow.program.variables[variable].name), self.address(location)?))
        });
        let environment = environment.collect();
        let store = state.store.iter().filter_map(|&ShownCell { location, value, is_many }| {
            Some(AbstractCell { address: self.address(location)?, values: self.values(value), is_many })
        });
        let store = store.collect();
        let enabled = state.enabled.map(|marks| {
            let names = flow.program.permissions.iter().enumerate().filter(|(bit, _)| marks >> bit & 1 == 1);
            names.map(|(_, name)| write_symbol(name)).collect()
        });
        StateDescription {
            rule,
            control,
            location: self.focus(state).and_then(|expr| self.place(expr)),
            operands,
            environment,
            store,
            continuation: state.continuation.iter().map(|level| self.level(level)).collect(),
            time: graph.times[state.time as usize].iter().filter_map(|&site| self.placed_code(site)).collect(),
            enabled,
            collected: state.collected.iter().filter_map(|&location| self.address(location)).collect(),
        }
    }

    /// A body of several forms has no text of its own, so an entry is at the first.
    fn focus(&self, state: &ShownState) -> Option<ExprId> {
        let (Flow { program, map, facts, .. }, root) = (self.flow, state.expr?);
        let Some(lambda) = facts.enclosing_lambda(root).filter(|_| state.stage == StateStage::Entry) else {
            return Some(root);
        };
        let mut firsts = std::iter::successors(Some(root), |&expr| program.exprs[expr].child(0));
        firsts
            .find(|&expr| map.exprs[expr].site().is_some_and(|it| Some(it) != map.lambdas[lambda].site()))
            .or(Some(root))
    }

    /// The rule and the label.
    fn control(&self, state: &ShownState, value: String) -> (&'static str, String) {
        let unwritten = if state.is_inside { "a builtin" } else { "what a host or another file does" };
        let code = self.focus(state).and_then(|expr| self.code(expr)).unwrap_or_else(|| unwritten.to_owned());
        let at = if state.is_inside { "inside" } else { "at" };
        match state.stage {
            StateStage::Form => ("form", code),
            StateStage::Entry => {
                let lambda = state.expr.and_then(|expr| self.flow.facts.enclosing_lambda(expr));
                let name = lambda.and_then(|lambda| self.flow.program.lambdas[lambda].name.as_deref());
                ("call", format!("enter {}: {code}", name.unwrap_or("lambda")))
            }
            StateStage::Join => ("join", format!("after {code}")),
            StateStage::Return => ("return", format!("return {}", names::brief(&value))),
            StateStage::Finish => ("finish", "finish".to_owned()),
            StateStage::Stop => ("stop", format!("stop {at} {code}")),
            StateStage::Unknown if state.is_inside => ("unknown", format!("unknown code inside {code}")),
            StateStage::Unknown => ("unknown", format!("unknown code: {code}")),
        }
    }

    fn level(&mut self, alternatives: &[Waiting]) -> String {
        let name = |waiting: &Waiting| match *waiting {
            Waiting::For(site) => self.frame(site),
            Waiting::Halt => "halt".to_owned(),
            Waiting::More => "…".to_owned(),
        };
        alternatives.iter().map(name).collect::<Vec<_>>().join(" or ")
    }
}
