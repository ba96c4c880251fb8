import * as path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";
import { libraryArguments } from "./settings";

/** Saves the current file and runs it in a terminal. No shell is involved, so its name needs no quoting. */
export async function runFile(extensionPath: string): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || !vscode.workspace.isTrusted) return;
  const uri = await vscode.workspace.save(document.uri);
  if (!uri) return;
  const showsValues = vscode.workspace.getConfiguration("schemeflow").get<boolean>("run.showValues");
  // VS Code takes any quick failure for a failure to launch, so the program's status is printed instead.
  const args = ["run", "--print-status", ...(showsValues ? ["--values"] : []), ...libraryArguments(), uri.fsPath];
  const task = new vscode.Task(
    { type: "process" },
    vscode.workspace.getWorkspaceFolder(uri) ?? vscode.TaskScope.Workspace,
    `Run ${path.basename(uri.fsPath)}`,
    "schemeflow",
    new vscode.ProcessExecution(findBinary(extensionPath), args, { cwd: path.dirname(uri.fsPath) }),
  );
  task.presentationOptions = { clear: true, echo: false };
  await vscode.tasks.executeTask(task);
}
