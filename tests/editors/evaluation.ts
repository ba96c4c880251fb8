// Scenarios for evaluating and running code.

import assert from "node:assert/strict";
import { code, countIs, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { ATTEMPT, eventually, textOf } from "./workbench.ts";

export const FILES = {
  "evaluated.scm": `(define (area x)
  (* x x))
(list (area 3) (+ 20 1))
(let spin () (spin))
(begin (display "printed") (area 'a))
`,
  "squared.scm": "(define (square x) (* x x))\n(square 4)\n(car (square 2))\n",
};

/** The results that stand beside the code. */
async function showsResult(pattern: RegExp): Promise<void> {
  await eventually(async () => {
    const spans = code.editor.locator(".view-line span span");
    const contents = await spans.evaluateAll((all) => all.map((span) => getComputedStyle(span, "::after").content));
    assert.match(contents.join("\n").replaceAll("\u00a0", " "), pattern);
  });
}

export const scenarios: Scenario[] = [
  [
    "forms are evaluated, interrupted and forgotten on a restart",
    "evaluated.scm",
    async () => {
      await code.click("(* ^x x)");
      await press("Alt+Enter");
      await showsResult(/✓/);
      await code.click("^(area 3)");
      await press("Control+Alt+C", "E");
      await showsResult(/⇒ 9/);
      await code.click("(+ ^20 1)");
      await press("Shift+ArrowRight", "F1");
      await code.page.locator(".quick-input-box input").fill(">Schemeflow: Evaluate Selection");
      await code.page.locator(".quick-input-list").getByText("Evaluate Selection").first().click();
      await showsResult(/⇒ 2"/);

      await code.click("(let ^spin");
      await press("Alt+Enter");
      await code.statusBar.getByText("Evaluating").click();
      await showsResult(/✗ interrupted/);
      await code.click("(^list (area");
      await press("Alt+Enter");
      await showsResult(/⇒ \(9 21\)/);

      await code.command("Schemeflow: Restart REPL");
      await code.click("(^list (area");
      await press("Alt+Enter");
      await showsResult(/✗ `area` is not defined/);
    },
  ],
  [
    "an evaluation's output is shown, and its error links to the source",
    "evaluated.scm",
    async () => {
      for (const marked of ["(* ^x x)", "(^begin"]) {
        await code.click(marked);
        await press("Alt+Enter");
      }
      const transcript = code.page.locator(".part.panel .view-lines");
      await shows(transcript, /printed\s+error: \*: expected a number, but got a\s+at \S+evaluated\.scm:2:3/);
      await showsResult(/✗ \*: expected a number/);
      const line = transcript.locator(".view-line", { hasText: "evaluated.scm:2:3" });
      await line
        .locator(".detected-link")
        .first()
        .click({ modifiers: ["Control"] });
      await shows(code.statusBar, /Ln 2, Col 3\b/);
    },
  ],
  [
    "a file is evaluated with each result beside its form",
    "macros.scm",
    async () => {
      await press("Control+Alt+C", "Enter");
      await showsResult(/⇒ 55[^]*⇒ \(1 1 2 3 5 8\)|⇒ \(1 1 2 3 5 8\)[^]*⇒ 55/);
      await code.screenshot("evaluate");
    },
  ],
  [
    "another Scheme's REPL gets the forms",
    "evaluated.scm",
    async () => {
      code.configure({ "schemeflow.repl.command": "guile -q", "schemeflow.codeLens.enabled": true });
      await code.editor.locator(".codelens-decoration a").first().waitFor();
      for (const marked of ["(* ^x x)", "(^list (area"]) {
        await code.click(marked);
        await press("Alt+Enter");
      }
      await shows(code.page.locator(".xterm-rows"), /\$1 = \(9 21\)/);
    },
  ],
  [
    "Run File shows the output, the values and an error",
    "squared.scm",
    async () => {
      await code.command("Schemeflow: Run File");
      const terminal = code.page.locator(".xterm-rows");
      await shows(terminal, /16\s[^]*squared\.scm:3:1: error: car[^]*Terminal will be reused/);
      assert.doesNotMatch(await textOf(terminal), /failed to launch/);
    },
  ],
  [
    "the walkthrough has pictures and opens an example",
    "events.scm",
    async () => {
      await code.command("Welcome: Open Walkthrough...");
      await code.page.locator(".quick-input-list").getByText("Get Started with Schemeflow").first().click();
      const picture = code.page.locator(".getting-started-media img");
      await eventually(async () => {
        assert.notEqual(await picture.evaluate((it) => (it as HTMLImageElement).naturalWidth), 0);
      });
      await code.screenshot("walkthrough");
      // The walkthrough redraws its steps, which can lose a click, and may take the focus back from the example.
      const example = code.page.locator('.editor-instance > .monaco-editor[data-uri^="untitled:"]').first();
      await eventually(async () => {
        await code.page.getByRole("button", { name: "Open the Example" }).first().click(ATTEMPT);
        await example.waitFor(ATTEMPT);
      });
      await countIs(example.locator(".squiggly-warning"), 2);
    },
  ],
];
