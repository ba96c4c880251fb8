// The status bar item that names the current file's world, and the menu that changes it.

import * as path from "node:path";
import * as vscode from "vscode";
import type { World } from "./protocol";
import type { Server } from "./server";

const IMPLEMENTATIONS = {
  chez: "Chez Scheme",
  chicken: "CHICKEN",
  gambit: "Gambit",
  gauche: "Gauche",
  guile: "Guile",
  mit: "MIT Scheme",
  racket: "Racket",
  schemeflow: "schemeflow",
};

const KINDS: Record<World["kind"], string> = {
  program: "a whole program",
  library: "a library",
  fragment: "a fragment of a larger program",
  hosted: "a script inside a host",
  data: "data",
};

interface Choice extends vscode.QuickPickItem {
  choose?: () => Promise<void>;
}

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("schemeflow");
}

async function store(key: string, value: unknown): Promise<void> {
  const { Global, Workspace } = vscode.ConfigurationTarget;
  await settings().update(key, value, vscode.workspace.workspaceFolders ? Workspace : Global);
}

async function askForWords(prompt: string, value: string): Promise<string[]> {
  const answer = await vscode.window.showInputBox({ prompt, value });
  return (answer ?? "").split(",").flatMap((word) => word.trim() || []);
}

async function addSet(patterns: string[]): Promise<void> {
  if (patterns.length > 0) await store("loadedTogether", [...settings().get<string[][]>("loadedTogether", []), patterns]);
}

async function addGlobals(): Promise<void> {
  const names = await askForWords("The names that the host supplies, with commas between. A * matches anything.", "");
  if (names.length > 0) await store("globals", [...settings().get<string[]>("globals", []), ...names]);
}

function choices(uri: vscode.Uri): Choice[] {
  const file = vscode.workspace.asRelativePath(uri, false);
  const neighbours = path.posix.join(path.posix.dirname(file), `*${path.posix.extname(file)}`);
  const chosen = settings().get<string | null>("implementation");
  const separator = (label: string): Choice => ({ label, kind: vscode.QuickPickItemKind.Separator });
  return [
    separator("this file"),
    {
      label: "It is loaded together with other files…",
      choose: async () => {
        await addSet(await askForWords("The files that share one top level, with commas between.", neighbours));
      },
    },
    { label: "It is a program by itself", choose: () => addSet([file]) },
    { label: "A host supplies names to it…", choose: addGlobals },
    separator("the project's Scheme, where a file does not show its own"),
    ...Object.entries(IMPLEMENTATIONS).map(([name, label]) => ({
      label,
      description: name === chosen ? "chosen" : "",
      choose: () => store("implementation", name),
    })),
    separator(""),
    {
      label: "Forget these choices",
      choose: async () => {
        for (const key of ["implementation", "globals", "loadedTogether"]) await store(key, undefined);
      },
    },
  ];
}

export async function changeWorld(): Promise<void> {
  const uri = vscode.window.activeTextEditor?.document.uri;
  if (!uri) return;
  const choice = await vscode.window.showQuickPick(choices(uri), { placeHolder: "How is this file run?" });
  await choice?.choose?.();
}

export function showWorld(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("schemeflow.world", vscode.StatusBarAlignment.Right);
  item.name = "Schemeflow: World";
  item.command = "schemeflow.changeWorld";
  const worlds = new Map<string, World>();

  function render(): void {
    const document = vscode.window.activeTextEditor?.document;
    const world = worlds.get(document?.uri.toString() ?? "");
    if (document?.languageId !== "scheme" || !world) {
      item.hide();
      return;
    }
    item.text = `${world.implementation} · ${world.kind}`;
    item.tooltip = [
      `Written for ${world.implementation}: ${world.implementationReason}.`,
      `Taken for ${KINDS[world.kind]}: ${world.kindReason}.`,
      "Click to change that.",
    ].join("\n");
    item.show();
  }

  return vscode.Disposable.from(
    item,
    vscode.window.onDidChangeActiveTextEditor(render),
    vscode.workspace.onDidCloseTextDocument((document) => worlds.delete(document.uri.toString())),
    server.onStatus(({ uri, world }) => {
      if (world) worlds.set(vscode.Uri.parse(uri).toString(), world);
      render();
    }),
    server.onRunningChange((running) => {
      if (!running) worlds.clear();
      render();
    }),
  );
}
