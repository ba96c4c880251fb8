// The server's additions to LSP, as docs/protocol.md describes them.

import { NotificationType, RequestType } from "vscode-languageclient/node";
import type { Location, TextDocumentIdentifier, TextDocumentPositionParams } from "vscode-languageclient/node";

/** One way that a value travels, from where it is made. */
export interface Chain {
  label: string;
  location?: Location | null;
  steps: { message: string; location: Location }[];
}

export interface ChainParams extends TextDocumentPositionParams {
  /** The label of the one value to explain. */
  value?: string;
}

export interface CallGraph {
  nodes: { id: number | string; label: string; location?: Location | null }[];
  edges: { from: number | string; to: number | string; indirect: boolean; location?: Location | null }[];
}

export type AnalysisState = "analysing" | "refined" | "solved" | "outOfFuel";

export interface Status {
  uri: string;
  state: AnalysisState;
}

export type LocationsRequest = RequestType<TextDocumentPositionParams, Location[] | null, void>;
export type ChainsRequest = RequestType<ChainParams, Chain[] | null, void>;

export const returns: LocationsRequest = new RequestType("schemeflow/returns");
export const returnsTo: LocationsRequest = new RequestType("schemeflow/returnsTo");
export const explain: ChainsRequest = new RequestType("schemeflow/explain");
export const flowsTo: ChainsRequest = new RequestType("schemeflow/flowsTo");
export const callGraph = new RequestType<{ textDocument: TextDocumentIdentifier }, CallGraph | null, void>(
  "schemeflow/callGraph",
);
export const status = new NotificationType<Status>("schemeflow/status");
