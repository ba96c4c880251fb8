// The read-only view of what a macro expands to.

import * as vscode from "vscode";
import { cursorOf } from "./navigation";
import * as protocol from "./protocol";
import type { Server } from "./server";

const VIEW = vscode.Uri.from({ scheme: "schemeflow-expansion", path: "/Expansion.scm" });

export class Expansion implements vscode.Disposable {
  private text = "";
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly provider = vscode.workspace.registerTextDocumentContentProvider(VIEW.scheme, {
    onDidChange: this.changed.event,
    provideTextDocumentContent: () => this.text,
  });

  constructor(private readonly server: Server) {}

  async show(once: boolean): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (!editor) return;
    const found = await this.server.request(protocol.expandMacro, { ...cursorOf(editor), once });
    if (!found) {
      void vscode.window.showInformationMessage(
        "No macro to expand here. Put the cursor in a use of one that has rules.",
      );
      return;
    }
    const place = `${vscode.workspace.asRelativePath(editor.document.uri)}:${found.range.start.line + 1}`;
    const heading = `${found.name} at ${place}, ${once ? "after one step" : "fully expanded"}`;
    this.text = `;; ${heading.replaceAll(/\s+/g, " ")}\n${found.text}\n`;
    this.changed.fire(VIEW);
    await vscode.window.showTextDocument(VIEW, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  dispose(): void {
    this.provider.dispose();
    this.changed.dispose();
  }
}
