import * as vscode from "vscode";
import { Explanation } from "./explanation";
import type { Question } from "./explanation";
import { showCallGraph } from "./graph";
import { goTo, showLocations } from "./navigation";
import * as protocol from "./protocol";
import { runFile } from "./run";
import { Server } from "./server";
import { showStatus } from "./status";

let active: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context.extensionPath);
  active = server;
  const explanation = new Explanation(server);

  const commands: Record<string, (...args: never[]) => unknown> = {
    returns: () => goTo(server, protocol.returns, "No returns: put the cursor in a call that returns"),
    returnsTo: () => goTo(server, protocol.returnsTo, "No return sites: put the cursor on a returned expression"),
    explain: (question?: Question | vscode.Uri) =>
      explanation.show(protocol.explain, "No value is known to arrive here. Try a variable or a call.", question),
    flowsTo: () => explanation.show(protocol.flowsTo, "No lambda here goes anywhere. Try a lambda, or its name."),
    closeExplanation: () => explanation.close(),
    showCallGraph: () => showCallGraph(server, context.extensionUri),
    showLocations,
    runFile: () => runFile(context.extensionPath),
    restart: () => server.restart(),
    showLog: () => {
      server.log.show();
    },
  };

  context.subscriptions.push(
    explanation,
    showStatus(server),
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(`schemeflow.${name}`, run)),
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
