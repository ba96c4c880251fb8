import assert from "node:assert/strict";
import { test } from "node:test";
import type { Locator } from "playwright-core";
import * as answers from "./answers.ts";
import * as debugging from "./debugging.ts";
import * as editing from "./editing.ts";
import * as evaluation from "./evaluation.ts";
import * as permissions from "./permissions.ts";
import * as refactoring from "./refactoring.ts";
import { code, countIs, flowView, openGraph, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import * as states from "./states.ts";
import * as views from "./views.ts";
import { ATTEMPT, eventually } from "./workbench.ts";
import * as worlds from "./worlds.ts";

const MARKUP = "<img src=x> [a](command:b)";
const FILES = {
  "markup.scm": `(define (|${MARKUP}|) 1)\n(define (call thunk) (thunk))\n(call |${MARKUP}|)\n`,
  "lexical.scm": '(list #\\( #\\) #\\" \'|a)| "b)\\"" #| ) #| ) |# ) |# #;(c #\\) (d)) #xff 1/2 #t) ; )\n',
  ...answers.FILES,
  ...debugging.FILES,
  ...editing.FILES,
  ...evaluation.FILES,
  ...refactoring.FILES,
  ...states.FILES,
  ...views.FILES,
  ...worlds.FILES,
};

const scenarios: Scenario[] = [
  [
    "hover lists the possible lambdas",
    "events.scm",
    async () => {
      const hover = await code.hover("(^handler payload)", (text) => {
        assert.match(text, /greet/);
        assert.match(text, /_payload/);
        assert.doesNotMatch(text, /unknown/);
      });
      await hover.getByText("line 26").click();
      await shows(code.statusBar, /Ln 26,/);
    },
  ],
  [
    "a call leads to its possible returns",
    "shipping.scm",
    async () => {
      await code.menu("(case (^zone country)", "Go to Possible Returns");
      const results = code.editor.locator(".peekview-widget .referenceMatch .highlight");
      await eventually(async () => {
        assert.deepEqual(await results.allInnerTexts(), ["'domestic", "'abroad"]);
      });
    },
  ],
  [
    "a return leads to its return site",
    "shipping.scm",
    async () => {
      await code.menu("'^domestic 'abroad", "Go to Return Sites");
      await shows(code.statusBar, /Ln 12, Col 9\b/);
    },
  ],
  [
    "a dead arm is reported until an edit revives it",
    "shipping.scm",
    async () => {
      await countIs(code.editor.locator(".squiggly-warning"), 2);
      await code.hover("((^overseas)", (text) => {
        assert.match(text, /unreachable-branch/);
      });
      await code.screenshot("dead-arm");
      await code.hover("(^rate weight)", (text) => {
        assert.match(text, /flat-rate[^]*by-weight/);
      });
      await code.screenshot("hover");
      await code.click("(if ^rate");
      await code.page.keyboard.press("Shift+End");
      await code.page.keyboard.insertText("(> weight 3)");
      await countIs(code.editor.locator(".squiggly-warning"), 1);
    },
  ],
  [
    "a quick fix replaces an if by its live arm",
    "shipping.scm",
    async () => {
      await code.quickFix("        ^0)))", /^Replace/);
      await countIs(code.editor.locator(".view-line", { hasText: /\(if\srate/ }), 0);
      await shows(code.editor, /\(rate.* weight\)\)\)/);
    },
  ],
  [
    "a finding is explained",
    "shipping.scm",
    async () => {
      await code.quickFix("        ^0)))", /^Explain/);
      await shows(flowView(), /flat-rate/);
    },
  ],
  [
    "a library shows its callers' lambdas, and why leads into a caller",
    "cart.sld",
    async () => {
      const hover = await code.hover("(map ^discount prices)", (text) => {
        assert.match(text, /price\)[^]*Other importers may pass anything/);
      });
      await hover.getByText("why?").first().click();
      await flowView().getByText("passed to `total`").click();
      await code.editor.and(code.page.locator('[data-uri$="/checkout.scm"]')).waitFor();
      await code.screenshot("callers");
    },
  ],
  [
    "a why link explains a value step by step",
    "events.scm",
    async () => {
      await eventually(async () => {
        const hover = await code.hover("(^handler payload)", (text) => {
          assert.match(text, /why\?/);
        });
        await hover.locator("li", { hasText: "greet" }).getByText("why?").click(ATTEMPT);
        await flowView().waitFor(ATTEMPT);
      });
      await shows(flowView(), /What reaches handler[^]*greet[^]*events\.scm:21[^]*events\.scm:30[^]*events\.scm:18/);
      await flowView().getByRole("treeitem").filter({ hasText: "events.scm:30" }).first().click();
      await shows(code.statusBar, /Ln 30,/);
    },
  ],
  [
    "a lambda is followed to where it goes",
    "shipping.scm",
    async () => {
      await code.menu("(define (^by-weight", "Where Does This Lambda Go?");
      await flowView().getByRole("treeitem").filter({ hasText: "shipping.scm:22" }).first().waitFor();
    },
  ],
  [
    "the call graph is drawn, filtered and clicked",
    "interpreter.scm",
    async () => {
      await code.page.keyboard.press("Control+End");
      // The editor may still be scrolling.
      await eventually(async () => {
        await code.click("(define (^calculate");
        await code.statusBar.getByText("Ln 38,").waitFor(ATTEMPT);
      });
      const graph = await openGraph();
      assert.equal(await graph.locator(".centre text").textContent(), "calculate");
      assert.equal(await graph.locator(".node", { hasText: "find-operator" }).count(), 0);
      assert.notEqual(await graph.locator(".edge.indirect").count(), 0);
      await code.screenshot("graph");
      await graph.getByRole("button", { name: "Show all" }).click();
      await countIs(graph.locator(".node", { hasText: "find-operator" }), 1);
      await graph.locator("#filter").fill("find-operator");
      await countIs(graph.locator(".node", { hasText: "calculate" }), 0);
      await graph.locator(".node", { hasText: "find-operator" }).first().click();
      await shows(code.statusBar, /Ln 22,/);
    },
  ],
  [
    "rename crosses files and keeps the prefix",
    "checkout.scm",
    async () => {
      await eventually(async () => {
        await code.click("(cart:to^tal");
        await code.page.keyboard.press("F2");
        await code.page.locator(".rename-box input").fill("sum", ATTEMPT);
      });
      await code.page.keyboard.press("Enter");
      await shows(code.editor, /\(cart:sum /);
      await code.open("cart.sld");
      await code.analysed();
      await shows(code.editor, /\(export sum percent-off\)/);
      await shows(code.editor, /\(define \(sum prices/);
    },
  ],
  [
    "settings apply without a restart",
    "precision.scm",
    async () => {
      const hoverOnStart = (lambdas: number): Promise<Locator> =>
        code.hover("(list (^on-start)", (text) => {
          assert.equal(text.match(/line 1[34]/g)?.length, lambdas);
        });
      await hoverOnStart(1);
      code.configure({ "schemeflow.engine": "solver", "schemeflow.codeLens.enabled": true });
      await code.analysed("ready (quick analysis)");
      await hoverOnStart(2);
      await code.editor.locator(".codelens-decoration a").first().click();
      await code.editor.locator(".peekview-widget").waitFor();
      code.configure({ "schemeflow.engine": "machine", "schemeflow.machine.fuel": 1 });
      await code.analysed("ready (less precise)");
    },
  ],
  [
    "parentheses in characters, symbols and comments are not brackets",
    "lexical.scm",
    async () => {
      await countIs(code.editor.locator("[class*=bracket-highlighting]"), 2);
      assert.equal(await code.editor.locator(".unexpected-closing-bracket").count(), 0);
    },
  ],
  ...answers.scenarios,
  ...debugging.scenarios,
  ...editing.scenarios,
  ...evaluation.scenarios,
  ...refactoring.scenarios,
  ...states.scenarios,
  ...views.scenarios,
  ...worlds.scenarios,
  ...permissions.scenarios,
  [
    "program text stays text",
    "markup.scm",
    async () => {
      const hover = await code.hover("(^thunk))", (text) => {
        assert.ok(text.includes(MARKUP), text);
      });
      assert.equal(await hover.locator('img, a[data-href^="command:b"]').count(), 0);
      await code.menu("(^thunk))", "Why Is This Value Here?");
      await flowView().getByText(MARKUP).first().waitFor();
      assert.equal(await flowView().locator("img").count(), 0);
      await code.open("markup.scm");
      const graph = await openGraph();
      await graph.locator("text", { hasText: MARKUP }).waitFor();
      assert.equal(await graph.locator("img, image, a").count(), 0);
    },
  ],
  [
    "a missing server is named, and a restart is logged",
    "events.scm",
    async () => {
      code.configure({ "schemeflow.server.path": `${code.folder}/absent` });
      await shows(code.page.locator(".notifications-toasts"), /server was not found at/);
      await code.analysed("stopped");
      await code.screenshot("missing-server");
      code.configure({});
      await code.analysed();
      await code.command("Schemeflow: Restart Server");
      await code.command("Schemeflow: Show Log");
      await shows(code.page.locator(".part.panel .view-lines"), /not found[^]*Starting[^]*Starting/);
    },
  ],
];

await test("VS Code", async (t) => {
  t.after(() => code.stop());
  await code.start(FILES, ["--disable-workspace-trust"]);
  const wanted = new RegExp(process.env.SCENARIO ?? "");
  for (const [name, file, run] of scenarios.filter(([name]) => wanted.test(name))) {
    const attempt = async (): Promise<void> => {
      try {
        await code.open(file);
        await code.analysed();
        await run();
      } finally {
        await code.screenshot(name.replaceAll(/\W+/g, "-"));
        code.configure({});
        await code.reset();
      }
    };
    // The editor drops a click or a key now and then, so only a second failure counts. The first is reported.
    await t.test(name, (own) =>
      attempt().catch((error: unknown) => {
        own.diagnostic(`the first attempt failed: ${String(error)}`);
        return attempt();
      }),
    );
  }
});
