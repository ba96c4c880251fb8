// Finds the schemeflow program.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** The program's absolute path. Throws an error that tells the user what to do if there is none. */
export function findBinary(extensionPath: string): string {
  // In an untrusted workspace VS Code withholds the workspace's value: see `restrictedConfigurations`.
  const configured = vscode.workspace.getConfiguration("schemeflow").get("server.path", "").trim();
  const candidates = configured
    ? resolve(configured)
    : [path.join(extensionPath, "bin", "schemeflow"), ...onSearchPath("schemeflow")];
  const found = candidates.flatMap((file) => [file + SUFFIX, file]).find(isExecutable);
  if (found) return found;
  throw new Error(
    configured
      ? `The schemeflow server was not found at "${configured}". Correct or clear the setting schemeflow.server.path.`
      : "The schemeflow server was not found. Install it with `cargo install --path server`, or set schemeflow.server.path.",
  );
}

function resolve(configured: string): string[] {
  if (path.isAbsolute(configured)) return [configured];
  if (/^~[/\\]/.test(configured)) return [path.join(homedir(), configured.slice(2))];
  if (path.basename(configured) === configured) return onSearchPath(configured);
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.map((folder) => path.join(folder.uri.fsPath, configured));
}

/** Relative entries are skipped, because they would lead into the workspace. */
function onSearchPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name));
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
