// The page of abstract states: its switches, and which state is selected.

import type { Machine, StateGraph } from "../../src/protocol";
import type { FromStates, ToStates } from "../messages";
import { find } from "../page";
import { showDetails } from "./details";
import { Picture } from "./picture";

const UNFINISHED = {
  finished: "",
  outOfFuel: "Unfinished: the machine ran out of fuel, so paths are missing. Another k or a global store may finish.",
  unknownCode: "Unfinished: the program runs code that the machine cannot see into, so paths are missing.",
};

const host = acquireVsCodeApi();
const switches = find("machine", HTMLFormElement);
const k = find("k", HTMLInputElement);
const gc = find("gc", HTMLInputElement);
const store = find("store", HTMLSelectElement);
const stack = find("stack", HTMLSelectElement);
const chooser = find("chooser", HTMLSelectElement);
const summary = find("summary", HTMLElement);
let shown: { graph: StateGraph; picture: Picture } | undefined;
/** The user's own choice, which a global store only suspends. */
let wantsCollection = true;

function send(message: FromStates): void {
  host.postMessage(message);
}

function describe({ states, omitted, outcome }: StateGraph, drawn: number): string {
  const found = states.length + omitted;
  const count = `${found} ${found === 1 ? "state" : "states"}`;
  const part = drawn < found ? `Showing ${drawn} of ${count}, around the selected one.` : `${count}.`;
  return [part, omitted > 0 ? `Only the first ${states.length} can be selected.` : "", UNFINISHED[outcome]].join(" ");
}

function mark(id: number): void {
  if (!shown) return;
  const { graph, picture } = shown;
  picture.select(id);
  showDetails(graph, id, select);
  chooser.value = String(id);
  summary.textContent = describe(graph, picture.size);
  summary.className = graph.outcome === "finished" ? "" : "warning";
}

function select(id: number): void {
  mark(id);
  send({ kind: "select", id });
}

function show(graph: StateGraph, selected: number): void {
  const { machine } = graph;
  [k.valueAsNumber, gc.checked, store.value, stack.value] = [machine.k, machine.gc, machine.store, machine.stack];
  gc.disabled = machine.store === "global";
  if (!gc.disabled) wantsCollection = machine.gc;
  chooser.replaceChildren(...graph.states.map(({ id, control }) => new Option(`${id}  ${control}`, String(id))));
  shown = { graph, picture: new Picture(graph, select) };
  mark(selected);
}

switches.addEventListener("submit", (event) => {
  event.preventDefault();
});
switches.addEventListener("change", ({ target }) => {
  if (target === gc) wantsCollection = gc.checked;
  if (!switches.reportValidity()) return;
  const machine = { k: k.valueAsNumber, gc: wantsCollection, store: store.value, stack: stack.value } as Machine;
  send({ kind: "set", machine });
});
chooser.addEventListener("change", () => {
  select(Number(chooser.value));
});
window.addEventListener("message", ({ data }: MessageEvent<ToStates>) => {
  document.body.classList.toggle("stale", data.kind !== "graph");
  if (data.kind === "graph") show(data.graph, data.selected);
  else summary.textContent = data.kind === "waiting" ? "Running the machine…" : data.message;
});
send({ kind: "ready" });
