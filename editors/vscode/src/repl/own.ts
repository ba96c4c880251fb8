// Evaluation on schemeflow's own machine: results beside their forms, and a transcript in the Output panel.

import * as path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "../binary";
import { toRange } from "../navigation";
import { libraryArguments } from "../settings";
import { Links } from "./links";
import type { Repl } from "./repl";
import { ReplProcess } from "./process";
import type { Evaluation, Event, Failure, Place } from "./process";
import { Results } from "./results";

/** An endless loop that prints would otherwise swamp the editor. */
const MAX_OUTPUT_LENGTH = 200_000;

const TRANSCRIPT = "Scheme REPL";

/** The documents whose text is not what is on disk. */
function unsavedBuffers(): Evaluation["buffers"] {
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, isUntitled, languageId }) => isDirty && !isUntitled && languageId === "scheme",
  );
  return unsaved.map((document) => ({ file: document.uri.fsPath, text: document.getText() }));
}

export class OwnRepl implements Repl {
  private process: ReplProcess | undefined;
  private readonly results = new Results();
  private readonly transcript = vscode.window.createOutputChannel(TRANSCRIPT);
  private readonly links = new Links(TRANSCRIPT);
  private readonly busy = vscode.window.createStatusBarItem("schemeflow.evaluating", vscode.StatusBarAlignment.Right);

  constructor(private readonly extensionPath: string) {
    this.busy.name = "Scheme Evaluation";
    this.busy.text = "$(debug-stop) Evaluating";
    this.busy.tooltip = "Click to interrupt. Definitions are kept.";
    this.busy.command = "schemeflow.interrupt";
  }

  evaluate(document: vscode.TextDocument, range?: vscode.Range, library?: string): void {
    const { line, character } = range?.start ?? new vscode.Position(0, 0);
    const file = document.isUntitled ? undefined : document.uri.fsPath;
    this.process ??= this.start(document);
    const [code, id, buffers] = [document.getText(range), this.links.noteEvaluation(document), unsavedBuffers()];
    this.process.evaluate({ code, file, line, character, id, library, buffers }, this.listener(document, range, id));
    this.showBusy();
  }

  interrupt(): void {
    this.process?.interrupt();
  }

  restart(): void {
    this.process?.kill();
    this.ended("The REPL was restarted.");
  }

  clearResults(): void {
    this.results.clear();
  }

  dispose(): void {
    this.process?.kill();
    vscode.Disposable.from(this.results, this.transcript, this.links, this.busy).dispose();
  }

  private start({ uri, isUntitled }: vscode.TextDocument): ReplProcess {
    const root = (vscode.workspace.getWorkspaceFolder(uri) ?? vscode.workspace.workspaceFolders?.[0])?.uri.fsPath;
    const cwd = root ?? (isUntitled ? undefined : path.dirname(uri.fsPath));
    return new ReplProcess(findBinary(this.extensionPath), libraryArguments(), cwd, (reason) => {
      this.ended(`The REPL ended: ${reason}.`);
      this.transcript.show(true);
    });
  }

  private ended(message: string): void {
    this.process = undefined;
    this.results.clear();
    this.transcript.appendLine(`; ${message} The next evaluation starts afresh.`);
    this.showBusy();
  }

  private showBusy(): void {
    if (this.process?.isBusy) this.busy.show();
    else this.busy.hide();
  }

  private describe({ message, place, calls }: Failure): string {
    const start = [`error: ${message}`, ...(place ? [`  at ${this.links.to(place)}`] : [])];
    const trace = calls.map(
      (it) => `  in ${it.code} at ${this.links.to(it.place)}${it.repeats > 1 ? `, ${it.repeats} times` : ""}`,
    );
    return [...start, ...trace].join("\n");
  }

  private listener(document: vscode.TextDocument, range: vscode.Range | undefined, id: number): (event: Event) => void {
    const { version } = document;
    let [room, isRevealed] = [MAX_OUTPUT_LENGTH, false];
    const reveal = (): void => {
      if (!isRevealed) this.transcript.show(true);
      isRevealed = true;
    };
    const showBeside = (line: number, text: string, isError: boolean): void => {
      if (document.version === version && !document.isClosed) this.results.show(document, line, text, isError);
    };
    /** The line of the evaluated code at which a failure shows. */
    const lineOf = ({ place, calls }: Failure): number | undefined => {
      const file = document.isUntitled ? null : document.uri.fsPath;
      const isHere = (it: Place | null): it is Place =>
        it?.id === id &&
        (it.file && vscode.Uri.file(it.file).fsPath) === file &&
        (range?.contains(toRange(it.range).start) ?? true);
      return [place, ...calls.map((call) => call.place)].find(isHere)?.range.end.line ?? range?.end.line;
    };
    return (event) => {
      if (event.event === "output") {
        if (room > 0) this.transcript.append(event.text.slice(0, room));
        if (room > 0 && room <= event.text.length)
          this.transcript.appendLine("\n; The rest of the output is not shown.");
        room -= event.text.length;
        reveal();
      } else if (event.event === "value") {
        const text = event.values.join(" ");
        const names = event.names.join(" ");
        if (text) this.transcript.appendLine(`⇒ ${text}    ; ${names} at ${this.links.to(event.place)}`);
        if (text || range) showBeside(event.place.range.end.line, text ? `⇒ ${text}` : "✓", false);
      } else if (event.event === "error") {
        this.transcript.appendLine(this.describe(event));
        const line = lineOf(event);
        if (line !== undefined) showBeside(line, `✗ ${event.message}`, true);
        reveal();
      } else {
        if (!range) vscode.window.setStatusBarMessage(`Evaluated ${path.basename(document.fileName)}`, 3_000);
        this.showBusy();
      }
    };
  }
}
