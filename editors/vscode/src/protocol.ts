// The server's additions to LSP, as docs/protocol.md describes them.

import { NotificationType, RequestType } from "vscode-languageclient/node";
import type {
  Location,
  Range,
  TextDocumentIdentifier,
  TextDocumentPositionParams,
  TextEdit,
} from "vscode-languageclient/node";

/** One way that a value travels, from where it is made. */
export interface Chain {
  label: string;
  /** The label, with what tells a lambda from others. */
  title?: string;
  /** The expression that was asked about. */
  about?: string;
  location?: Location | null;
  steps: { message: string; location: Location }[];
}

export interface ChainParams extends TextDocumentPositionParams {
  /** The label of the one value to explain. */
  value?: string;
}

export interface CallGraph {
  nodes: { id: number | string; label: string; holder?: string; location?: Location | null }[];
  edges: { from: number | string; to: number | string; indirect: boolean; location?: Location | null }[];
}

export interface Machine {
  k: number;
  gc: boolean;
  store: "per-state" | "global";
  stack: "finite" | "pushdown";
}

export interface State {
  /** Its index among the states. */
  id: number;
  rule: "form" | "call" | "join" | "return" | "finish" | "stop" | "unknown";
  control: string;
  location: Location | null;
  operands: string[][];
  environment: { name: string; address: string }[];
  store: { address: string; values: string[]; many: boolean }[];
  continuation: string[];
  time: string[];
  enabled: string[] | null;
  collected: string[];
}

export interface StateGraph {
  outcome: "finished" | "outOfFuel" | "unknownCode";
  machine: Machine;
  omitted: number;
  states: State[];
  edges: { from: number; to: number; rule: State["rule"]; code: string | null }[];
}

export const OPERATIONS = [
  "forward",
  "backward",
  "down",
  "up",
  "selectForm",
  "selectTopLevel",
  "slurpForward",
  "slurpBackward",
  "barfForward",
  "barfBackward",
  "raise",
  "splice",
  "wrap",
  "killForward",
  "killBackward",
  "reindent",
] as const;

export type Operation = (typeof OPERATIONS)[number];

export interface Restructured {
  edits: TextEdit[];
  /** In the text after the edits. */
  selection: Range;
}

export type AnalysisState = "analysing" | "refined" | "solved" | "outOfFuel";

/** Which Scheme runs a file and what shares its top level. Each reason is a clause. */
export interface World {
  implementation: string;
  implementationReason: string;
  kind: "program" | "library" | "fragment" | "hosted" | "data";
  kindReason: string;
}

export interface Status {
  uri: string;
  state: AnalysisState;
  world?: World | null;
}

export type LocationsRequest = RequestType<TextDocumentPositionParams, Location[] | null, void>;
export type ChainsRequest = RequestType<ChainParams, Chain[] | null, void>;

export const returns: LocationsRequest = new RequestType("schemeflow/returns");
export const returnsTo: LocationsRequest = new RequestType("schemeflow/returnsTo");
export const whyEmpty = new RequestType<TextDocumentPositionParams & { method: string }, string | null, void>(
  "schemeflow/whyEmpty",
);
export const explain: ChainsRequest = new RequestType("schemeflow/explain");
export const flowsTo: ChainsRequest = new RequestType("schemeflow/flowsTo");
export const callGraph = new RequestType<{ textDocument: TextDocumentIdentifier }, CallGraph | null, void>(
  "schemeflow/callGraph",
);
export const states = new RequestType<{ textDocument: TextDocumentIdentifier; machine?: Machine }, StateGraph, void>(
  "schemeflow/states",
);
export const structure = new RequestType<
  { textDocument: TextDocumentIdentifier; range: Range; operation: Operation },
  Restructured | null,
  void
>("schemeflow/structure");
export const expandMacro = new RequestType<
  TextDocumentPositionParams & { once: boolean },
  { name: string; range: Range; text: string } | null,
  void
>("schemeflow/expandMacro");
export const status = new NotificationType<Status>("schemeflow/status");
