// What the scenarios of vscode.test.ts share.

import assert from "node:assert/strict";
import type { FrameLocator, Locator } from "playwright-core";
import { Workbench, eventually, textOf } from "./workbench.ts";

/** It starts with its file open and analysed. */
export type Scenario = [name: string, file: string, run: () => Promise<void>];

export const code = new Workbench();

export async function shows(locator: Locator, pattern: RegExp): Promise<void> {
  await eventually(async () => {
    assert.match(await textOf(locator), pattern);
  });
}

export async function countIs(locator: Locator, count: number): Promise<void> {
  await eventually(async () => {
    assert.equal(await locator.count(), count);
  });
}

export async function holds(text: string): Promise<void> {
  await eventually(async () => {
    assert.equal(await code.text(), text);
  });
}

export async function press(...keys: string[]): Promise<void> {
  for (const key of keys) await code.page.keyboard.press(key);
}

type Key = { code: string; keyCode: number } & Partial<Record<"ctrlKey" | "altKey" | "shiftKey", boolean>>;

/** Keys that all arrive before VS Code does anything else, as on a busy machine. */
export async function pressAtOnce(...keys: Key[]): Promise<void> {
  await code.page.evaluate((keys) => {
    for (const key of keys) {
      document.activeElement?.dispatchEvent(new KeyboardEvent("keydown", { ...key, bubbles: true }));
    }
  }, keys);
}

export function flowView(): Locator {
  return code.page.locator(".part.panel .customview-tree");
}

export async function openGraph(): Promise<FrameLocator> {
  await code.command("Schemeflow: Show Call Graph");
  const graph = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await graph.locator(".node").first().waitFor();
  return graph;
}
