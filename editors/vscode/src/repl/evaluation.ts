// The evaluation commands: what each sends, and to which REPL.

import * as vscode from "vscode";
import type { Structure } from "../structure";
import { OtherRepl, otherCommand } from "./other";
import { OwnRepl } from "./own";
import type { Repl } from "./repl";

export type Extent = "form" | "topLevel" | "selection" | "file";

export class Evaluation implements vscode.Disposable {
  readonly own: OwnRepl;
  private readonly other = new OtherRepl();
  private readonly watcher = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("schemeflow.repl.command")) this.other.restart();
  });

  constructor(
    extensionPath: string,
    private readonly structure: Structure,
  ) {
    this.own = new OwnRepl(extensionPath);
  }

  get repl(): Repl {
    return otherCommand().length > 0 ? this.other : this.own;
  }

  async evaluate(extent: Extent): Promise<void> {
    await this.structure.settled();
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== "scheme" || !vscode.workspace.isTrusted) return;
    const { document } = editor;
    const { version } = document;
    const range = extent === "file" ? undefined : await this.rangeOf(editor, extent);
    if (document.version !== version) return;
    if (range || extent === "file") await this.repl.evaluate(document, range);
    else vscode.window.setStatusBarMessage("No form to evaluate here", 3_000);
  }

  dispose(): void {
    vscode.Disposable.from(this.own, this.other, this.watcher).dispose();
  }

  private async rangeOf(editor: vscode.TextEditor, extent: Extent): Promise<vscode.Range | undefined> {
    if (extent === "topLevel") return this.structure.find(editor, "selectTopLevel");
    return editor.selection.isEmpty ? this.structure.find(editor, "selectForm") : editor.selection;
  }
}
