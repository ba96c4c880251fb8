// Scenarios for extracting, inlining, the quick fixes that edit code, and rename across files.

import assert from "node:assert/strict";
import { code, holds, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { ATTEMPT, eventually } from "./workbench.ts";

const TWIN = "(library (twin) (export double) (import (rnrs))\n  (define (double n) (* 2 n)))\n";
const REPEAT = "(define-syntax repeat\n  (syntax-rules () ((_ n body ...) (begin n body ...))))\n";

export const FILES = {
  "extract.scm": "(define (area r)\n  (display\n   (* r r)\n   ))\n",
  "inline.scm": "(define (square n) (* n n))\n(let ((side 3)) ; metres\n  (display (square side)))\n",
  "effect.scm": "(let ((line (read)))\n  (list line line))\n",
  "unused.scm": "(import (scheme base) (scheme char))\n(define (idle) 1)\n(let ((spare 1) (n 2))\n  (make-list n))\n",
  "arm.scm":
    "(define (f)\n  (if (null? '(1)) 'never)\n  (if (pair? '(1))\n      ;; Always.\n      (list 1\n            2)\n      'no))\n(f)\n",
  "lacking.scm": "(import (scheme base)\n        (scheme cxr)) ; lists\n(display (caddr '(1 2 3)))\n",
  "unclosed.scm": "(let ((a 1)\n      (b (+ a 1))\n  (list a b))\n",
  "hidden.scm": "(list 1 #;(old 2) 3)\n",
  "tabs.scm": "(list 1\n2)\n(list 3\n4)\n",
  "tags.scm": "(import (scheme base) (scheme read) (twin))\n(case (read)\n  ((ripe) (double 1))\n  (else 'ripe))\n",
  "twin.sls": TWIN,
  "twin.guile.sls": TWIN,
  "private/limits.scm": "(define-module (limits))\n(define ceiling-value 21)\n",
  "private/doubled.scm": "(write (* 2 (@@ (limits) ceiling-value)))\n",
  "private/report": "#!/usr/bin/env guile\n!#\n(display (@@ (limits) ceiling-value))\n",
  "bodies.scm": `${REPEAT}(repeat 2\n(locked 'door\n(newline)))\n`,
  "legacy.scm": "(define-module (legacy) #:export (price))\n(define price 1)\n",
  "latin.scm": Buffer.from('; coding: latin-1\n(use-modules (legacy))\n(list "é" price)\n', "latin1"),
};

async function rename(marked: string, name: string): Promise<void> {
  await eventually(async () => {
    await code.click(marked);
    await press("F2");
    await code.page.locator(".rename-box input").fill(name, ATTEMPT);
  });
  await press("Enter");
}

export const scenarios: Scenario[] = [
  [
    "a selection is extracted to a procedure",
    "extract.scm",
    async () => {
      await code.quickFix("^(* r r)", /^Extract to a procedure/, ["Shift+End"]);
      await holds("(define (extracted r)\n  (* r r))\n\n(define (area r)\n  (display\n   (extracted r)\n   ))\n");
    },
  ],
  [
    "a selection is extracted to a let",
    "extract.scm",
    async () => {
      await eventually(async () => {
        await press("Escape");
        await code.click("^(* r r)");
        await code.command("Schemeflow: Extract Selection", ["End", "Shift+Home"]);
        await code.chooseAction(/^Extract to a let/);
      });
      await holds("(define (area r)\n  (let ((value (* r r)))\n    (display\n     value\n     )))\n");
    },
  ],
  [
    "a procedure and a variable are inlined",
    "inline.scm",
    async () => {
      await code.quickFix("(sq^uare side)", /^Inline square/);
      await holds("(let ((side 3)) ; metres\n  (display (* side side)))\n");
      await code.quickFix("((si^de 3)", /^Inline side/);
      await holds("; metres\n(display (* 3 3))\n");
    },
  ],
  [
    "a refactoring that is refused says why",
    "effect.scm",
    async () => {
      await eventually(async () => {
        await press("Escape");
        await code.click("((li^ne (read");
        await code.command("Schemeflow: Inline Variable or Procedure");
        await code.editor.getByText(/may have an effect/).waitFor(ATTEMPT);
      });
      await press("Escape");
      await holds(FILES["effect.scm"]);
    },
  ],
  [
    "an unused import, procedure and binding are removed",
    "unused.scm",
    async () => {
      await code.quickFix("(scheme ch^ar)", /^Remove this import/);
      await holds(FILES["unused.scm"].replace(" (scheme char)", ""));
      await code.quickFix("(id^le)", /^Remove idle/);
      await holds("(import (scheme base))\n(let ((spare 1) (n 2))\n  (make-list n))\n");
      await code.quickFix("(sp^are 1)", /^Remove spare/);
      await holds("(import (scheme base))\n(let ((n 2))\n  (make-list n))\n");
    },
  ],
  [
    "a live arm keeps its comment, and a dead statement leaves nothing",
    "arm.scm",
    async () => {
      await code.quickFix("'n^o))", /^Replace/);
      await holds("(define (f)\n  (if (null? '(1)) 'never)\n  ;; Always.\n  (list 1\n        2))\n(f)\n");
      await code.quickFix("'ne^ver", /^Replace/);
      await holds("(define (f)\n  ;; Always.\n  (list 1\n        2))\n(f)\n");
    },
  ],
  [
    "an added import leaves a comment on its line",
    "lacking.scm",
    async () => {
      await code.quickFix("(dis^play", /^Import \(scheme write\)/);
      await holds(FILES["lacking.scm"].replace("(scheme cxr)", "(scheme cxr) (scheme write)"));
    },
  ],
  [
    "a missing closer is put in, and a let becomes a let*",
    "unclosed.scm",
    async () => {
      await code.quickFix("^(let", /^Close the form/);
      await holds("(let ((a 1)\n      (b (+ a 1)))\n  (list a b))\n");
      await code.quickFix("(+ ^a 1)", /^Change to let\*/);
      await holds("(let* ((a 1)\n       (b (+ a 1)))\n  (list a b))\n");
    },
  ],
  [
    "raise drops no live code from inside a datum comment",
    "hidden.scm",
    async () => {
      await code.click("(old ^2)");
      // Steps run in order, so the raise is over once the move shows.
      await press("Control+Alt+P", "Control+Alt+R", "Control+Alt+U");
      await shows(code.statusBar, /Ln 1, Col 1\b/);
      await holds(FILES["hidden.scm"]);
    },
  ],
  [
    "Tab indents a top-level form from either end",
    "tabs.scm",
    async () => {
      await press("Control+Home", "Tab");
      await holds("(list 1\n      2)\n(list 3\n4)\n");
      await shows(code.statusBar, /Ln 1, Col 1\b/);
      await eventually(async () => {
        await code.click("^4)");
        await press("End", "Tab");
        assert.equal(await code.text(), "(list 1\n      2)\n(list 3\n      4)\n");
      });
    },
  ],
  [
    "a tag's references are found, and an import leads to its file",
    "tags.scm",
    async () => {
      await code.menu("'ri^pe", "Go to References");
      await shows(code.editor.locator(".peekview-widget .ref-tree"), /\(ripe\)[^]*'ripe/);
      await press("Escape");
      await code.menu("(tw^in)", "Go to Definition");
      await code.editor.and(code.page.locator('[data-uri$="/twin.sls"]')).waitFor();
    },
  ],
  [
    "rename names a closed file that is not UTF-8",
    "legacy.scm",
    async () => {
      await rename("(define pr^ice", "cost");
      await code.page.getByText("latin.scm is not in UTF-8").first().waitFor();
      await holds(FILES["legacy.scm"]);
    },
  ],
  [
    "rename reaches a private name in a script and in a file that names no Scheme",
    "limits.scm",
    async () => {
      await rename("(define ceil^ing", "most");
      await holds(FILES["private/limits.scm"].replace("ceiling-value", "most"));
      for (const name of ["doubled.scm", "report"] as const) {
        await code.open(name);
        await holds(FILES[`private/${name}`].replace("ceiling-value", "most"));
      }
    },
  ],
  [
    "formatting indents a macro's body, and a form that the settings name",
    "bodies.scm",
    async () => {
      code.configure({ "schemeflow.indent": { locked: 1 } });
      await eventually(async () => {
        await code.command("Format Document");
        assert.equal(await code.text(), `${REPEAT}(repeat 2\n  (locked 'door\n    (newline)))\n`);
      });
    },
  ],
  [
    "rename reaches a library's twin",
    "twin.sls",
    async () => {
      await rename("(define (dou^ble", "twice");
      await holds(TWIN.replaceAll("double", "twice"));
      await code.open("twin.guile.sls");
      await holds(TWIN.replaceAll("double", "twice"));
    },
  ],
];
