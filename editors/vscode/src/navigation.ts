// Jumps to the places that the server names.

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";
import { whyEmpty } from "./protocol";
import type { LocationsRequest } from "./protocol";
import type { Server } from "./server";

function toPosition({ line, character }: lsp.Position): vscode.Position {
  return new vscode.Position(line, character);
}

export function toRange({ start, end }: lsp.Range): vscode.Range {
  return new vscode.Range(toPosition(start), toPosition(end));
}

export function fromRange({ start, end }: vscode.Range): lsp.Range {
  return { start: { line: start.line, character: start.character }, end: { line: end.line, character: end.character } };
}

export function toLocation({ uri, range }: lsp.Location): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), toRange(range));
}

export function cursorOf(editor: vscode.TextEditor): lsp.TextDocumentPositionParams {
  const { line, character } = editor.selection.start;
  return { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
}

/** Jumps to the answer for the cursor, or lists the answers if there are several. With none, it says why. */
export async function goTo(server: Server, request: LocationsRequest, ifNone: string): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return;
  const { document, selection } = editor;
  const cursor = cursorOf(editor);
  const locations = ((await server.request(request, cursor)) ?? []).map(toLocation);
  const reason = locations.length ? undefined : await server.request(whyEmpty, { ...cursor, method: request.method });
  const message = reason ? `${ifNone}: ${reason}` : ifNone;
  const command = "editor.action.goToLocations";
  await vscode.commands.executeCommand(command, document.uri, selection.start, locations, "peek", message);
}

/** The command of a code lens. */
export async function showLocations(uri: string, position: lsp.Position, locations: lsp.Location[]): Promise<void> {
  const anchor = [vscode.Uri.parse(uri), toPosition(position)];
  await vscode.commands.executeCommand("editor.action.showReferences", ...anchor, locations.map(toLocation));
}

/** Selects a place in the editor that already shows its document, if one does. */
export async function reveal({ uri, range }: vscode.Location): Promise<void> {
  const shown = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  await vscode.window.showTextDocument(uri, { selection: range, viewColumn: shown?.viewColumn });
}
