// The panel that shows a file's call graph. webview/graph.ts draws it.

import * as path from "node:path";
import * as vscode from "vscode";
import type { FromWebview, ToWebview } from "../webview/messages";
import { toLocation, toRange } from "./navigation";
import * as protocol from "./protocol";
import type { Server } from "./server";

/** A graph of at most this many procedures can be taken in whole. */
const MAX_WHOLE_NODES = 25;

/** The innermost named procedure around the cursor, or else the top level of a large file. */
function startingPoint({ nodes }: protocol.CallGraph, uri: vscode.Uri, cursor: vscode.Position): ToWebview["start"] {
  const own = nodes.filter(({ location }) => location && toLocation(location).uri.toString() === uri.toString());
  const ranges = own.flatMap(({ id, label, location }) =>
    location ? { id, label, range: toRange(location.range) } : [],
  );
  const around = ranges.filter(({ range }) => !range.isEmpty && range.contains(cursor));
  const procedure = around.findLast(({ label }) => label !== "lambda") ?? around.at(-1);
  return (procedure ?? (nodes.length > MAX_WHOLE_NODES ? ranges.find(({ range }) => range.isEmpty) : undefined))?.id;
}

/** Opens the graph of the current file beside it, and keeps it up to date until it is closed. */
export async function showCallGraph(server: Server, extensionUri: vscode.Uri): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return;
  const { document, viewColumn, selection: origin } = editor;
  const uri = document.uri.toString();
  const fetchGraph = (): Promise<protocol.CallGraph | null> =>
    server.request(protocol.callGraph, { textDocument: { uri } });
  let graph = await fetchGraph();

  const assets = vscode.Uri.joinPath(extensionUri, "dist");
  const panel = vscode.window.createWebviewPanel(
    "schemeflow.callGraph",
    `Calls in ${path.basename(document.fileName)}`,
    vscode.ViewColumn.Beside,
    { enableScripts: true, localResourceRoots: [assets] },
  );
  const { webview } = panel;

  const subscriptions = vscode.Disposable.from(
    webview.onDidReceiveMessage(async (message: FromWebview) => {
      if (message.kind === "ready") {
        const start = graph ? startingPoint(graph, document.uri, origin.active) : undefined;
        await webview.postMessage({ graph, start } satisfies ToWebview);
      } else {
        const target = toLocation(message.location);
        const selection = target.range.with({ end: target.range.start });
        await vscode.window.showTextDocument(target.uri, { selection, viewColumn });
      }
    }),
    server.onStatus(async (status) => {
      if (status.state === "analysing" || vscode.Uri.parse(status.uri).toString() !== uri) return;
      // A request that an edit cancels is followed by another status.
      graph = await fetchGraph().catch(() => graph);
      await webview.postMessage({ graph } satisfies ToWebview);
    }),
  );
  panel.onDidDispose(() => {
    subscriptions.dispose();
  });
  webview.html = page(webview, assets);
}

/** No program text is part of the page: it arrives by message and is only ever set as text. */
function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; script-src ${webview.cspSource}; style-src ${webview.cspSource}`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${asset("graph.css")}">
  </head>
  <body>
    <header>
      <input id="filter" type="search" placeholder="Filter by name" aria-label="Filter by name">
      <input id="zoom" type="range" min="0.2" max="2" step="any" value="1" aria-label="Zoom" title="Zoom">
      <button id="all" hidden>Show all</button>
      <span id="summary"></span>
    </header>
    <main id="frame">
      <svg id="picture">
        <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">
          <path d="M0 0L8 4L0 8z"/>
        </marker>
        <g id="drawing"/>
      </svg>
    </main>
    <script src="${asset("graph.js")}"></script>
  </body>
</html>`;
}
