// The status bar item: how far the analysis of the current file has got.

import * as vscode from "vscode";
import type { AnalysisState } from "./protocol";
import type { Server } from "./server";

const APPEARANCE: Record<AnalysisState | "stopped", { text: string; tooltip: string }> = {
  analysing: { text: "$(sync~spin) Schemeflow: analysing", tooltip: "Answers come from the solver until this ends." },
  refined: { text: "$(check) Schemeflow: refined", tooltip: "The machine has refined the solver's answers." },
  solved: { text: "$(check) Schemeflow: solved", tooltip: "Answers come from the solver alone." },
  outOfFuel: {
    text: "$(info) Schemeflow: out of fuel",
    tooltip: "Where the machine ran out of fuel, answers come from the solver: sound, but less precise.",
  },
  stopped: { text: "$(error) Schemeflow: stopped", tooltip: "The server is not running. Click to restart it." },
};

export function showStatus(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("schemeflow.status", vscode.StatusBarAlignment.Right);
  item.name = "Schemeflow";
  const states = new Map<string, AnalysisState>();
  let isRunning = true;

  function render(): void {
    const document = vscode.window.activeTextEditor?.document;
    const state = isRunning ? states.get(document?.uri.toString() ?? "") : "stopped";
    if (document?.languageId !== "scheme" || !state) {
      item.hide();
      return;
    }
    Object.assign(item, APPEARANCE[state]);
    item.command = isRunning ? "schemeflow.showLog" : "schemeflow.restart";
    item.show();
  }

  return vscode.Disposable.from(
    item,
    vscode.window.onDidChangeActiveTextEditor(render),
    vscode.workspace.onDidCloseTextDocument((document) => states.delete(document.uri.toString())),
    server.onStatus(({ uri, state }) => {
      states.set(vscode.Uri.parse(uri).toString(), state);
      render();
    }),
    server.onRunningChange((running) => {
      isRunning = running;
      if (!running) states.clear();
      render();
    }),
  );
}
