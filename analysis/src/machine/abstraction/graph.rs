//! The abstract state graph, for drawing.

use super::explore::Key;
use super::{Machine, Options, Workspace};
use crate::core::{Constant, ExprId};
use crate::domain::{Atom, Value};
use crate::machine::Control;
use crate::settings::MACHINE_FUEL;
use crate::settings::Settings;
use crate::solver::Solved;

pub struct StateGraph {
    pub states: Vec<String>,
    pub edges: Vec<(usize, usize)>,
}

/// The states at which paths can meet, without those inside the prelude. None if the machine cannot finish.
pub(crate) fn state_graph(
    solved: &Solved,
    settings: &Settings,
    describe: &dyn Fn(ExprId) -> String,
) -> Option<StateGraph> {
    let mut workspace = Workspace::new(solved, &|| {});
    let mut machine = Machine::new(&mut workspace, Options::of(settings), None, settings.fuel.unwrap_or(MACHINE_FUEL));
    machine.checkpoints.edges = Some(Vec::new());
    machine.run_program().ok()?;
    let mut successors = vec![Vec::new(); machine.checkpoints.len()];
    for (from, to) in machine.checkpoints.edges.take()? {
        successors[from].push(to);
    }
    let mut states = Vec::new();
    let mut number = |key| {
        states.push(machine.label(key, describe)?);
        Some(states.len() - 1)
    };
    let shown: Vec<Option<usize>> = machine.checkpoints.keys().map(&mut number).collect();
    let mut edges = Vec::new();
    let mut visited_for = vec![usize::MAX; shown.len()];
    for (index, from) in shown.iter().enumerate().filter_map(|(index, from)| Some((index, (*from)?))) {
        let mut pending = successors[index].clone();
        while let Some(next) = pending.pop() {
            match shown[next] {
                _ if std::mem::replace(&mut visited_for[next], index) == index => {}
                Some(to) => edges.push((from, to)),
                None => pending.extend(&successors[next]),
            }
        }
    }
    edges.sort_unstable();
    Some(StateGraph { states, edges })
}

impl Machine<'_, '_> {
    fn label(&self, key: &Key, describe: &dyn Fn(ExprId) -> String) -> Option<String> {
        let is_shown = |expr: ExprId| self.is_observed(self.layout.places[expr].body);
        match key.control {
            Control::Eval(expr) if is_shown(expr) => {
                let lambda = self.layout.lambda_of(self.layout.places[expr].body);
                Some(match lambda.map(|lambda| self.program.lambdas[lambda].name.as_deref().unwrap_or("lambda")) {
                    Some(name) => format!("enter {name}: {}", describe(expr)),
                    None => describe(expr),
                })
            }
            Control::Done(expr) if is_shown(expr) => Some(format!("after {}", describe(expr))),
            Control::Return if self.stack.active_bodies(key.kont).next().is_none_or(|body| self.is_observed(body)) => {
                Some(format!("return {}", self.name(*key.operands.last()?, describe)))
            }
            _ => None,
        }
    }

    fn name(&self, value: Value, describe: &dyn Fn(ExprId) -> String) -> String {
        let universe = &self.shared.universe;
        let named = |atom| match atom {
            Atom::Closure(lambda, _) => match (&self.program.lambdas[lambda].name, self.layout.makers[lambda]) {
                (Some(name), _) => Some(name.to_string()),
                (None, maker) => maker.filter(|&maker| self.is_observed(self.layout.places[maker].body)).map(describe),
            },
            Atom::Integer(integer) => Some(integer.to_string()),
            Atom::Constant(constant) => match self.program.constant(constant) {
                Constant::Symbol(name) => Some(format!("'{name}")),
                _ => None,
            },
            _ => None,
        };
        let (mut names, mut others) =
            (Vec::new(), universe.kinds(Value { objects: value.objects, ..Value::any(value.any) }));
        for &id in universe.members(value.procedures).iter().chain(universe.members(value.constants)) {
            match named(universe.atom(id)) {
                Some(name) => names.push(name),
                None => others |= universe.kind_of(id),
            }
        }
        names.extend(Some(others.name()).filter(|name| !name.is_empty()));
        if names.is_empty() { "unspecified".to_owned() } else { names.join(" or ") }
    }
}
