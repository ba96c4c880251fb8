// Scenarios for the debugger.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator } from "playwright-core";
import { code, press, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";
import { PROJECT } from "./workspace.ts";

const INTERPRETER = readFileSync(join(PROJECT, "examples/interpreter.scm"), "utf8");

export const FILES = {
  // The right operand is compiled from the left one's code.
  "miscompiled.scm": INTERPRETER.replace("(list-ref expression 2)", "(list-ref expression 1)"),
  "refusal.scm": [
    "(define (save file-name)",
    "  (test (write) 'saved (error \"cannot save\" file-name)))",
    "(define (guest) (frame (read) (list (save 'notes))))",
    '(display "started") (newline)',
    "(guest)",
    "",
  ].join("\n"),
};

const toolbar = (): Locator => code.page.locator(".debug-toolbar");
const variables = (): Locator => code.page.locator(".debug-variables");
const stack = (): Locator => code.page.locator(".debug-call-stack");
const debugConsole = (): Locator => code.page.locator(".repl");

async function move(button: RegExp, position: string): Promise<void> {
  await toolbar().getByRole("button", { name: button }).click();
  await isAt(position);
}

async function isAt(position: string): Promise<void> {
  await shows(stack().locator(".stack-frame .line-number").first(), new RegExp(`^${position}$`));
}

async function evaluate(expression: string, answer: RegExp): Promise<void> {
  await code.command("Debug Console: Focus on Debug Console View");
  await code.page.keyboard.insertText(expression);
  await press("Escape", "Enter");
  await shows(debugConsole().locator(".evaluation-result").last(), answer);
}

/** Leaves no program running and no breakpoint, even after a failure. */
async function debugging(run: () => Promise<void>): Promise<void> {
  await code.command("View: Show Run and Debug");
  try {
    await run();
  } finally {
    await code.screenshot("debugger-last");
    if (await toolbar().isVisible()) await code.command("Debug: Stop");
    await toolbar().waitFor({ state: "hidden" });
    await code.command("Remove All Breakpoints");
    await code.command("View: Show Explorer");
  }
}

export const scenarios: Scenario[] = [
  [
    "the debugger finds a planted bug by going back from a wrong value",
    "miscompiled.scm",
    () =>
      debugging(async () => {
        await code.click("(^operate (left x)");
        await press("F9");
        await code.editor.locator(".codicon-debug-breakpoint").waitFor();
        await press("F5");
        await isAt("36:24");
        // (add 1 (multiply x x)) should have 9 on its right.
        await evaluate("(list (left x) (right x) expression)", /\(1 1 \(add 1 \(multiply x x\)\)\)/);
        await variables().getByText("right", { exact: false }).first().click();
        await shows(variables(), /right\W+#<procedure>\s+expression\W+1\s/);
        await code.screenshot("debugger-variables");

        await code.click("(^right (compile");
        await press("F9");
        await move(/^Reverse/, "35:23");
        await move(/^Step Into/, "35:32");
        await move(/^Step Into/, "30:3");
        await shows(variables(), /expression\W+1\s/);
        await shows(stack(), /compile[^]*compile[^]*calculate/);
        await move(/^Step Out/, "35:23");
        await move(/^Step Back/, "30:3");
        await shows(variables(), /expression\W+1\s/);
        await code.screenshot("debugger-back");

        await code.command("Remove All Breakpoints");
        await press("F5");
        await shows(debugConsole(), /\(2 1\)/);
        await toolbar().waitFor({ state: "hidden" });
      }),
  ],
  [
    "the debugger stops at a denial and at an error, and prints nothing twice",
    "refusal.scm",
    () =>
      debugging(async () => {
        await code.command("Schemeflow: Debug File");
        const exception = code.editor.locator(".exception-widget");
        await shows(exception, /permission denied: write/);
        await shows(stack(), /save \[read\][^]*guest \[read\][^]*top level \[write, read\]/);
        await code.screenshot("debugger-denial");
        await move(/^Continue/, "2:24");
        await shows(exception, /cannot save notes/);
        await move(/^Reverse/, "2:3");
        await shows(exception, /permission denied/);
        await move(/^Reverse/, "1:1");
        await move(/^Step Over/, "3:1");
        await move(/^Continue/, "2:3");
        await shows(debugConsole().locator(".monaco-list-rows"), /^\s*started\s*$/);
        await code.click("(save ^file-name");
        await code.command("Debug: Show Hover");
        await shows(code.page.locator(".debug-hover-widget"), /notes/);
      }),
  ],
];
