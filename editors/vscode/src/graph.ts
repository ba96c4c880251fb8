// The panel that shows a file's call graph. webview/graph.ts draws it.

import * as path from "node:path";
import * as vscode from "vscode";
import type { FromWebview, ToWebview } from "../webview/messages";
import { toLocation, toRange } from "./navigation";
import { PICTURE, openPanel } from "./panel";
import * as protocol from "./protocol";
import type { Server } from "./server";
import { follow } from "./tracking";

/** A graph of at most this many procedures can be taken in whole. */
const MAX_WHOLE_NODES = 25;

const BODY = `
  <header>
    <input id="filter" type="search" placeholder="Filter by name" aria-label="Filter by name">
    <input id="zoom" type="range" min="0.2" max="2" step="any" value="1" aria-label="Zoom" title="Zoom">
    <button id="all" hidden>Show all</button>
    <span id="summary"></span>
  </header>
  ${PICTURE}`;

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

/** One panel, which shows the graph of the file that was last asked about and keeps it up to date. */
export class CallGraphPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private source: { uri: vscode.Uri; viewColumn: vscode.ViewColumn | undefined } | undefined;
  private graph: protocol.CallGraph | null = null;
  /** The procedure in the middle. Its id lasts for one analysis, and its place until its text is gone. */
  private centre: { id: ToWebview["start"]; place?: vscode.Location } = { id: undefined };
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly extensionUri: vscode.Uri,
  ) {
    this.subscriptions = vscode.Disposable.from(
      server.onStatus(async ({ state, uri }) => {
        if (state !== "analysing" && vscode.Uri.parse(uri).toString() === this.source?.uri.toString())
          await this.refresh();
      }),
      vscode.workspace.onDidChangeTextDocument((edit) => {
        this.centre.place &&= follow(this.centre.place, edit);
      }),
    );
  }

  async show(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (!editor) return;
    const { document, viewColumn, selection } = editor;
    this.graph = await this.fetch(document.uri);
    this.source = { uri: document.uri, viewColumn };
    this.moveTo(this.graph ? startingPoint(this.graph, document.uri, selection.active) : undefined);
    const title = `Calls in ${path.basename(document.fileName)}`;
    if (!this.panel) {
      this.open(title);
      return;
    }
    this.panel.title = title;
    this.panel.reveal();
    await this.draw(true);
  }

  dispose(): void {
    this.panel?.dispose();
    this.subscriptions.dispose();
  }

  private fetch(uri: vscode.Uri): Promise<protocol.CallGraph | null> {
    return this.server.request(protocol.callGraph, { textDocument: { uri: uri.toString() } });
  }

  private moveTo(id: ToWebview["start"]): void {
    const location = this.graph?.nodes.find((node) => node.id === id)?.location;
    const place = location ? toLocation(location) : undefined;
    // Its opening parenthesis outlasts any edit inside it.
    if (place) place.range = place.range.with({ end: place.range.start.translate(0, place.range.isEmpty ? 0 : 1) });
    this.centre = { id, place };
  }

  private async refresh(): Promise<void> {
    const { source } = this;
    // A request that an edit cancels is followed by another status.
    const graph = source && (await this.fetch(source.uri).catch(() => undefined));
    if (!graph || source !== this.source) return;
    const { id, place } = this.centre;
    const label = this.graph?.nodes.find((node) => node.id === id)?.label;
    const isThere = ({ location }: protocol.CallGraph["nodes"][number]): boolean => {
      const own = location && toLocation(location);
      if (!own || own.uri.toString() !== place?.uri.toString()) return false;
      return own.range.isEmpty
        ? place.range.isEmpty
        : !place.range.isEmpty && own.range.start.isEqual(place.range.start);
    };
    const same = graph.nodes.find(isThere) ?? graph.nodes.find((node) => node.label === label);
    this.graph = graph;
    // In the middle of an edit it may be missing, and come back.
    if (same) this.moveTo(same.id);
    else this.centre.id = undefined;
    await this.draw(false);
  }

  private async draw(isNew: boolean): Promise<void> {
    await this.panel?.webview.postMessage({ graph: this.graph, start: this.centre.id, isNew } satisfies ToWebview);
  }

  private open(title: string): void {
    const panel = openPanel(this.extensionUri, { type: "schemeflow.callGraph", title, name: "graph", body: BODY });
    this.panel = panel;
    panel.webview.onDidReceiveMessage((message: FromWebview) => this.receive(message));
    panel.onDidDispose(() => {
      [this.panel, this.source] = [undefined, undefined];
    });
  }

  private async receive(message: FromWebview): Promise<void> {
    if (message.kind === "ready") {
      await this.draw(true);
    } else if (message.kind === "centre") {
      this.moveTo(message.id);
    } else {
      const { uri, range } = toLocation(message.location);
      const selection = range.with({ end: range.start });
      await vscode.window.showTextDocument(uri, { selection, viewColumn: this.source?.viewColumn });
    }
  }
}
