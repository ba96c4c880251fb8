import * as path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";

/** Saves the current file and runs it in a terminal. No shell is involved, so its name needs no quoting. */
export async function runFile(extensionPath: string): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || !vscode.workspace.isTrusted) return;
  const uri = await vscode.workspace.save(document.uri);
  if (!uri) return;
  const task = new vscode.Task(
    { type: "process" },
    vscode.workspace.getWorkspaceFolder(uri) ?? vscode.TaskScope.Workspace,
    `Run ${path.basename(uri.fsPath)}`,
    "schemeflow",
    new vscode.ProcessExecution(findBinary(extensionPath), ["run", uri.fsPath], { cwd: path.dirname(uri.fsPath) }),
  );
  task.presentationOptions = { clear: true, echo: false };
  await vscode.tasks.executeTask(task);
}
