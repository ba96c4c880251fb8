import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Workbench, eventually } from "./workbench.ts";

await test("VS Code evaluates, debugs, and starts the server that a workspace names, only once the workspace is trusted", async (t) => {
  const code = new Workbench();
  t.after(() => code.stop());
  await code.start({ "own-server": '#!/bin/sh\ntouch "$0.started"\n' }, []);
  const ownServer = join(code.folder, "own-server");
  code.configure({ "schemeflow.server.path": ownServer });
  await code.page.reload();
  await code.statusBar.getByText("Restricted Mode").waitFor();

  await code.open("shipping.scm");
  await code.editor.locator(".squiggly-warning").first().waitFor();
  await code.screenshot("untrusted");
  assert.equal(existsSync(`${ownServer}.started`), false);
  await code.page.keyboard.press("F1");
  const commands = code.page.locator(".quick-input-list");
  await code.page.locator(".quick-input-box input").fill(">Schemeflow: E");
  await commands.getByText("Expand Macro One Step").waitFor();
  assert.equal(await commands.getByText("Evaluate").count(), 0);
  await code.page.locator(".quick-input-box input").fill(">Schemeflow: Debug File");
  await commands.getByText("Expand Macro One Step").waitFor({ state: "hidden" });
  assert.equal(await commands.getByText("Schemeflow: Debug File").count(), 0);
  await code.page.keyboard.press("Escape");
  await code.click("(^define");
  await code.page.keyboard.press("F5");
  const question = code.page.locator(".monaco-dialog-box").filter({ hasText: /trust/i });
  await question.getByRole("button", { name: "Cancel" }).click();
  assert.equal(await code.page.locator(".debug-toolbar").isVisible(), false);

  await code.command("Workspaces: Manage Workspace Trust");
  await code.page
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await eventually(() => {
    assert.ok(existsSync(`${ownServer}.started`));
  });
});
