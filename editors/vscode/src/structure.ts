// Moving and editing by form. The server works out each step on its tree.

import * as vscode from "vscode";
import { SelectionRangeRequest } from "vscode-languageclient/node";
import { fromRange, toRange } from "./navigation";
import * as protocol from "./protocol";
import type { Server } from "./server";

export class Structure {
  /** Each step starts from the result of the one before, however fast the keys come. */
  private last: Promise<void> | undefined;

  constructor(private readonly server: Server) {}

  perform(operation: protocol.Operation): Promise<void> {
    const step = this.afterSteps(() => this.step(operation));
    const ended = (): void => {
      if (this.last === last) this.last = undefined;
    };
    const last = step.then(ended, ended);
    this.last = last;
    return step;
  }

  /** Runs where the pending steps leave the cursor. With none, it runs at once, before the cursor can move. */
  afterSteps(action: () => Promise<void>): Promise<void> {
    return this.last ? this.last.then(action) : action();
  }

  /** The range of the form that an operation selects. */
  async find(editor: vscode.TextEditor, operation: "selectForm" | "selectTopLevel"): Promise<vscode.Range | undefined> {
    const answer = await this.ask(editor, operation);
    return answer ? toRange(answer.selection) : undefined;
  }

  /** The forms around a position that lie inside `outer`, outermost first. */
  async formsWithin(outer: vscode.Range, { uri }: vscode.TextDocument, at: vscode.Position): Promise<vscode.Range[]> {
    const positions = [{ line: at.line, character: at.character }];
    const textDocument = { uri: uri.toString() };
    const answer = await this.server.request(SelectionRangeRequest.type, { textDocument, positions });
    const ranges: vscode.Range[] = [];
    for (let form = answer?.[0]; form; form = form.parent) ranges.unshift(toRange(form.range));
    return ranges.filter((range) => outer.contains(range) && !outer.isEqual(range));
  }

  private ask(
    { document, selection }: vscode.TextEditor,
    operation: protocol.Operation,
  ): Promise<protocol.Restructured | null> {
    const textDocument = { uri: document.uri.toString() };
    return this.server.request(protocol.structure, { textDocument, range: fromRange(selection), operation });
  }

  private async step(operation: protocol.Operation): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (!editor) return;
    const { version } = editor.document;
    const answer = await this.ask(editor, operation);
    if (!answer || editor.document.version !== version) return;
    const apply = (builder: vscode.TextEditorEdit): void => {
      for (const { range, newText } of answer.edits) builder.replace(toRange(range), newText);
    };
    if (answer.edits.length > 0 && !(await editor.edit(apply))) return;
    const { start, end } = toRange(answer.selection);
    editor.selection = new vscode.Selection(start, end);
    editor.revealRange(editor.selection);
    // The window reports this selection back later, which would undo the next step's. A round trip waits for that.
    await vscode.commands.executeCommand("noop");
  }
}
