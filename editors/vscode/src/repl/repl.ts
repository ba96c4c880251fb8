import type * as vscode from "vscode";

/** Somewhere to send code. */
export interface Repl {
  /** Without a range, the whole document. */
  evaluate(document: vscode.TextDocument, range?: vscode.Range): void | Promise<void>;
  interrupt(): void;
  restart(): void;
  dispose(): void;
}
