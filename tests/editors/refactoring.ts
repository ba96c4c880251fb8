// Scenarios for extracting, inlining, the quick fixes that edit code, and rename across files.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { basename, join } from "node:path";
import { code, countIs, holds, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { ATTEMPT, eventually } from "./workbench.ts";
import { write } from "./workspace.ts";

/** The most that the server reads of one file. */
const MAX_FILE_BYTES = 16 << 20;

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
  "racket/points.scm": "#lang racket\n(provide (struct-out point))\n(struct point (across))\n",
  "racket/plot.scm": '#lang racket\n(require (prefix-in p: "points.scm"))\n(p:point-across (p:point 1))\np:point?\n',
  "racket/discs.scm":
    "#lang racket\n(provide (except-out (all-defined-out) tau))\n(define tau 6)\n(define (girth r) (* tau r))\n",
  "racket/wheel.scm": '#lang racket\n(require "discs.scm")\n(define tau 1)\n(girth tau)\n',
  "scripts/tax.scm": "(define-module (tax) #:export (levy))\n(define levy 3)\n",
  "scripts/rates.scm": "(define-module (rates) #:export (toll))\n(define toll 3)\n",
  "scripts/invoice": "#!/usr/bin/guile -s\n!#\n(use-modules (tax))\n(display levy)\n",
  "recursive.scm": "(let ((down (lambda (n) (if (> n 0) (down (- n 1)) n))))\n  (down 3))\n",
  "parts/whole.scm": '(include "included.scm")\n(load "loaded.scm")\n',
  "parts/included.scm": "(display 1)\n",
  "parts/loaded.scm": "(display 2)\n",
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

async function allHold(names: (keyof typeof FILES)[], old: string, name: string): Promise<void> {
  for (const path of names) {
    await code.open(basename(path));
    await holds(FILES[path].toString().replaceAll(old, name));
  }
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
      await allHold(["private/doubled.scm", "private/report"], "ceiling-value", "most");
    },
  ],
  [
    "rename reaches an import in a script with no extension",
    "tax.scm",
    async () => {
      await rename("(define le^vy", "duty");
      await holds(FILES["scripts/tax.scm"].replaceAll("levy", "duty"));
      await allHold(["scripts/invoice"], "levy", "duty");
    },
  ],
  [
    "rename follows Racket's struct-out under prefix-in",
    "points.scm",
    async () => {
      await rename("(struct po^int", "spot");
      await holds(FILES["racket/points.scm"].replaceAll("point", "spot"));
      await code.open("plot.scm");
      await holds(FILES["racket/plot.scm"].replaceAll("p:point", "p:spot"));
    },
  ],
  [
    "rename follows Racket's except-out, and leaves an importer's own name",
    "discs.scm",
    async () => {
      await rename("(define t^au", "turn");
      await holds(FILES["racket/discs.scm"].replaceAll("tau", "turn"));
      await rename("(define (gi^rth", "rim");
      await holds(FILES["racket/discs.scm"].replaceAll("tau", "turn").replace("girth", "rim"));
      await allHold(["racket/wheel.scm"], "girth", "rim");
    },
  ],
  [
    "rename asks first when an importer is too large to read",
    "rates.scm",
    async () => {
      // It would put every other scenario's rename in doubt.
      const large = join(code.folder, "scripts/ledger.scm");
      write(large, `(use-modules (rates))\ntoll${"\n".repeat(MAX_FILE_BYTES)}`);
      try {
        await rename("(define to^ll", "duty");
        const preview = code.page.locator(".bulk-edit-panel");
        await shows(code.page.locator(".notifications-toasts"), /ledger\.scm may use `toll`, and was not read/);
        await shows(preview, /#:export[^]*\(define /);
        await countIs(preview.locator("input:checked"), 0);
        await preview.getByRole("button", { name: "Discard" }).click();
        await holds(FILES["scripts/rates.scm"]);
      } finally {
        rmSync(large);
      }
    },
  ],
  [
    "a let whose procedure calls itself becomes a letrec",
    "recursive.scm",
    async () => {
      await code.quickFix("(do^wn (- n", /^Change to letrec/);
      await holds(FILES["recursive.scm"].replace("let", "letrec"));
    },
  ],
  [
    "an include and a load lead to their files",
    "whole.scm",
    async () => {
      for (const name of ["included", "loaded"]) {
        await code.open("whole.scm");
        await code.menu(`"^${name}`, "Go to Definition");
        await code.editor.and(code.page.locator(`[data-uri$="/${name}.scm"]`)).waitFor();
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
