// Draws a call graph as SVG, laid out by dagre. Labels are set as text, never as markup.

import { Graph, layout } from "@dagrejs/dagre";
import type { EdgeLabel, GraphLabel, NodeLabel } from "@dagrejs/dagre";
import type { CallGraph } from "../src/protocol";
import type { FromWebview, ToWebview } from "./messages";
import { append, curve, find } from "./page";
import { around, onePerPair, select, withDistinctLabels } from "./select";

type Node = CallGraph["nodes"][number];
type Edge = CallGraph["edges"][number];

const NODE_HEIGHT = 26;
const NODE_PADDING = 10;
const MAX_LABEL_LENGTH = 48;
/** Room around the picture, for the loop above a recursive procedure. */
const MARGIN = 24;
/** A large picture shrinks to fit the panel, but only as far as its labels stay readable. */
const MIN_FITTED_ZOOM = 0.85;

const host = acquireVsCodeApi();
const filter = find("filter", HTMLInputElement);
const zoom = find("zoom", HTMLInputElement);
const showAll = find("all", HTMLButtonElement);
const frame = find("frame", HTMLElement);
const summary = find("summary", HTMLElement);
const picture = find("picture", SVGSVGElement);
const drawing = find("drawing", SVGGElement);
let whole: CallGraph = { nodes: [], edges: [] };
let centre: Node["id"] | undefined;
let isZoomChosen = false;

function send(message: FromWebview): void {
  host.postMessage(message);
}

function appendLink(className: string, title: string, location: Node["location"], then?: () => void): SVGGElement {
  const group = append(drawing, "g", { class: className, role: "link", tabindex: 0 });
  append(group, "title").textContent = title;
  const open = (): void => {
    if (location) send({ kind: "open", location });
    then?.();
  };
  group.addEventListener("click", open);
  group.addEventListener("keydown", (event) => {
    if (event.key === "Enter") open();
  });
  return group;
}

function drawNode({ id, label, location }: Node): { group: SVGGElement; width: number } {
  const group = appendLink(id === centre ? "node centre" : "node", label, location, () => {
    moveTo(id);
  });
  const box = append(group, "rect", { y: -NODE_HEIGHT / 2, height: NODE_HEIGHT, rx: 5 });
  const text = append(group, "text");
  text.textContent = label.length > MAX_LABEL_LENGTH ? `${label.slice(0, MAX_LABEL_LENGTH)}…` : label;
  const width = text.getComputedTextLength() + 2 * NODE_PADDING;
  box.setAttribute("x", String(-width / 2));
  box.setAttribute("width", String(width));
  return { group, width };
}

function drawEdge({ indirect, location }: Edge, path: string): void {
  const group = appendLink(indirect ? "edge indirect" : "edge", indirect ? "Indirect call" : "Call", location);
  append(group, "path", { class: "target", d: path });
  append(group, "path", { class: "line", d: path, "marker-end": "url(#arrow)" });
}

function loopAbove({ x = 0, y = 0 }: NodeLabel): string {
  return `M${x - 8} ${y - NODE_HEIGHT / 2}c-8 -22 24 -22 16 0`;
}

function moveTo(id: Node["id"] | undefined): void {
  [centre, filter.value, isZoomChosen] = [id, "", false];
  send({ kind: "centre", id });
  draw();
}

function draw(): void {
  const middle = filter.value ? undefined : whole.nodes.find((node) => node.id === centre);
  const { nodes, edges } = middle ? around(whole, middle) : select(whole, filter.value);
  showAll.hidden = !middle;
  const calls = onePerPair(whole.edges).length;
  const share = `${nodes.length} of ${whole.nodes.length} procedures and ${edges.length} of ${calls} calls`;
  const isPart = nodes.length < whole.nodes.length || edges.length < calls;
  summary.textContent = `${isPart ? `Showing ${share}. ` : ""}Dashed calls are indirect. Click a procedure to move to it.`;

  drawing.replaceChildren();
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir: "LR", nodesep: 16, ranksep: 40, marginx: MARGIN, marginy: MARGIN });
  const drawn = nodes.map((node) => ({ id: String(node.id), ...drawNode(node) }));
  for (const { id, width } of drawn) graph.setNode(id, { width, height: NODE_HEIGHT });
  for (const { from, to } of edges) if (from !== to) graph.setEdge(String(from), String(to), {});
  if (nodes.length > 0) layout(graph);

  for (const edge of edges) {
    const [from, to] = [String(edge.from), String(edge.to)];
    drawEdge(edge, from === to ? loopAbove(graph.node(from)) : curve(graph.edge(from, to).points ?? []));
  }
  for (const { id, group } of drawn) {
    const { x = 0, y = 0 } = graph.node(id);
    group.setAttribute("transform", `translate(${x} ${y})`);
    drawing.append(group);
  }
  const { width = 0, height = 0 } = graph.graph();
  picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
  resize();
}

function resize(): void {
  const { width, height } = picture.viewBox.baseVal;
  const fitted = Math.min(1, (frame.clientWidth - MARGIN) / width, (frame.clientHeight - MARGIN) / height);
  if (!isZoomChosen) zoom.valueAsNumber = Math.max(MIN_FITTED_ZOOM, fitted);
  picture.setAttribute("width", String(width * zoom.valueAsNumber));
  picture.setAttribute("height", String(height * zoom.valueAsNumber));
  drawing.querySelector(".centre")?.scrollIntoView({ block: "center", inline: "center" });
}

filter.addEventListener("input", draw);
zoom.addEventListener("input", () => {
  isZoomChosen = true;
  resize();
});
showAll.addEventListener("click", () => {
  moveTo(undefined);
});
window.addEventListener("resize", resize);
window.addEventListener("message", ({ data: { graph, start, isNew } }: MessageEvent<ToWebview>) => {
  whole = graph ? { ...graph, nodes: withDistinctLabels(graph.nodes) } : { nodes: [], edges: [] };
  centre = start;
  if (isNew) [filter.value, isZoomChosen] = ["", false];
  draw();
});
send({ kind: "ready" });
