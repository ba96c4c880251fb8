// The status bar item: how far the analysis of the current file has got.

import * as vscode from "vscode";
import type { AnalysisState } from "./protocol";
import type { Server } from "./server";

const APPEARANCE: Record<AnalysisState | "stopped", { text: string; tooltip: string }> = {
  analysing: {
    text: "$(sync~spin) Schemeflow: analysing",
    tooltip: "Answers are correct now, and may get more precise.",
  },
  refined: { text: "$(check) Schemeflow: ready", tooltip: "Answers and warnings are up to date." },
  solved: {
    text: "$(check) Schemeflow: ready (quick analysis)",
    tooltip: "Answers and warnings are up to date. Only the quick analysis ran, so a hover may list more values.",
  },
  outOfFuel: {
    text: "$(check) Schemeflow: ready (less precise)",
    tooltip: "Answers are correct. The detailed analysis reached its limit of work, so a hover may list more values.",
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
