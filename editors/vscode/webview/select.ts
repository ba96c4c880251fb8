// Chooses the part of a call graph to draw.

import type { CallGraph } from "../src/protocol";

/** Layout time grows quickly, and a larger picture cannot be read anyway. */
const MAX_NODES = 150;
const MAX_EDGES = 400;

/** The procedures whose name contains `filter`, then their callers and callees, as far as the limits allow. */
export function select(graph: CallGraph, filter: string): CallGraph {
  const matches = new Set(graph.nodes.filter((node) => node.label.includes(filter)).map((node) => node.id));
  const calls = onePerPair(graph.edges.filter((edge) => matches.has(edge.from) || matches.has(edge.to)));
  const wanted = new Set([...matches, ...calls.flatMap((edge) => [edge.from, edge.to])]);
  const shown = new Set([...wanted].slice(0, MAX_NODES));
  return {
    nodes: graph.nodes.filter((node) => shown.has(node.id)),
    edges: calls.filter((edge) => shown.has(edge.from) && shown.has(edge.to)).slice(0, MAX_EDGES),
  };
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

/** Adds the line to each label that several procedures share, such as "lambda" or "loop". */
export function withDistinctLabels(nodes: CallGraph["nodes"]): CallGraph["nodes"] {
  const uses = new Map<string, number>();
  for (const { label } of nodes) uses.set(label, (uses.get(label) ?? 0) + 1);
  return nodes.map((node) =>
    node.location && uses.get(node.label) !== 1
      ? { ...node, label: `${node.label}:${node.location.range.start.line + 1}` }
      : node,
  );
}
