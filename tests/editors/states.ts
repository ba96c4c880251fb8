// Scenarios for the panel of abstract states.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { FrameLocator } from "playwright-core";
import { code, countIs, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { ATTEMPT, eventually } from "./workbench.ts";
import { PROJECT } from "./workspace.ts";

const INTERPRETER = readFileSync(join(PROJECT, "examples/interpreter.scm"), "utf8");
const CALLS = Array.from({ length: 40 }, (_, index) => `(same ${index})`);

export const FILES = {
  "planted.scm": INTERPRETER.replace("(left x) (right x)", "(left x) right"),
  "stepping.scm": `(import (scheme base))\n(define (same x) x)\n${CALLS.join("\n")}`,
  "unseen.scm": '(import (scheme base) (scheme load) (scheme read))\n(define (same x) x)\n(same "<img src=x>")\n(load (read))\n',
};

async function openStates(marked: string): Promise<FrameLocator> {
  await code.menu(marked, "Show Abstract States");
  const panel = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await panel.locator(".centre").waitFor();
  return panel;
}

async function choose(panel: FrameLocator, control: string): Promise<void> {
  await eventually(async () => {
    const value = await panel.locator("#chooser option", { hasText: control }).first().getAttribute("value", ATTEMPT);
    await panel.locator("#chooser").selectOption(value, ATTEMPT);
  });
}

async function setK(panel: FrameLocator, k: number): Promise<void> {
  await panel.locator("#k").fill(String(k));
  await panel.locator("#k").press("Enter");
}

export const scenarios: Scenario[] = [
  [
    "a state shows its parts and selects its source, also after an edit",
    "precision.scm",
    async () => {
      const panel = await openStates("(define (^checked");
      await shows(panel.locator(".control"), /^enter checked/);
      await shows(panel.locator(".environment"), /hook ↦ hook@10:20/);
      await shows(panel.locator(".store"), /hook@10:20 ↦ \(lambda \(\)\).*"starting"/);
      await shows(panel.locator(".continuation"), /\(checked .* at 13:20\s+\(run-service\) at 17:8\s+halt/);
      await panel.locator(".centre").click();
      await press("ArrowDown");
      await shows(panel.locator(".collected"), /^hook@10:20$/);
      await code.screenshot("state-collected");
      await code.page.locator(".tab", { hasText: /^precision\.scm/ }).click();
      await shows(code.statusBar, /Ln 12, Col 14 \(9 selected\)/);
      await press("Control+Home", "Enter");
      await shows(panel.locator(".collected"), /^hook@11:20$/);
    },
  ],
  [
    "the state graph's switches merge two calls and part them",
    "precision.scm",
    async () => {
      const panel = await openStates("(define (^checked");
      const entries = panel.locator(".node", { hasText: "enter checked" });
      await countIs(entries, 2);
      await entries.last().click();
      await panel.locator("#gc").uncheck();
      await shows(panel.locator(".store"), /hook@10:20 many ↦ .*"starting" or .*"stopping"/);
      await panel.locator("#store").selectOption("global");
      await countIs(panel.locator("#gc:disabled"), 1);
      await panel.locator("#stack").selectOption("finite");
      await countIs(entries, 1);
      await shows(panel.locator(".from"), /at 13:20[^]*at 14:19/);
      await code.screenshot("states");
      await setK(panel, 1);
      await countIs(entries, 2);
      await shows(panel.locator(".environment"), /hook ↦ hook@10:20\[14:19\]/);
    },
  ],
  [
    "a large state graph is drawn in part, and so is one without fuel",
    "stepping.scm",
    async () => {
      const panel = await openStates("(define (^same");
      await shows(panel.locator("#summary"), /^Showing 60 of 122 states/);
      await countIs(panel.locator(".finish"), 0);
      await choose(panel, "finish");
      await countIs(panel.locator(".centre.finish"), 1);
      code.configure({ "schemeflow.machine.fuel": 100 });
      await shows(panel.locator("#summary"), /Unfinished: the machine ran out of fuel/);
    },
  ],
  [
    "a state graph ends at unknown code, and shows program text as text",
    "unseen.scm",
    async () => {
      const panel = await openStates("(define (^same");
      await shows(panel.locator("#summary"), /Unfinished: .* cannot see into/);
      await countIs(panel.locator(".node.unknown"), 1);
      await choose(panel, "enter same");
      await shows(panel.locator(".store"), /"<img src=x>"/);
      assert.equal(await panel.locator("img, image").count(), 0);
    },
  ],
  [
    "a state graph leads to a bug in the interpreter",
    "planted.scm",
    async () => {
      const panel = await openStates("(define (^divide");
      await setK(panel, 1);
      await shows(panel.locator("#summary"), /^(?!.*Unfinished).*states/);
      await choose(panel, "stop at (operate");
      await shows(panel.locator(".operands"), /\(\+ z \.\.\.\)\s+1.*\s+\(lambda \(x\)\) in compile/);
      await code.screenshot("state-bug");
      await code.page.locator(".tab", { hasText: /^planted\.scm/ }).click();
      await shows(code.statusBar, /Ln 36, .*\(24 selected\)/);
    },
  ],
];
