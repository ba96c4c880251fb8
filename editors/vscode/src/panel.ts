// Opens a page of webview/ beside the editor.

import * as vscode from "vscode";

export const PICTURE = `
  <main id="frame">
    <svg id="picture">
      <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">
        <path d="M0 0L8 4L0 8z"/>
      </marker>
      <g id="drawing"/>
    </svg>
  </main>`;

interface Page {
  type: string;
  title: string;
  /** Of its script and its style sheet. */
  name: string;
  body: string;
}

/** No program text is part of the page: it arrives by message and is only ever set as text. */
export function openPanel(extensionUri: vscode.Uri, { type, title, name, body }: Page): vscode.WebviewPanel {
  const assets = vscode.Uri.joinPath(extensionUri, "dist");
  const options = { enableScripts: true, localResourceRoots: [assets] };
  const panel = vscode.window.createWebviewPanel(type, title, vscode.ViewColumn.Beside, options);
  const { webview } = panel;
  const asset = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, file)).toString();
  const policy = `default-src 'none'; script-src ${webview.cspSource}; style-src ${webview.cspSource}`;
  webview.html = `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${asset(`${name}.css`)}">
  </head>
  <body>
    ${body}
    <script src="${asset(`${name}.js`)}"></script>
  </body>
</html>`;
  return panel;
}
