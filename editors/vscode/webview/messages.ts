import type { Location } from "vscode-languageclient/node";
import type { CallGraph } from "../src/protocol";

export type FromWebview = { kind: "ready" } | { kind: "open"; location: Location };

/** `start` is the procedure to put in the middle. Without one, the page stays where it is. */
export interface ToWebview {
  graph: CallGraph | null;
  start?: CallGraph["nodes"][number]["id"];
}
