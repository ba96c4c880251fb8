// The `schemeflow repl --json` process, as docs/repl.md describes it.

import { spawn } from "node:child_process";
import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { createInterface } from "node:readline";
import type { Range } from "vscode-languageclient/node";

export interface Place {
  file: string | null;
  range: Range;
  /** Of the evaluation that was given this text, or that read it. */
  id: number;
}

export interface Failure {
  message: string;
  place: Place | null;
  calls: { code: string; place: Place; repeats: number }[];
}

export type Event =
  | { event: "output"; text: string }
  | { event: "value"; values: string[]; names: string[]; place: Place }
  | ({ event: "error" } & Failure)
  | { event: "done" };

export interface Evaluation {
  code: string;
  file?: string;
  line: number;
  character: number;
  id: number;
  library?: string;
  buffers: { file: string; text: string }[];
}

export class ReplProcess {
  private readonly child: ChildProcessWithoutNullStreams;
  /** Who hears of each evaluation that is not done, in order. */
  private readonly listeners: ((event: Event) => void)[] = [];

  /** `onEnd` is called once, with the reason, unless the process is killed from here. */
  constructor(command: string, args: string[], cwd: string | undefined, onEnd: (reason: string) => void) {
    this.child = spawn(command, ["repl", "--json", ...args], { cwd });
    let complaint = "";
    this.child.stderr.on("data", (chunk: Buffer) => (complaint += chunk.toString()));
    this.child.on("error", (error) => (complaint += error.message));
    // Its end is reported below.
    this.child.stdin.on("error", () => undefined);
    this.child.on("close", (status, signal) => {
      if (!this.child.killed) onEnd(complaint.trim() || `it exited with ${signal ?? `status ${status ?? 0}`}`);
    });
    createInterface(this.child.stdout).on("line", (line) => {
      const event = parse(line);
      const listener = event.event === "done" ? this.listeners.shift() : this.listeners[0];
      if (!this.child.killed) listener?.(event);
    });
  }

  get isBusy(): boolean {
    return this.listeners.length > 0;
  }

  evaluate(evaluation: Evaluation, listener: (event: Event) => void): void {
    this.listeners.push(listener);
    this.send({ request: "evaluate", ...evaluation });
  }

  interrupt(): void {
    this.send({ request: "interrupt" });
  }

  kill(): void {
    this.child.kill("SIGKILL");
  }

  private send(request: object): void {
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
  }
}

/** A program can open the process's standard output as a file. */
function parse(line: string): Event {
  try {
    const event: unknown = JSON.parse(line);
    if (event instanceof Object && "event" in event) return event as Event;
  } catch {
    // It is the program's own text.
  }
  return { event: "output", text: `${line}\n` };
}
