// Chooses the part of a call graph to draw.

import type { CallGraph } from "../src/protocol";

type Node = CallGraph["nodes"][number];

/** Layout time grows quickly, and a larger picture cannot be read anyway. */
const MAX_NODES = 150;
const MAX_EDGES = 400;
/** The most callers, and the most callees, that fit around one procedure. */
const MAX_NEIGHBOURS = 14;

function among(graph: CallGraph, shown: Set<Node["id"]>, calls: CallGraph["edges"]): CallGraph {
  return {
    nodes: graph.nodes.filter((node) => shown.has(node.id)),
    edges: calls.filter((edge) => shown.has(edge.from) && shown.has(edge.to)).slice(0, MAX_EDGES),
  };
}

/** The procedures whose name contains `filter`, then their callers and callees, as far as the limits allow. */
export function select(graph: CallGraph, filter: string): CallGraph {
  const matches = new Set(graph.nodes.filter((node) => node.label.includes(filter)).map((node) => node.id));
  const calls = onePerPair(graph.edges.filter((edge) => matches.has(edge.from) || matches.has(edge.to)));
  const wanted = new Set([...matches, ...calls.flatMap((edge) => [edge.from, edge.to])]);
  return among(graph, new Set([...wanted].slice(0, MAX_NODES)), calls);
}

/** One procedure with its callers and callees, those of direct calls first. */
export function around(graph: CallGraph, { id }: Node): CallGraph {
  const calls = onePerPair(graph.edges.filter((edge) => edge.from === id || edge.to === id));
  calls.sort((one, other) => Number(one.indirect) - Number(other.indirect));
  const callers = calls.filter((edge) => edge.to === id).map((edge) => edge.from);
  const callees = calls.filter((edge) => edge.from === id).map((edge) => edge.to);
  return among(graph, new Set([id, ...callers.slice(0, MAX_NEIGHBOURS), ...callees.slice(0, MAX_NEIGHBOURS)]), calls);
}

/** One edge for each caller and callee: the first direct call, or else the first indirect one. */
export function onePerPair(edges: CallGraph["edges"]): CallGraph["edges"] {
  const pairs = new Map<string, CallGraph["edges"][number]>();
  for (const edge of edges) {
    const key = JSON.stringify([edge.from, edge.to]);
    const kept = pairs.get(key);
    if (!kept || (kept.indirect && !edge.indirect)) pairs.set(key, edge);
  }
  return [...pairs.values()];
}

/** Adds a lambda's holder, and then the line to each label that several procedures share, such as "loop". */
export function withDistinctLabels(nodes: Node[]): Node[] {
  const named = nodes.map((node) => (node.holder ? { ...node, label: `${node.label} in ${node.holder}` } : node));
  const uses = new Map<string, number>();
  for (const { label } of named) uses.set(label, (uses.get(label) ?? 0) + 1);
  return named.map((node) =>
    node.location && uses.get(node.label) !== 1
      ? { ...node, label: `${node.label}:${node.location.range.start.line + 1}` }
      : node,
  );
}
