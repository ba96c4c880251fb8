// Evaluation in another Scheme's REPL, which runs in a terminal.

import * as vscode from "vscode";
import type { Repl } from "./repl";

/** The program and its arguments, if the user has named one. */
export function otherCommand(): string[] {
  const command = vscode.workspace.getConfiguration("schemeflow").get<string | string[]>("repl.command", "");
  return typeof command === "string" ? command.split(/\s+/).filter(Boolean) : command;
}

export class OtherRepl implements Repl {
  private terminal: vscode.Terminal | undefined;

  async evaluate(document: vscode.TextDocument, range?: vscode.Range): Promise<void> {
    // A file is loaded, so that its relative paths and its errors' places are right.
    const isLoaded = !range && !document.isUntitled && (!document.isDirty || (await document.save()));
    if (!this.terminal || this.terminal.exitStatus) this.terminal = this.start(document);
    this.terminal.show(true);
    this.terminal.sendText(isLoaded ? `(load ${JSON.stringify(document.uri.fsPath)})` : document.getText(range));
  }

  interrupt(): void {
    this.terminal?.sendText("\x03", false);
  }

  restart(): void {
    this.terminal?.dispose();
    this.terminal = undefined;
  }

  dispose(): void {
    this.restart();
  }

  private start({ uri }: vscode.TextDocument): vscode.Terminal {
    const [shellPath, ...shellArgs] = otherCommand();
    const cwd = vscode.workspace.getWorkspaceFolder(uri)?.uri;
    return vscode.window.createTerminal({ name: "Scheme REPL", shellPath, shellArgs, cwd, isTransient: true });
  }
}
