// The transcript's links. The REPL's places are those of the text that it was given, so each follows the edits since.

import * as vscode from "vscode";
import { reveal, toRange } from "../navigation";
import { follow } from "../tracking";
import type { Place } from "./process";

const COMMAND = "schemeflow.openReplLink";

/** How many of the latest links work. */
const MAX_LINKS = 1_000;

export class Links implements vscode.Disposable {
  private readonly edits: vscode.TextDocumentChangeEvent[] = [];
  /** By id: the document, and how many edits came before. */
  private readonly evaluations: { uri: vscode.Uri; edits: number }[] = [];
  private readonly written: { text: string; place: Place }[] = [];
  private readonly subscriptions: vscode.Disposable;

  constructor(channel: string) {
    this.subscriptions = vscode.Disposable.from(
      vscode.workspace.onDidChangeTextDocument((edit) => {
        if (this.evaluations.length > 0 && edit.document.languageId === "scheme") this.edits.push(edit);
      }),
      vscode.commands.registerCommand(COMMAND, (place: Place) => {
        const { uri, range } = this.locate(place);
        return reveal(new vscode.Location(uri, range.start));
      }),
      vscode.languages.registerDocumentLinkProvider(
        { scheme: "output" },
        { provideDocumentLinks: (document) => (document.uri.path.includes(channel) ? this.linksIn(document) : []) },
      ),
    );
  }

  /** Gives the id for an evaluation of the document as it now is. */
  noteEvaluation({ uri }: vscode.TextDocument): number {
    return this.evaluations.push({ uri, edits: this.edits.length }) - 1;
  }

  /** The text to write, which then is a link. */
  to(place: Place): string {
    const { uri, range } = this.locate(place);
    const text = `${uri.fsPath}:${range.start.line + 1}:${range.start.character + 1}`;
    if (this.written.push({ text, place }) > MAX_LINKS) this.written.shift();
    return text;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** Where its first character now is, or where that last was. */
  private locate({ file, range, id }: Place): vscode.Location {
    const evaluation = this.evaluations[id];
    const uri = file === null && evaluation ? evaluation.uri : vscode.Uri.file(file ?? "");
    const { start } = toRange(range);
    let place = new vscode.Location(uri, new vscode.Range(start, start.translate(0, 1)));
    for (const edit of this.edits.slice(evaluation?.edits)) place = follow(place, edit) ?? place;
    return place;
  }

  /** From the end, since the start of a transcript may have been cleared. */
  private linksIn(document: vscode.TextDocument): vscode.DocumentLink[] {
    const transcript = document.getText();
    let end = transcript.length;
    return this.written.toReversed().flatMap(({ text, place }) => {
      const start = end < text.length ? -1 : transcript.lastIndexOf(text, end - text.length);
      if (start < 0) return [];
      end = start;
      const range = new vscode.Range(document.positionAt(start), document.positionAt(start + text.length));
      const query = encodeURIComponent(JSON.stringify([place]));
      const link = new vscode.DocumentLink(range, vscode.Uri.from({ scheme: "command", path: COMMAND, query }));
      link.tooltip = "Go to the source";
      return link;
    });
  }
}
