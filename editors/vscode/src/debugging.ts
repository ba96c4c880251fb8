// Starts `schemeflow dap` for F5, with or without a launch.json.

import * as path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";
import { libraryArguments } from "./settings";

const TYPE = "schemeflow";

interface Launch extends vscode.DebugConfiguration {
  program?: string;
  cwd?: string;
  libraryPaths?: string[];
}

/** Saves the current Scheme file, and gives its path. */
async function currentFile(): Promise<string | undefined> {
  const document = vscode.window.activeTextEditor?.document;
  if (document?.languageId !== "scheme") throw new Error("Open a Scheme file to debug, or name a `program`.");
  return (await vscode.workspace.save(document.uri))?.fsPath;
}

const configurations: vscode.DebugConfigurationProvider = {
  async resolveDebugConfiguration(_folder: unknown, given: Partial<Launch>): Promise<Launch | undefined> {
    if (!vscode.workspace.isTrusted) return undefined;
    const program = given.program ?? (await currentFile());
    if (program === undefined) return undefined;
    // The console has the program's output, and VS Code would open it only for the first session.
    const defaults = { type: TYPE, request: "launch", internalConsoleOptions: "openOnSessionStart" };
    return { ...defaults, name: path.basename(program), ...given, program };
  },

  resolveDebugConfigurationWithSubstitutedVariables(folder: vscode.WorkspaceFolder | undefined, given: Launch): Launch {
    const absolute = (file: string): string => path.resolve(folder?.uri.fsPath ?? "", file);
    const cwd = given.cwd === undefined ? undefined : absolute(given.cwd);
    const program = path.resolve(cwd ?? absolute(""), given.program ?? "");
    const ofServer = libraryArguments().map((flag) => flag.slice(flag.indexOf("=") + 1));
    const libraryPaths = [...(given.libraryPaths ?? []), ...ofServer];
    return { ...given, program, cwd: cwd ?? path.dirname(program), libraryPaths };
  },
};

/** VS Code's own guess at what is hovered stops at a hyphen. */
const hoveredNames: vscode.EvaluatableExpressionProvider = {
  provideEvaluatableExpression(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): vscode.EvaluatableExpression | undefined {
    const range = document.getWordRangeAtPosition(position);
    return range && new vscode.EvaluatableExpression(range);
  },
};

export function registerDebugger(extensionPath: string): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider(TYPE, configurations),
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: (): vscode.DebugAdapterExecutable =>
        new vscode.DebugAdapterExecutable(findBinary(extensionPath), ["dap"]),
    }),
    vscode.languages.registerEvaluatableExpressionProvider("scheme", hoveredNames),
  ];
}

export async function debugFile(): Promise<void> {
  const uri = vscode.window.activeTextEditor?.document.uri;
  const folder = uri && vscode.workspace.getWorkspaceFolder(uri);
  await vscode.debug.startDebugging(folder, { type: TYPE, request: "launch", name: "Debug File" });
}
