// Indents a new line after Enter. VS Code's own formatting on type gives up if another key comes before the answer.

import * as vscode from "vscode";
import { DocumentOnTypeFormattingRequest } from "vscode-languageclient/node";
import type { Server } from "./server";

type Change = vscode.TextDocumentContentChangeEvent;

export function indentNewLines(server: Server): vscode.Disposable {
  let document: vscode.TextDocument | undefined;
  /** The offsets at which the lines start that are yet to be indented, in order. */
  let pending: number[] = [];
  let isWorking = false;

  async function work(): Promise<void> {
    isWorking = true;
    for (let start = pending[0]; start !== undefined; start = pending[0]) {
      const editor = vscode.window.activeTextEditor;
      if (!editor || editor.document !== document) break;
      const { version } = editor.document;
      const isDone = await indent(server, editor, editor.document.positionAt(start).line).catch(() => false);
      // If nothing was typed meanwhile, trying again would end the same way.
      if (isDone || editor.document.version === version) pending.shift();
    }
    pending = [];
    isWorking = false;
  }

  return vscode.workspace.onDidChangeTextDocument((event) => {
    if (event.document !== vscode.window.activeTextEditor?.document || event.document.languageId !== "scheme") return;
    if (event.document !== document || event.reason !== undefined) pending = [];
    document = event.document;
    const isWanted =
      event.reason === undefined && vscode.workspace.getConfiguration("editor", document).get("formatOnType");
    for (const change of event.contentChanges) {
      pending = pending.map((offset) => moved(offset, change));
      const lineBreak = /^\r?\n(?=[ \t]*$)/.exec(change.text)?.[0];
      if (lineBreak && isWanted) pending.push(change.rangeOffset + lineBreak.length);
    }
    if (pending.length > 0 && !isWorking) void work();
  });
}

function moved(offset: number, { rangeOffset, rangeLength, text }: Change): number {
  return offset <= rangeOffset ? offset : Math.max(rangeOffset, offset - rangeLength) + text.length;
}

/** False if the document changed first. */
async function indent(server: Server, editor: vscode.TextEditor, line: number): Promise<boolean> {
  const { uri, version } = editor.document;
  const margin = editor.document.lineAt(line).firstNonWhitespaceCharacterIndex;
  const edits = await server.request(DocumentOnTypeFormattingRequest.type, {
    textDocument: { uri: uri.toString() },
    position: { line, character: margin },
    ch: "\n",
    options: { tabSize: 2, insertSpaces: true },
  });
  if (editor.document.version !== version) return false;
  const edit = edits?.find(({ range }) => range.start.line === line);
  if (!edit) return true;
  const range = new vscode.Range(line, edit.range.start.character, line, edit.range.end.character);
  // Unlike a replacement, an insertion takes the cursor with it.
  const change = (builder: vscode.TextEditorEdit): void => {
    builder.delete(range);
    builder.insert(range.end, edit.newText);
  };
  return editor.edit(change, { undoStopBefore: false, undoStopAfter: false });
}
