// Registers commands so that their keys take effect in the order in which they are pressed.

import * as vscode from "vscode";

export type Commands = Record<string, (...args: never[]) => unknown>;

const REHEARSAL = Symbol("rehearsal");

/**
 * VS Code delays a command's first use until it has asked the extension host to activate it, and does not delay later
 * ones. So "down, kill" could run as "kill, down". A first use that does nothing gets the delay over with.
 */
export function registerCommands(commands: Commands): vscode.Disposable[] {
  return Object.entries(commands).map(([name, run]) => {
    const id = `schemeflow.${name}`;
    const registration = vscode.commands.registerCommand(id, (...args: never[]) =>
      (args as unknown[])[0] === REHEARSAL ? undefined : run(...args),
    );
    void vscode.commands.executeCommand(id, REHEARSAL);
    return registration;
  });
}
