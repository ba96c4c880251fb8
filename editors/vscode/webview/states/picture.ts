// Draws the states around the selected one as SVG, laid out by dagre. Labels are set as text, never as markup.

import { Graph, layout } from "@dagrejs/dagre";
import type { EdgeLabel, GraphLabel, NodeLabel } from "@dagrejs/dagre";
import type { State, StateGraph } from "../../src/protocol";
import { append, curve, find } from "../page";

/** Layout time grows quickly, and a larger picture cannot be read anyway. */
const MAX_NODES = 60;
const MAX_EDGES = 150;
const MAX_LINE_LENGTH = 44;
const LINE_HEIGHT = 16;
const PADDING = 8;
const MARGIN = 16;

const picture = find("picture", SVGSVGElement);
const drawing = find("drawing", SVGGElement);

/** The innermost variable's values, which tell most states of one procedure apart. */
function firstBinding({ rule, environment: [first], store }: State): string[] {
  const cell = rule === "call" ? store.find(({ address }) => address === first?.address) : undefined;
  if (!first || !cell) return [];
  const { values } = cell;
  const all = `${first.name}: ${values.join(" or ")}`;
  return [values.length > 1 && all.length > MAX_LINE_LENGTH ? `${first.name}: one of ${values.length} values` : all];
}

export class Picture {
  private readonly neighbours: Set<number>[];
  private nodes = new Map<number, SVGGElement>();
  private centre: number | undefined;

  constructor(
    private readonly graph: StateGraph,
    private readonly onSelect: (id: number) => void,
  ) {
    this.neighbours = graph.states.map(() => new Set());
    for (const { from, to } of graph.edges) {
      this.neighbours[from]?.add(to);
      this.neighbours[to]?.add(from);
    }
    drawing.replaceChildren();
  }

  get size(): number {
    return this.nodes.size;
  }

  select(id: number): void {
    if (!this.graph.states[id]) return;
    const hadFocus = drawing.contains(document.activeElement);
    const isRedrawn = !this.nodes.has(id) || (this.centre !== id && this.isCut(id));
    if (isRedrawn) this.drawAround(id);
    for (const [own, group] of this.nodes) group.classList.toggle("centre", own === id);
    const [group, where] = [this.nodes.get(id), isRedrawn ? ("center" as const) : ("nearest" as const)];
    group?.scrollIntoView({ block: where, inline: where });
    if (hadFocus) group?.focus({ preventScroll: true });
  }

  /** Whether some of its neighbours are not drawn. */
  private isCut(id: number): boolean {
    return [...(this.neighbours[id] ?? [])].some((other) => !this.nodes.has(other));
  }

  /** The nearest states, as far as the limits allow. */
  private around(centre: number): State[] {
    const [reached, chosen] = [new Set([centre]), new Set<number>()];
    let edges = 0;
    // A set's iterator also visits what is added meanwhile.
    for (const id of reached) {
      const neighbours = [...(this.neighbours[id] ?? [])];
      edges += neighbours.filter((other) => chosen.has(other)).length;
      if (chosen.size === MAX_NODES || edges > MAX_EDGES) break;
      chosen.add(id);
      for (const other of neighbours) reached.add(other);
    }
    return this.graph.states.filter(({ id }) => chosen.has(id));
  }

  private drawAround(centre: number): void {
    drawing.replaceChildren();
    const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
    graph.setGraph({ nodesep: 16, ranksep: 22, marginx: MARGIN, marginy: MARGIN });
    this.centre = centre;
    this.nodes = new Map(this.around(centre).map((state) => [state.id, this.drawState(state, graph)]));
    const edges = this.graph.edges.filter(({ from, to }) => this.nodes.has(from) && this.nodes.has(to));
    for (const { from, to } of edges) if (from !== to) graph.setEdge(String(from), String(to), {});
    layout(graph);
    for (const { from, to, rule, code } of edges) {
      const { x = 0, y = 0, width } = graph.node(String(from));
      const loop = `M${x + width / 2} ${y - 6}c18 -8 18 20 0 12`;
      const path = from === to ? loop : curve(graph.edge(String(from), String(to)).points ?? []);
      const group = append(drawing, "g", { class: "edge" });
      append(group, "title").textContent = code ? `${rule}: ${code}` : rule;
      append(group, "path", { class: "target", d: path });
      append(group, "path", { class: "line", d: path, "marker-end": "url(#arrow)" });
    }
    for (const [id, group] of this.nodes) {
      const { x = 0, y = 0 } = graph.node(String(id));
      group.setAttribute("transform", `translate(${x} ${y})`);
      group.classList.toggle("cut", this.isCut(id));
      drawing.append(group);
    }
    const { width = 0, height = 0 } = graph.graph();
    picture.setAttribute("width", String(width));
    picture.setAttribute("height", String(height));
  }

  private drawState(state: State, graph: Graph<GraphLabel, NodeLabel, EdgeLabel>): SVGGElement {
    const { id, rule, control } = state;
    const group = append(drawing, "g", { class: `node ${rule}`, role: "button", tabindex: 0 });
    const box = append(group, "rect", { rx: 5 });
    const lines = [`${id}  ${control}`, ...firstBinding(state)];
    const widths = lines.map((line, index) => {
      const text = append(group, "text", { y: (index - (lines.length - 1) / 2) * LINE_HEIGHT });
      text.textContent = line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line;
      return text.getComputedTextLength();
    });
    const [width, height] = [Math.max(...widths) + 2 * PADDING, lines.length * LINE_HEIGHT + PADDING];
    for (const [name, value] of Object.entries({ x: -width / 2, y: -height / 2, width, height })) {
      box.setAttribute(name, String(value));
    }
    graph.setNode(String(id), { width, height });
    group.addEventListener("click", () => {
      this.onSelect(id);
    });
    group.addEventListener("keydown", (event) => {
      const next = this.target(id, event.key);
      if (next === undefined) return;
      event.preventDefault();
      this.onSelect(next);
    });
    return group;
  }

  private target(id: number, key: string): number | undefined {
    if (key === "ArrowDown") return this.graph.edges.find(({ from, to }) => from === id && to !== id)?.to;
    if (key === "ArrowUp") return this.graph.edges.find(({ from, to }) => to === id && from !== id)?.from;
    return key === "Enter" ? id : undefined;
  }
}
