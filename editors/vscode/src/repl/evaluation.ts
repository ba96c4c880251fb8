// The evaluation commands: what each sends, and to which REPL.

import * as vscode from "vscode";
import type { Structure } from "../structure";
import { libraryAround } from "./library";
import { OtherRepl, otherCommand } from "./other";
import { OwnRepl } from "./own";
import type { Repl } from "./repl";

export type Extent = "form" | "topLevel" | "selection" | "file";

export class Evaluation implements vscode.Disposable {
  readonly own: OwnRepl;
  private readonly other = new OtherRepl();
  /** Forms go to the REPL in the order that they were asked for, whichever the server finds first. */
  private sent = Promise.resolve();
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

  evaluate(extent: Extent): Promise<void> {
    return this.structure.afterSteps(() => {
      const sending = this.send(extent, this.sent);
      this.sent = sending.catch(() => undefined);
      return sending;
    });
  }

  dispose(): void {
    vscode.Disposable.from(this.own, this.other, this.watcher).dispose();
  }

  private async send(extent: Extent, earlier: Promise<void>): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== "scheme" || !vscode.workspace.isTrusted) return earlier;
    const { document } = editor;
    const { version } = document;
    const [range, library] = await Promise.all([
      extent === "file" ? undefined : this.rangeOf(editor, extent),
      extent === "file" || this.repl !== this.own ? undefined : libraryAround(editor, this.structure),
      earlier,
    ]);
    if (document.version !== version) return;
    if (range && library) this.own.evaluate(document, extent === "topLevel" ? library.form : range, library.name);
    else if (range || extent === "file") await this.repl.evaluate(document, range);
    else vscode.window.setStatusBarMessage("No form to evaluate here", 3_000);
  }

  private async rangeOf(editor: vscode.TextEditor, extent: Extent): Promise<vscode.Range | undefined> {
    if (extent === "topLevel") return this.structure.find(editor, "selectTopLevel");
    return editor.selection.isEmpty ? this.structure.find(editor, "selectForm") : editor.selection;
  }
}
