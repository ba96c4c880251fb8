// Scenarios for typing, structural editing, snippets and macro expansion.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { code, countIs, holds, press, pressAtOnce, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";

const PROGRAM = `(define (sign n)
  (cond ((< n 0)
         'neg
         'pos)
        (else 'none)))
(define (count-opens text)
  (let loop ((rest (string->list text))
             (total 0))
    (cond ((null? rest) total)
          ((char=? (car rest) #\\()
           (loop (cdr rest) (+ total 1)))
          (else (loop (cdr rest) total)))))
(define sample "(a (b))")
(display (list (sign (read))
               (count-opens sample)))`;
/** A quick typist's pause between keys. */
const KEY_MS = 90;

export const FILES = {
  "typing.scm": "",
  "forms.scm": '(list (+ 1) ; one )\n      "t)wo" 3)\n',
  "backward.scm": "'(0 1 (2 3))\n",
  "margin.scm": "(define (f x)\n(if x\n1\n2))\n",
  "here.scm": '(display #<<END\n(unclosed "\nEND\n)\n',
};

export const scenarios: Scenario[] = [
  [
    "a program typed key by key ends as that program, with few squiggles on the way",
    "typing.scm",
    async () => {
      const keys = Array.from(PROGRAM.replaceAll(/^ +/gm, ""));
      const squiggles = code.editor.locator(".squiggly-error, .squiggly-warning, .squiggly-info");
      let marked = 0;
      for (const key of keys) {
        await code.page.keyboard.type(key);
        await sleep(KEY_MS);
        if ((await squiggles.count()) > 0) marked++;
      }
      await holds(PROGRAM);
      console.log(`${marked} of ${keys.length} keys showed a squiggle`);
      assert.ok(marked <= keys.length / 10);
      await code.page.keyboard.type("\n(car 1 2)");
      await squiggles.first().waitFor();
    },
  ],
  [
    "Enter indents, however soon the next key comes",
    "typing.scm",
    async () => {
      await code.page.keyboard.type("(list 1\n2\n(+ 3\n4))\n5");
      await holds("(list 1\n      2\n      (+ 3\n         4))\n5");
      await code.page.keyboard.type("\n(list 6\n");
      await shows(code.statusBar, /Ln 7, Col 7\b/);
    },
  ],
  [
    "the keys for structural editing move and edit by form",
    "forms.scm",
    async () => {
      const steps: [string[], string][] = [
        [["Control+Alt+."], '(list (+ 1 ; one )\n         "t)wo") 3)\n'],
        [["Control+Alt+,"], '(list (+ 1) ; one )\n      "t)wo" 3)\n'],
        [["Control+Alt+Shift+P"], '(list (+ (1)) ; one )\n      "t)wo" 3)\n'],
        [["Control+Alt+S"], '(list (+ 1) ; one )\n      "t)wo" 3)\n'],
        [["Control+Alt+P", "Control+Alt+R"], '(list 1 ; one )\n      "t)wo" 3)\n'],
        [["Control+Alt+]", "Control+Alt+]", "Control+Shift+Delete"], '(list 1 ; one )\n      "t)wo" )\n'],
      ];
      await code.click("(+ ^1)");
      for (const [keys, text] of steps) {
        await press(...keys);
        await holds(text);
      }
      // Up and down are used for the first time, and kill is not. Out of order, it would take the whole list.
      await pressAtOnce(
        { code: "KeyU", keyCode: 85, ctrlKey: true, altKey: true },
        { code: "KeyD", keyCode: 68, ctrlKey: true, altKey: true },
        { code: "Delete", keyCode: 46, ctrlKey: true, shiftKey: true },
      );
      await holds('( 1 ; one )\n      "t)wo" )\n');
    },
  ],
  [
    "the backward keys slurp, barf and kill",
    "backward.scm",
    async () => {
      await code.click("(2 ^3)");
      await press("Control+Alt+Shift+Comma");
      await holds("'(0 (1 2 3))\n");
      await press("Control+Alt+Shift+Period");
      await holds("'(0 1 (2 3))\n");
      await press("Control+Alt+Shift+Backspace");
      await holds("'(0 1 ( 3))\n");
    },
  ],
  [
    "Tab re-indents the list",
    "margin.scm",
    async () => {
      await code.click("(define^ (f x)");
      await press("Tab");
      await holds("(define (f x)\n  (if x\n      1\n      2))\n");
    },
  ],
  [
    "a here-string's text holds no brackets",
    "here.scm",
    async () => {
      await countIs(code.editor.locator("[class*=bracket-highlighting]"), 2);
      assert.equal(await code.editor.locator(".unexpected-closing-bracket").count(), 0);
    },
  ],
  [
    "a snippet writes a record type",
    "typing.scm",
    async () => {
      await code.page.keyboard.type("defrecord", { delay: KEY_MS });
      await code.page
        .locator(".suggest-widget")
        .getByRole("option", { name: /^defrecord/ })
        .click();
      await code.page.keyboard.type("box", { delay: KEY_MS });
      await press("Tab");
      await code.page.keyboard.type("item", { delay: KEY_MS });
      await holds("(define-record-type box\n  (make-box item)\n  box?\n  (item box-item))");
    },
  ],
  [
    "a macro shows its rules, and expands in a read-only view",
    "macros.scm",
    async () => {
      await code.hover("(^swap! saved next)", (text) => {
        assert.match(text, /syntax-rules[^]*\(set! b saved\)/);
      });
      const view = code.page.locator('.monaco-editor[data-uri^="schemeflow-expansion:"]');
      await code.click("(^repeat n");
      await code.command("Schemeflow: Expand Macro One Step");
      await shows(view, /after one step[^]*\(do [^]*\(swap! saved next\)/);
      await code.menu("(^repeat n", "Expand Macro");
      await shows(view, /fully expanded[^]*\(let \(\(saved\.1 saved\)\)/);
      await code.screenshot("expand");
      await view.locator(".view-line").first().click();
      await code.page.keyboard.type("x");
      await code.page
        .getByText(/Cannot edit in read-only editor/)
        .first()
        .waitFor();
    },
  ],
];
