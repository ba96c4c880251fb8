// On Windows, AltGr arrives as Ctrl+Alt, so no default key may use both.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { code, holds, press } from "./scenario.ts";
import { PROJECT } from "./workspace.ts";

interface Manifest {
  contributes: { keybindings: { key: string; win?: string }[] };
}

await test("no key for Windows has Ctrl and Alt, or two commands", () => {
  const manifest = JSON.parse(readFileSync(join(PROJECT, "editors/vscode/package.json"), "utf8")) as Manifest;
  const keys = manifest.contributes.keybindings.map(({ key, win }) => win ?? key);
  assert.deepEqual(
    keys.filter((key) => key.includes("ctrl") && key.includes("alt")),
    [],
  );
  assert.equal(new Set(keys).size, keys.length);
});

await test("VS Code with the keys of Windows leaves AltGr alone, and edits by form", async (t) => {
  t.after(() => code.stop());
  const windows = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/140.0.0.0";
  await code.start({ "forms.scm": "(list (+ 1 2) 3)\n" }, ["--disable-workspace-trust"], windows);
  await code.open("forms.scm");
  await code.analysed();
  await code.click("(+ ^1");
  const steps: [string[], string][] = [
    // The first is how a Hungarian keyboard types a semicolon. If it barfed, the slurp would only undo that.
    [["Control+Alt+,", "Alt+."], "(list (+ 1 2 3))\n"],
    [["Alt+,"], "(list (+ 1 2) 3)\n"],
    [["Alt+Q", ","], "((list + 1 2) 3)\n"],
    [["Alt+Q", "."], "(list (+ 1 2) 3)\n"],
    [["Alt+Q", "W"], "(list (+ (1) 2) 3)\n"],
    [["Alt+Q", "X"], "(list (+ 1 2) 3)\n"],
    [["Alt+U", "Alt+D", "Alt+N", "Alt+N", "Alt+N", "Alt+B", "Alt+Q", "R"], "(list 2 3)\n"],
  ];
  for (const [keys, text] of steps) {
    await press(...keys);
    await holds(text);
  }
});
