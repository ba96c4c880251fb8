// Each result, shown after the line that its form ends on, until the document changes.

import * as vscode from "vscode";

const MAX_SHOWN_LENGTH = 80;
const MAX_HOVER_LENGTH = 10_000;

export class Results implements vscode.Disposable {
  private readonly style = vscode.window.createTextEditorDecorationType({ after: { margin: "0 0 0 2ch" } });
  /** By document, then by line. */
  private readonly shown = new Map<vscode.TextDocument, Map<number, vscode.DecorationOptions>>();
  private readonly subscriptions = vscode.Disposable.from(
    this.style,
    vscode.window.onDidChangeVisibleTextEditors(() => {
      this.render();
    }),
    vscode.workspace.onDidCloseTextDocument((document) => this.shown.delete(document)),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && this.shown.delete(document)) this.render();
    }),
  );
  private isRenderDue = false;

  show(document: vscode.TextDocument, line: number, text: string, isError: boolean): void {
    const { end } = document.lineAt(Math.min(line, document.lineCount - 1)).range;
    const brief = text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
    const color = new vscode.ThemeColor(isError ? "editorError.foreground" : "textLink.foreground");
    const decoration = {
      range: new vscode.Range(end, end),
      hoverMessage: new vscode.MarkdownString().appendCodeblock(text.slice(0, MAX_HOVER_LENGTH), "text"),
      renderOptions: { after: { contentText: brief.replaceAll(/\s/g, "\u00a0"), color } },
    };
    this.shown.set(
      document,
      (this.shown.get(document) ?? new Map<number, vscode.DecorationOptions>()).set(line, decoration),
    );
    // A file's results come in a burst.
    if (this.isRenderDue) return;
    this.isRenderDue = true;
    setImmediate(() => {
      this.render();
    });
  }

  clear(): void {
    this.shown.clear();
    this.render();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private render(): void {
    this.isRenderDue = false;
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.style, [...(this.shown.get(editor.document)?.values() ?? [])]);
    }
  }
}
