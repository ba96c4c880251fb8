import type { Location } from "vscode-languageclient/node";
import type { CallGraph, Machine, StateGraph } from "../src/protocol";

type Id = CallGraph["nodes"][number]["id"];

export type FromWebview = { kind: "ready" } | { kind: "centre"; id?: Id } | { kind: "open"; location: Location };

export interface ToWebview {
  graph: CallGraph | null;
  /** The procedure to put in the middle. */
  start?: Id;
  /** The user asked for it, so the filter and the zoom start afresh. */
  isNew: boolean;
}

export type FromStates = { kind: "ready" } | { kind: "select"; id: number } | { kind: "set"; machine: Machine };

export type ToStates =
  | { kind: "waiting" }
  | { kind: "failed"; message: string }
  | { kind: "graph"; graph: StateGraph; selected: number };
