import type { Location } from "vscode-languageclient/node";

/** What the page tells the extension. The extension only ever sends the page a graph. */
export type FromWebview = { kind: "ready" } | { kind: "open"; location: Location };
