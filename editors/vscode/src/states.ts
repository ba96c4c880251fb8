// The panel that shows the abstract machine's states. webview/states draws them.

import * as path from "node:path";
import * as vscode from "vscode";
import type { FromStates, ToStates } from "../webview/messages";
import { toLocation } from "./navigation";
import { PICTURE, openPanel } from "./panel";
import * as protocol from "./protocol";
import type { Server } from "./server";
import { follow } from "./tracking";

const BODY = `
  <header>
    <form id="machine">
      <label title="How many call sites an address remembers">k <input id="k" type="number" min="0" max="255" required></label>
      <label title="Forget what a state cannot reach. It needs a store for each state">
        <input id="gc" type="checkbox"> collect
      </label>
      <select id="store" aria-label="Store">
        <option value="per-state">store for each state</option>
        <option value="global">global store</option>
      </select>
      <select id="stack" aria-label="Stack">
        <option value="pushdown">pushdown stack</option>
        <option value="finite">finite stack</option>
      </select>
    </form>
    <span id="summary" role="status"></span>
  </header>
  <div id="panes">
    ${PICTURE}
    <aside>
      <select id="chooser" aria-label="State"></select>
      <dl id="details"></dl>
    </aside>
  </div>`;

/** Where the user is: at the cursor at first, and then at a state. */
interface Focus {
  place: vscode.Location;
  rule?: protocol.State["rule"];
  /** How many states at the same place come before it. */
  rank: number;
}

/** The states that start nearest to the focus, in order. */
function nearest({ states }: protocol.StateGraph, { place, rule }: Omit<Focus, "rank">): protocol.State[] {
  const distance = (state: protocol.State): number => {
    const own = state.location && toLocation(state.location);
    if (own?.uri.toString() !== place.uri.toString()) return Infinity;
    const isSame = state.rule === rule && own.range.start.isEqual(place.range.start);
    // A procedure's states are below its name.
    return isSame ? -1 : Math.abs(own.range.start.line - place.range.start.line - 0.25);
  };
  const distances = states.map(distance);
  const least = Math.min(...distances);
  return states.filter(({ id }) => distances[id] === least);
}

/** One panel, for the file that was last asked about. Its switches change no setting. */
export class StatePanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private source: { uri: vscode.Uri; viewColumn: vscode.ViewColumn | undefined } | undefined;
  private machine: protocol.Machine | undefined;
  private graph: protocol.StateGraph | undefined;
  private focus: Focus | undefined;
  /** Those that the graph's places are from before. */
  private edits: vscode.TextDocumentChangeEvent[] = [];
  private request: vscode.CancellationTokenSource | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly extensionUri: vscode.Uri,
  ) {
    this.subscriptions = vscode.Disposable.from(
      server.onStatus(async ({ state, uri }) => {
        const isOurs = vscode.Uri.parse(uri).toString() === this.source?.uri.toString();
        if (state !== "analysing" && isOurs && this.panel?.visible) await this.refresh();
      }),
      vscode.workspace.onDidChangeTextDocument((edit) => {
        if (this.panel?.visible && edit.document.languageId === "scheme") this.edits.push(edit);
        if (this.focus) this.focus.place = follow(this.focus.place, edit) ?? this.focus.place;
      }),
    );
  }

  async show(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (!editor) return;
    const { document, viewColumn, selection } = editor;
    this.source = { uri: document.uri, viewColumn };
    this.focus = { place: new vscode.Location(document.uri, selection.active), rank: 0 };
    const title = `States of ${path.basename(document.fileName)}`;
    if (this.panel) {
      this.panel.title = title;
      this.panel.reveal();
      await this.refresh();
      return;
    }
    this.panel = openPanel(this.extensionUri, { type: "schemeflow.states", title, name: "states", body: BODY });
    this.panel.webview.onDidReceiveMessage((message: FromStates) => this.receive(message));
    this.panel.onDidDispose(() => {
      this.request?.cancel();
      this.panel = this.source = this.machine = this.graph = undefined;
      this.edits = [];
    });
  }

  dispose(): void {
    this.panel?.dispose();
    this.subscriptions.dispose();
  }

  private async send(message: ToStates): Promise<void> {
    await this.panel?.webview.postMessage(message);
  }

  private async refresh(): Promise<void> {
    if (!this.source) return;
    const params = { textDocument: { uri: this.source.uri.toString() }, machine: this.machine };
    this.request?.cancel();
    const { token } = (this.request = new vscode.CancellationTokenSource());
    await this.send({ kind: "waiting" });
    try {
      const graph = await this.server.request(protocol.states, params, token);
      if (token.isCancellationRequested) return;
      [this.graph, this.edits] = [graph, []];
      const near = this.focus ? nearest(graph, this.focus) : [];
      await this.send({ kind: "graph", graph, selected: (near[this.focus?.rank ?? 0] ?? near.at(-1))?.id ?? 0 });
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      if (!token.isCancellationRequested) await this.send({ kind: "failed", message });
    }
  }

  private async receive(message: FromStates): Promise<void> {
    if (message.kind === "select") return this.select(message.id);
    if (message.kind === "set") this.machine = message.machine;
    // A page is loaded again whenever its tab comes back into view.
    await this.refresh();
  }

  private async select(id: number): Promise<void> {
    const state = this.graph?.states[id];
    if (!this.graph || !state?.location) return;
    const { rule } = state;
    const drawn = toLocation(state.location);
    const place = this.edits.reduce<vscode.Location | undefined>((it, edit) => it && follow(it, edit), drawn);
    if (!place) return;
    this.focus = { place, rule, rank: nearest(this.graph, { place: drawn, rule }).indexOf(state) };
    const options = { selection: place.range, viewColumn: this.source?.viewColumn, preserveFocus: true };
    await vscode.window.showTextDocument(place.uri, options);
  }
}
