import * as path from "node:path";
import * as vscode from "vscode";

/** The server's settings. Those the user has not set are left out, so that schemeflow.toml can supply them. */
export function serverSettings(): object {
  const configuration = vscode.workspace.getConfiguration("schemeflow");
  const chosen = (key: string): unknown => {
    const values = configuration.inspect(key);
    return (values?.workspaceValue ?? values?.globalValue) === undefined ? undefined : configuration.get(key);
  };
  return {
    engine: chosen("engine"),
    machine: Object.fromEntries(["k", "store", "gc", "stack", "fuel"].map((key) => [key, chosen(`machine.${key}`)])),
    implementation: chosen("implementation"),
    notExercised: chosen("notExercised"),
    libraryPaths: chosen("libraryPaths"),
    globals: chosen("globals"),
    loadedTogether: chosen("loadedTogether"),
    installedLibraries: chosen("installedLibraries"),
    indent: chosen("indent"),
    inlayHints: { enabled: configuration.get<boolean>("inlayHints.enabled") },
    codeLens: { enabled: configuration.get<boolean>("codeLens.enabled") },
  };
}

/** What gives a run the libraries that the server has. */
export function libraryArguments(): string[] {
  const configured = vscode.workspace.getConfiguration("schemeflow").get<string[]>("libraryPaths", []);
  const roots = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
  const folders = [...configured.map((folder) => path.resolve(roots[0] ?? "", folder)), ...roots];
  return folders.map((folder) => `--library-path=${folder}`);
}
