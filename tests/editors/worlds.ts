// Scenarios for fragments, and for the status bar's account of a file's world.

import assert from "node:assert/strict";
import { code, countIs, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";

export const FILES = {
  "parts/all.scm": '(for-each load (list "twice" "use-twice"))\n',
  "parts/twice.scm": "(define (apply-twice step start) (step (step start)))\n",
  "parts/use-twice.scm": "(define (bump n) (+ n 1))\n(display (apply-twice bump 0))\n",
  "plug-in.scm": "(editor-say (editor-line))\n",
};

export const scenarios: Scenario[] = [
  [
    "a fragment's parameter shows what another fragment passes",
    "twice.scm",
    async () => {
      await shows(code.statusBar, /any Scheme · fragment/);
      await code.hover("(^step (step", (text) => {
        assert.match(text, /bump/);
      });
    },
  ],
  [
    "the status bar names the world, and changes it",
    "plug-in.scm",
    async () => {
      const choose = async (world: string, choice: string): Promise<void> => {
        await code.statusBar.getByText(world).click();
        await code.page.locator(".quick-input-box input").fill(choice);
        await code.page.locator(".quick-input-list").getByText(choice).click();
      };
      await countIs(code.editor.locator(".squiggly-warning"), 1);
      await choose("any Scheme · program", "A host supplies names");
      await code.page.getByText("The names that the host supplies").waitFor();
      await code.page.locator(".quick-input-box input").fill("editor-*");
      await code.page.keyboard.press("Enter");
      await countIs(code.editor.locator(".squiggly-warning"), 0);
      await choose("any Scheme · hosted", "Guile");
      await choose("Guile · hosted", "Forget these choices");
      await shows(code.statusBar, /any Scheme · program/);
    },
  ],
];
