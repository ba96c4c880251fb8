// The parts of one state. Program text is set as text, never as markup.

import type { State, StateGraph } from "../../src/protocol";
import { find } from "../page";

const details = find("details", HTMLElement);

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function section(title: string, rows: (Node | string)[], ifEmpty?: string): HTMLElement[] {
  if (rows.length === 0 && ifEmpty === undefined) return [];
  const lines = rows.length > 0 ? rows.map((row) => element("div", "", row)) : [element("i", "", ifEmpty ?? "")];
  return [element("dt", "", title), element("dd", title.toLowerCase(), ...lines)];
}

function alternatives(values: string[]): (Node | string)[] {
  if (values.length === 0) return [element("i", "", "no value")];
  return values.flatMap((value, index) => (index === 0 ? [value] : [element("i", "", " or "), value]));
}

function cell({ address, values, many }: State["store"][number]): HTMLElement {
  const count = element("span", "many", "many");
  count.title = "This address stands for more than one cell";
  return element("span", "", element("b", "", address), ...(many ? [" ", count] : []), " ↦ ", ...alternatives(values));
}

export function showDetails(graph: StateGraph, id: number, select: (id: number) => void): void {
  const state = graph.states[id];
  if (!state) {
    details.replaceChildren();
    return;
  }
  const link = (other: number, text: string | null | undefined): HTMLElement => {
    const button = element("button", "", `${other}  ${text ?? graph.states[other]?.control ?? ""}`);
    button.addEventListener("click", () => {
      select(other);
    });
    return button;
  };
  const operands = state.operands.map((values) => element("span", "", ...alternatives(values)));
  const environment = state.environment.map(({ name, address }) => `${name} ↦ ${address}`);
  // The cells that the environment names come first.
  const order = new Map(state.environment.map(({ address }, index) => [address, index]));
  const rank = ({ address }: State["store"][number]): number => order.get(address) ?? order.size;
  const cells = state.store.toSorted((one, other) => rank(one) - rank(other));
  const from = graph.edges.filter(({ to }) => to === id).map((edge) => link(edge.from, edge.code));
  const to = graph.edges.filter(({ from }) => from === id).map((edge) => link(edge.to, null));
  details.replaceChildren(
    ...section("Control", [state.control]),
    ...section(operands.length > 1 ? "Operands" : "Value", operands),
    ...section("Environment", environment, "empty"),
    ...section("Collected", state.collected, graph.machine.gc ? "nothing" : "collection is off"),
    ...section("Continuation", state.continuation),
    ...section("Time", state.time),
    ...(state.enabled ? section("Enabled", state.enabled, "no permission") : []),
    ...section("Store", cells.map(cell), "empty"),
    ...section("From", from),
    ...section("To", to),
  );
}
