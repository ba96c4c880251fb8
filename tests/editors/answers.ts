// Scenarios for how answers read: hovers, hints, signature help and completion.

import assert from "node:assert/strict";
import { code, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { textOf } from "./workbench.ts";

const ARMS = Array.from({ length: 13 }, (_, index) => `((${index}) (lambda (x) (list ${index} x)))`);

export const FILES = {
  "many.scm": `(define (use many one) (many (one 1)))
(define (single) (lambda (x) (+ x 1)))
(define (pick n) (case n ${ARMS.join(" ")} (else car)))
(use (pick (read)) (single))
`,
};

export const scenarios: Scenario[] = [
  [
    "lambdas are named by their holders, many are grouped, and only a short hint shows",
    "many.scm",
    async () => {
      await shows(code.editor, /\(many \(one\s*→ lambda in single/);
      await code.hover("(^one 1)", (text) => {
        assert.match(text, /in single\s*: \(\+ x 1\)/);
      });
      await code.hover("(^many (one", (text) => {
        assert.match(text, /13 lambdas in pick/);
      });
    },
  ],
  [
    "an import completes its library's names, data gets no builtins, and let has a signature",
    "typing.scm",
    async () => {
      const suggestions = code.page.locator(".suggest-widget");
      await code.page.keyboard.type("(import (scheme base) (only (shop cart) perc");
      await press("Control+Space");
      await shows(suggestions, /percent-off/);
      await press("Escape", "End");
      await code.page.keyboard.type("\n(list 'negation 'neg");
      await press("Control+Space");
      await shows(suggestions, /negation/);
      assert.doesNotMatch(await textOf(suggestions), /negative\?/);
      await press("Escape", "End");
      await code.page.keyboard.type("\n(let ((x 1) ");
      await press("Control+Shift+Space");
      await shows(code.page.locator(".parameter-hints-widget"), /\(let \(\(name value\) \.\.\.\) body \.\.\.\)/);
    },
  ],
];
