import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";
import { registerCommands } from "./commands";
import type { Commands } from "./commands";
import { debugFile, registerDebugger } from "./debugging";
import { openExample } from "./examples";
import { Expansion } from "./expansion";
import { Explanation, WHERE, WHY } from "./explanation";
import type { Question } from "./explanation";
import { CallGraphPanel } from "./graph";
import { indentNewLines } from "./indentation";
import { goTo, reveal, showLocations, toLocation } from "./navigation";
import * as protocol from "./protocol";
import { Evaluation } from "./repl/evaluation";
import { runFile } from "./run";
import { Server } from "./server";
import { StatePanel } from "./states";
import { showStatus } from "./status";
import { Structure } from "./structure";
import { changeWorld, showWorld } from "./world";

let active: Server | undefined;

/** Asked for one kind, VS Code says why an action is refused. Among others, it hides that action. */
async function refactor({ value: kind }: vscode.CodeActionKind): Promise<void> {
  await vscode.commands.executeCommand("editor.action.codeAction", { kind, apply: "ifSingle" });
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context.extensionPath);
  active = server;
  const explanation = new Explanation(server);
  const expansion = new Expansion(server);
  const callGraph = new CallGraphPanel(server, context.extensionUri);
  const states = new StatePanel(server, context.extensionUri);
  const structure = new Structure(server);
  const evaluation = new Evaluation(context.extensionPath, structure);

  const commands: Commands = {
    returns: () => goTo(server, protocol.returns, "No returns"),
    returnsTo: () => goTo(server, protocol.returnsTo, "No return sites"),
    explain: (question?: Question | vscode.Uri) => explanation.show(WHY, question),
    flowsTo: () => explanation.show(WHERE),
    closeExplanation: () => explanation.close(),
    showCallGraph: () => callGraph.show(),
    showStates: () => states.show(),
    openLocation: (location: lsp.Location) => reveal(toLocation(location)),
    showLocations,
    runFile: () => runFile(context.extensionPath),
    debugFile,
    evaluateForm: () => evaluation.evaluate("form"),
    evaluateTopLevel: () => evaluation.evaluate("topLevel"),
    evaluateSelection: () => evaluation.evaluate("selection"),
    evaluateFile: () => evaluation.evaluate("file"),
    interrupt: () => {
      evaluation.repl.interrupt();
    },
    restartRepl: () => {
      evaluation.repl.restart();
    },
    clearResults: () => {
      evaluation.own.clearResults();
    },
    extract: () => refactor(vscode.CodeActionKind.RefactorExtract),
    inline: () => refactor(vscode.CodeActionKind.RefactorInline),
    expandMacro: () => expansion.show(false),
    expandMacroOnce: () => expansion.show(true),
    ...Object.fromEntries(protocol.OPERATIONS.map((name) => [`structure.${name}`, () => structure.perform(name)])),
    openExample: (name: string) => openExample(context.extensionUri, name),
    changeWorld,
    restart: () => server.restart(),
    showLog: () => {
      server.log.show();
    },
  };

  context.subscriptions.push(
    explanation,
    expansion,
    callGraph,
    states,
    evaluation,
    indentNewLines(server),
    showStatus(server),
    showWorld(server),
    ...registerDebugger(context.extensionPath),
    ...registerCommands(commands),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("schemeflow.server.path")) await server.restart();
      else if (change.affectsConfiguration("schemeflow")) await server.sendSettings();
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await active?.stop();
}
