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
  "my work/moved.scm": "(define (first-of x)\n  (car x))\n(first-of 1)\n",
  "fees/fees.sld": `(define-library (fees)
  (import (scheme base))
  (export fee)
  (begin
    (define base 10)
    (define (fee n) (+ base n))))
`,
  "fees/bill.scm": "(import (scheme base) (fees))\n(fee 1)\n",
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

/** Follows the transcript's last link that has this text. */
async function followLink(text: string, position: RegExp): Promise<void> {
  const line = code.page.locator(".part.panel .view-line", { hasText: text }).last();
  await eventually(async () => {
    await line
      .locator(".detected-link")
      .last()
      .click({ ...ATTEMPT, modifiers: ["Control"] });
    await code.statusBar.getByText(position).waitFor(ATTEMPT);
  });
}

export const scenarios: Scenario[] = [
  [
    "an error's link follows a definition that has moved, in a path with spaces",
    "moved.scm",
    async () => {
      await code.command("Schemeflow: Evaluate File");
      await showsResult(/✗ car/);
      await code.click("^(define (first-of");
      await press("Enter", "Enter");
      await followLink("moved.scm:2:3", /Ln 4, Col 3\b/);
      await code.click("(^first-of 1)");
      await press("Alt+Enter");
      await followLink("moved.scm:4:3", /Ln 4, Col 3\b/);
    },
  ],
  [
    "an error's link leads into an untitled document",
    "evaluated.scm",
    async () => {
      await code.command("File: New Untitled Text File");
      await code.editor.and(code.page.locator('[data-uri^="untitled:"]')).waitFor();
      await code.chooseLanguage("Scheme");
      await code.page.keyboard.insertText("\n(list (cdr 1))\n");
      await press("Control+Alt+C", "Enter");
      await showsResult(/✗ cdr/);
      await followLink("Untitled-", /Ln 2, Col 7\b/);
    },
  ],
  [
    "Evaluate File uses an unsaved library, and a form in a library is evaluated there",
    "fees.sld",
    async () => {
      await code.click("base ^10");
      await code.page.keyboard.insertText("2");
      await shows(code.editor, /base 210/);
      await code.open("bill.scm");
      await press("Control+Alt+C", "Enter");
      await showsResult(/⇒ 211/);
      await code.open("fees.sld");
      await code.click("base ^210");
      await code.page.keyboard.insertText("3");
      await press("Alt+Enter");
      await showsResult(/✓/);
      await code.click("(+ ^base n)");
      await press("Control+Alt+C", "E");
      await showsResult(/⇒ 3210/);
      await code.open("bill.scm");
      await code.click("(^fee 1)");
      await press("Alt+Enter");
      await showsResult(/⇒ 3211/);
    },
  ],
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
