// Scenarios for hover links, Value Flow, the call graph and the expansion view, while their source changes.

import assert from "node:assert/strict";
import { code, countIs, flowView, holds, openGraph, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { ATTEMPT, eventually } from "./workbench.ts";

const CALLEES = Array.from({ length: 14 }, (_, index) => `a-procedure-with-a-name-that-is-rather-long-${index}`);

export const FILES = {
  "steps.scm": "(define (call thunk) (thunk))\n(define (one) 1)\n(call one)\n",
  "loops.scm": `(define (outer n)
  (let loop ((i n)) (if (< i 9) (loop (+ i 1)) (wide))))
(define (other n)
  (let loop ((i n)) (if (> i 0) (loop (- i 1)) i)))
(define (a-caller-with-a-name-that-is-rather-long-too) (wide))
(define (wide) ${CALLEES.map((name) => `(${name})`).join(" ")})
${CALLEES.map((name) => `(define (${name}) (newline))`).join("\n")}
(list (outer (read)) (other (read)) (a-caller-with-a-name-that-is-rather-long-too))
`,
  "literal.scm": '(define-syntax say (syntax-rules () ((_ e) (display e))))\n(say "a\tb")\n',
  "paged.scm": '(define-syntax all (syntax-rules () ((_ e ...) (list e ...))))\n\f\n(all "a\fb" #\\\f)\n',
};

export const scenarios: Scenario[] = [
  [
    "in an untitled document a hover's lambdas are links",
    "steps.scm",
    async () => {
      await code.command("File: New Untitled Text File");
      await code.editor.and(code.page.locator('[data-uri^="untitled:"]')).waitFor();
      await code.chooseLanguage("Scheme");
      await code.page.keyboard.insertText(FILES["steps.scm"]);
      await holds(FILES["steps.scm"]);
      await eventually(async () => {
        const hover = await code.hover("(^thunk))", (text) => {
          assert.match(text, /line 2/);
        });
        await hover.locator("a", { hasText: "line 2" }).click(ATTEMPT);
      });
      await shows(code.statusBar, /Ln 2, Col 1\b/);
    },
  ],
  [
    "Value Flow's steps follow their text through an edit",
    "steps.scm",
    async () => {
      await code.menu("(^thunk))", "Why Is This Value Here?");
      await shows(flowView(), /steps\.scm:3/);
      await code.click("^(define (call");
      await code.page.keyboard.insertText("'new\n'lines\n");
      await flowView().getByRole("treeitem").filter({ hasText: "steps.scm:5" }).first().click();
      await shows(code.statusBar, /Ln 5, Col \d+ \(\d+ selected\)/);
      await code.click("^(call one)");
      await press("Shift+End", "Delete");
      await shows(flowView(), /since edited/);
    },
  ],
  [
    "the call graph keeps its centre through an edit, and has one readable tab",
    "loops.scm",
    async () => {
      await code.click("(if (^> i 0)");
      const graph = await openGraph();
      const centre = graph.locator(".centre text");
      const centreIs = (pattern: RegExp): Promise<void> =>
        eventually(async () => {
          assert.match((await centre.textContent(ATTEMPT)) ?? "", pattern);
        });
      await centreIs(/^loop.*:4$/);
      await code.page.locator(".tab", { hasText: /^loops\.scm/ }).click();
      await code.click("^(define (outer");
      await code.page.keyboard.insertText("\n\n");
      await centreIs(/^loop.*:6$/);
      await code.click("(define (^wide)");
      await code.command("Schemeflow: Show Call Graph");
      await centreIs(/^wide$/);
      await countIs(code.page.locator(".tab", { hasText: "Calls in" }), 1);
      assert.ok(((await centre.boundingBox())?.height ?? 0) >= 12);
    },
  ],
  [
    "the expansion view keeps a form feed in a string and as a character",
    "paged.scm",
    async () => {
      await code.menu('(^all "a', "Expand Macro");
      const view = code.page.locator('.monaco-editor[data-uri^="schemeflow-expansion:"]');
      // The editor draws a form feed as its control picture.
      await shows(view, /\(list "a\u240cb" #\\xc\)/);
    },
  ],
  [
    "the expansion view keeps a tab in a string, and offers no command that needs a program",
    "literal.scm",
    async () => {
      const view = code.page.locator('.monaco-editor[data-uri^="schemeflow-expansion:"]');
      await code.menu('(^say "a', "Expand Macro");
      await shows(view, /\(display "a\\tb"\)/);
      await eventually(async () => {
        await press("Escape");
        await view
          .locator(".view-line")
          .last()
          .click({ ...ATTEMPT, button: "right" });
        await code.page.getByRole("menuitem", { name: /^Command Palette/ }).waitFor(ATTEMPT);
      });
      assert.equal(await code.page.getByRole("menuitem", { name: /Expand Macro|Why Is|Evaluate|Return/ }).count(), 0);
      await press("Escape");
    },
  ],
];
