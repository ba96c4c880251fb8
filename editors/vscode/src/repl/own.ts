// Evaluation on schemeflow's own machine: results beside their forms, and a transcript in the Output panel.

import * as path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "../binary";
import { libraryArguments } from "../settings";
import type { Repl } from "./repl";
import { ReplProcess } from "./process";
import type { Event, Failure, Place } from "./process";
import { Results } from "./results";

/** An endless loop that prints would otherwise swamp the editor. */
const MAX_OUTPUT_LENGTH = 200_000;

/** The Output panel makes a link of a path with a line and a column. */
function link({ file, range: { start } }: Place): string {
  return `${file ?? "untitled"}:${start.line + 1}:${start.character + 1}`;
}

function describe({ message, place, calls }: Failure): string {
  const trace = calls.map(
    (it) => `  in ${it.code} at ${link(it.place)}${it.repeats > 1 ? `, ${it.repeats} times` : ""}`,
  );
  return [`error: ${message}`, ...(place ? [`  at ${link(place)}`] : []), ...trace].join("\n");
}

export class OwnRepl implements Repl {
  private process: ReplProcess | undefined;
  private readonly results = new Results();
  private readonly transcript = vscode.window.createOutputChannel("Scheme REPL");
  private readonly busy = vscode.window.createStatusBarItem("schemeflow.evaluating", vscode.StatusBarAlignment.Right);

  constructor(private readonly extensionPath: string) {
    this.busy.name = "Scheme Evaluation";
    this.busy.text = "$(debug-stop) Evaluating";
    this.busy.tooltip = "Click to interrupt. Definitions are kept.";
    this.busy.command = "schemeflow.interrupt";
  }

  evaluate(document: vscode.TextDocument, range?: vscode.Range): void {
    const { line, character } = range?.start ?? new vscode.Position(0, 0);
    const file = document.isUntitled ? undefined : document.uri.fsPath;
    this.process ??= this.start(document);
    this.process.evaluate({ code: document.getText(range), file, line, character }, this.listener(document, range));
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
    vscode.Disposable.from(this.results, this.transcript, this.busy).dispose();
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

  private listener(document: vscode.TextDocument, range: vscode.Range | undefined): (event: Event) => void {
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
      const isHere = (it: Place | null): it is Place =>
        it !== null &&
        (it.file === null ? document.isUntitled : vscode.Uri.file(it.file).fsPath === document.uri.fsPath) &&
        (range?.contains(new vscode.Position(it.range.start.line, it.range.start.character)) ?? true);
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
        if (text) this.transcript.appendLine(`⇒ ${text}    ; ${link(event.place)}`);
        if (text || range) showBeside(event.place.range.end.line, text ? `⇒ ${text}` : "✓", false);
      } else if (event.event === "error") {
        this.transcript.appendLine(describe(event));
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
