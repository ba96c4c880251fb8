// Starts, stops and talks to the language server.

import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, RenameRequest, State } from "vscode-languageclient/node";
import type { RequestParam, RequestType, StaticFeature, WorkspaceEdit } from "vscode-languageclient/node";
import { findBinary } from "./binary";
import * as protocol from "./protocol";
import { serverSettings } from "./settings";

const experimentalCapabilities: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { schemeflow: { status: true, commands: true } };
  },
  getState: () => ({ kind: "static" }),
  initialize: () => undefined,
  clear: () => undefined,
};

/** VS Code's preview of a rename leaves the doubted edits unticked, but does not say why. */
function tellDoubts(edit: WorkspaceEdit | null): void {
  const [first, ...others] = new Set(Object.values(edit?.changeAnnotations ?? {}).map(({ label }) => label));
  const more = others.length > 0 ? ` (and ${others.length} more like it)` : "";
  if (first) void vscode.window.showWarningMessage(`Tick the edits that you want: ${first}${more}.`);
}

export class Server {
  readonly log = vscode.window.createOutputChannel("Schemeflow", { log: true });
  private readonly statusEmitter = new vscode.EventEmitter<protocol.Status>();
  private readonly runningEmitter = new vscode.EventEmitter<boolean>();
  readonly onStatus = this.statusEmitter.event;
  readonly onRunningChange = this.runningEmitter.event;

  private client: LanguageClient | undefined;
  /** The last restart or stop. Each waits for the one before, so two servers never run at once. */
  private transition = Promise.resolve();

  constructor(private readonly extensionPath: string) {}

  restart(): Promise<void> {
    this.transition = this.stop().then(() => this.start());
    return this.transition;
  }

  stop(): Promise<void> {
    this.transition = this.transition.then(async () => {
      const client = this.client;
      this.client = undefined;
      await client?.dispose().catch((error: unknown) => {
        this.log.warn(`The server did not stop cleanly: ${String(error)}`);
      });
    });
    return this.transition;
  }

  async request<P, R, E>(
    type: RequestType<P, R, E>,
    params: RequestParam<P>,
    token?: vscode.CancellationToken,
  ): Promise<R> {
    await this.transition;
    if (!this.client?.isRunning()) {
      throw new Error('The schemeflow server is not running. Try "Schemeflow: Restart Server".');
    }
    return this.client.sendRequest(type, params, token);
  }

  async sendSettings(): Promise<void> {
    await this.transition;
    if (!this.client?.isRunning()) return;
    const settings = { schemeflow: serverSettings() };
    await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings });
  }

  private async start(): Promise<void> {
    try {
      this.client = this.createClient(findBinary(this.extensionPath));
      await this.client.start();
    } catch (error) {
      this.runningEmitter.fire(false);
      void this.reportFailure(error instanceof Error ? error.message : String(error));
    }
  }

  private createClient(command: string): LanguageClient {
    this.log.info(`Starting ${command}`);
    const client = new LanguageClient(
      "schemeflow",
      "Schemeflow",
      { command, args: ["lsp"] },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "scheme" })),
        initializationOptions: serverSettings,
        outputChannel: this.log,
        middleware: {
          // See indentation.ts.
          provideOnTypeFormattingEdits: () => [],
          sendRequest: async (type, params, token, next) => {
            const answer = await next(type, params, token);
            if (type === RenameRequest.type) tellDoubts(answer as WorkspaceEdit | null);
            return answer;
          },
        },
        markdown: {
          isTrusted: { enabledCommands: ["schemeflow.explain", "schemeflow.openLocation"] },
          supportHtml: false,
        },
      },
    );
    client.registerFeature(experimentalCapabilities);
    client.onNotification(protocol.status, (status) => {
      this.statusEmitter.fire(status);
    });
    client.onDidChangeState(({ newState }) => {
      this.runningEmitter.fire(newState === State.Starting || newState === State.Running);
    });
    return client;
  }

  private async reportFailure(message: string): Promise<void> {
    this.log.error(message);
    if (await vscode.window.showErrorMessage(message, "Open Settings")) {
      await vscode.commands.executeCommand("workbench.action.openSettings", "schemeflow.server.path");
    }
  }
}
