// The Value Flow view: the question, and under it one branch for each value, with the steps it takes.
//
// Program text goes only into labels and plain tooltips. Notifications and view messages would turn it into links.

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";
import { cursorOf, toLocation } from "./navigation";
import { explain, flowsTo } from "./protocol";
import type { Chain, ChainParams, ChainsRequest } from "./protocol";
import type { Server } from "./server";
import { follow } from "./tracking";

const VIEW = "schemeflow.explanation";
/** More branches than this start collapsed, so that all of them are in sight. */
const MAX_EXPANDED = 2;

/** The argument of a "why?" link in a hover, or of a finding's code action. */
export interface Question {
  uri: string;
  position: lsp.Position;
  value?: string;
}

export interface Inquiry {
  request: ChainsRequest;
  /** What stands before the expression that was asked about. */
  heading: string;
  ifNone: string;
}

export const WHY: Inquiry = {
  request: explain,
  heading: "What reaches",
  ifNone: "No value is known to arrive here. Try a variable or a call.",
};

export const WHERE: Inquiry = {
  request: flowsTo,
  heading: "Places reached by",
  ifNone: "No lambda here goes anywhere. Try a lambda, or its name.",
};

class Row extends vscode.TreeItem {
  private location: vscode.Location | undefined;

  constructor(
    label: string,
    icon: string,
    location: lsp.Location | null | undefined,
    readonly children: Row[] = [],
  ) {
    super(label);
    this.iconPath = new vscode.ThemeIcon(icon);
    this.tooltip = label;
    if (location) this.moveTo(toLocation(location));
  }

  /** Keeps this row and those under it on their text. Gives the rows that then read or lead otherwise. */
  follow(edit: vscode.TextDocumentChangeEvent): Row[] {
    const moved = this.children.flatMap((child) => child.follow(edit));
    const after = this.location && follow(this.location, edit);
    if (!this.location || after?.range.isEqual(this.location.range)) return moved;
    this.moveTo(after);
    return [this, ...moved];
  }

  private moveTo(location: vscode.Location | undefined): void {
    this.location = location;
    if (!location) {
      [this.description, this.command] = ["since edited", undefined];
      return;
    }
    const { uri, range } = location;
    this.description = `${vscode.workspace.asRelativePath(uri)}:${range.start.line + 1}`;
    this.command = { title: "Open", command: "vscode.open", arguments: [uri, { selection: range }] };
  }
}

function toRow({ label, title, location, steps }: Chain, isExpanded: boolean): Row {
  const rows = steps.map((step, index) => new Row(step.message, index ? "arrow-down" : "circle-filled", step.location));
  const row = new Row(title ?? label, "symbol-variable", location, rows);
  if (rows.length > 0) row.collapsibleState = vscode.TreeItemCollapsibleState[isExpanded ? "Expanded" : "Collapsed"];
  return row;
}

export class Explanation implements vscode.Disposable {
  private rows: Row[] = [];
  private readonly changed = new vscode.EventEmitter<Row[] | undefined>();
  private readonly view = vscode.window.createTreeView<Row>(VIEW, {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getTreeItem: (row) => row,
      getChildren: (row) => row?.children ?? this.rows,
    },
  });

  private readonly edits = vscode.workspace.onDidChangeTextDocument((edit) => {
    const moved = this.rows.flatMap((row) => row.follow(edit));
    if (moved.length > 0) this.changed.fire(moved);
  });

  constructor(private readonly server: Server) {}

  /** Answers `question`, or the same question about the cursor. The context menu passes a `Uri`. */
  async show({ request, heading, ifNone }: Inquiry, question?: Question | vscode.Uri): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const params: ChainParams | undefined =
      question && "position" in question
        ? { textDocument: { uri: question.uri }, position: question.position, value: question.value }
        : editor && cursorOf(editor);
    if (!params) return;
    const chains = await this.server.request(request, params);
    if (!chains?.length) {
      void vscode.window.showInformationMessage(ifNone);
      return;
    }
    const asked = { uri: params.textDocument.uri, range: { start: params.position, end: params.position } };
    const answers = chains.map((chain) => toRow(chain, chains.length <= MAX_EXPANDED));
    const top = new Row(`${heading} ${chains[0]?.about ?? "this"}`, "question", asked, answers);
    top.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
    await this.setRows([top]);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
  }

  close(): Promise<void> {
    return this.setRows([]);
  }

  dispose(): void {
    this.edits.dispose();
    this.view.dispose();
    this.changed.dispose();
  }

  private async setRows(rows: Row[]): Promise<void> {
    this.rows = rows;
    this.changed.fire(undefined);
    await vscode.commands.executeCommand("setContext", "schemeflow.hasExplanation", rows.length > 0);
  }
}
