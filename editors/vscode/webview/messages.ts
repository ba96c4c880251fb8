import type { Location } from "vscode-languageclient/node";
import type { CallGraph } from "../src/protocol";

type Id = CallGraph["nodes"][number]["id"];

export type FromWebview = { kind: "ready" } | { kind: "centre"; id?: Id } | { kind: "open"; location: Location };

export interface ToWebview {
  graph: CallGraph | null;
  /** The procedure to put in the middle. */
  start?: Id;
  /** The user asked for it, so the filter and the zoom start afresh. */
  isNew: boolean;
}
