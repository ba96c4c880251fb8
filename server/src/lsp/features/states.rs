//! `schemeflow/states`. The command line prints the same JSON, with its own form of location.

use schemeflow_analysis::{FileRange, Settings, StackMode, StateDescription, StateGraph, StateOutcome, StoreMode};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::lsp_types::TextDocumentIdentifier;

use crate::config::{ConfiguredStack, ConfiguredStore};
use crate::lsp::context::RequestContext;
use crate::printable::plain;

pub(crate) const DEFAULT_MAX_STATES: usize = 2_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct StatesParams {
    text_document: TextDocumentIdentifier,
    machine: Option<MachineParams>,
    max_states: Option<usize>,
}

/// What is left out stays as the file's settings have it.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct MachineParams {
    k: Option<u8>,
    store: Option<ConfiguredStore>,
    gc: Option<bool>,
    stack: Option<ConfiguredStack>,
    fuel: Option<u64>,
}

impl MachineParams {
    fn of(&Settings { k, store, gc, stack, fuel, .. }: &Settings) -> Self {
        let store = if store == StoreMode::Global { ConfiguredStore::Global } else { ConfiguredStore::PerState };
        let stack = if stack == StackMode::Finite { ConfiguredStack::Finite } else { ConfiguredStack::Pushdown };
        Self { k: Some(k), store: Some(store), gc: Some(gc), stack: Some(stack), fuel }
    }

    fn over(self, below: Settings) -> Settings {
        let was_global = below.store == StoreMode::Global;
        let is_global = self.store.map_or(was_global, |store| store == ConfiguredStore::Global);
        let is_finite = self.stack.map_or(below.stack == StackMode::Finite, |stack| stack == ConfiguredStack::Finite);
        Settings {
            k: self.k.unwrap_or(below.k),
            store: if is_global { StoreMode::Global } else { StoreMode::PerState },
            gc: !is_global && self.gc.unwrap_or(below.gc || was_global),
            stack: if is_finite { StackMode::Finite } else { StackMode::Pushdown },
            fuel: self.fuel.or(below.fuel),
            ..below
        }
    }
}

pub(in crate::lsp) fn graph(context: &RequestContext, params: &StatesParams) -> Value {
    let (file, machine) = (context.file(&params.text_document.uri), params.machine.unwrap_or_default());
    let max_states = params.max_states.unwrap_or(DEFAULT_MAX_STATES);
    let graph = context.snapshot.state_graph(file, &|settings| machine.over(settings), max_states);
    to_json(&graph, &|at| json!(context.location(at)))
}

pub(crate) fn to_json(graph: &StateGraph, locate: &dyn Fn(FileRange) -> Value) -> Value {
    let outcome = match graph.outcome {
        StateOutcome::Finished => "finished",
        StateOutcome::OutOfFuel => "outOfFuel",
        StateOutcome::UnknownCode => "unknownCode",
    };
    let edges = graph.edges.iter().map(|edge| {
        let (rule, code) = (graph.states[edge.to].rule, edge.code.as_deref().map(plain));
        json!({ "from": edge.from, "to": edge.to, "rule": rule, "code": code })
    });
    let mut json =
        json!({ "outcome": outcome, "machine": MachineParams::of(&graph.settings), "omitted": graph.omitted });
    json["states"] = graph.states.iter().enumerate().map(|(id, state)| state_json(id, state, locate)).collect();
    json["edges"] = edges.collect();
    json
}

fn state_json(id: usize, state: &StateDescription, locate: &dyn Fn(FileRange) -> Value) -> Value {
    let all = |texts: &Vec<String>| Value::from_iter(texts.iter().map(|text| plain(text)));
    let environment =
        state.environment.iter().map(|(name, address)| json!({ "name": plain(name), "address": plain(address) }));
    let store = state
        .store
        .iter()
        .map(|it| json!({ "address": plain(&it.address), "values": all(&it.values), "many": it.is_many }));
    json!({
        "id": id,
        "rule": state.rule,
        "control": plain(&state.control),
        "location": state.location.map(locate),
        "operands": Value::from_iter(state.operands.iter().map(all)),
        "environment": Value::from_iter(environment),
        "store": Value::from_iter(store),
        "continuation": all(&state.continuation),
        "time": all(&state.time),
        "enabled": state.enabled.as_ref().map(all),
        "collected": all(&state.collected),
    })
}
