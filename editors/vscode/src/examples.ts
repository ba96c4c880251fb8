// The walkthrough's examples.

import * as vscode from "vscode";

/** Opens an example as a new document, so that it can be changed freely. */
export async function openExample(extensionUri: vscode.Uri, name: string): Promise<void> {
  if (!/^[a-z]+$/.test(name)) return;
  const bytes = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(extensionUri, "dist", "examples", `${name}.scm`),
  );
  const document = await vscode.workspace.openTextDocument({
    language: "scheme",
    content: new TextDecoder().decode(bytes),
  });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}
