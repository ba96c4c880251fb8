// Real VS Code, with the built .vsix installed, driven through a browser.

import { execFileSync, spawn } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import type { Browser, Locator, Page } from "playwright-core";
import { PROJECT, makeHome, required, write } from "./workspace.ts";
import type { Files } from "./workspace.ts";

/** Generous, because it only matters when something is wrong or the machine is busy. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 120_000);
/** How long one attempt inside {@link eventually} waits. */
export const ATTEMPT = { timeout: 8_000 };

const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "workbench.enableExperiments": false,
  "chat.disableAIFeatures": true,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "security.workspace.trust.startupPrompt": "never",
  "workbench.colorTheme": process.env.THEME,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.occurrencesHighlight": "off",
  "files.autoSave": "off",
  "terminal.integrated.gpuAcceleration": "off",
};

const BROWSER_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Retries `attempt` until it does not throw. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(250);
    }
  }
}

/** An element's text, with the editor's no-break spaces made ordinary. */
export async function textOf(locator: Locator): Promise<string> {
  return (await locator.allInnerTexts()).join("\n").replaceAll("\u00a0", " ");
}

function searchPath(): string[] {
  return required("PATH").split(delimiter);
}

export class Workbench {
  page!: Page;
  folder = "";
  private home = "";
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;

  /** Opens a copy of the examples, with `files` added. VS Code chooses its keys by the `userAgent`. */
  async start(files: Files, flags: string[], userAgent?: string): Promise<void> {
    ({ home: this.home, folder: this.folder } = makeHome(files));
    write(join(this.home, "data/User/settings.json"), JSON.stringify(SETTINGS));
    this.configure({});
    const address = await this.startServer(flags);
    const executablePath = searchPath()
      .map((folder) => join(folder, "chromium"))
      .find(existsSync);
    this.browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
    this.page = await this.browser.newPage({ viewport: { width: 1280, height: 860 }, userAgent });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
    await this.page.getByRole("treeitem", { name: "events.scm" }).waitFor();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
  }

  private async startServer(flags: string[]): Promise<string> {
    write(join(this.home, "config.yaml"), "auth: none\n");
    const command = [
      join(required("WORKBENCH"), "code-server/out/node/entry.js"),
      `--config=${this.home}/config.yaml`,
      `--user-data-dir=${this.home}/data`,
      `--extensions-dir=${this.home}/extensions`,
      "--disable-telemetry",
      "--disable-update-check",
    ];
    // With no schemeflow on the search path, only the one that the .vsix carries can answer.
    const PATH = searchPath()
      .filter((folder) => !existsSync(join(folder, "schemeflow")))
      .join(delimiter);
    const env = { PATH, HOME: this.home, EXTENSIONS_GALLERY: "{}" };
    const vsix = join(PROJECT, "editors/vscode/schemeflow.vsix");
    execFileSync(process.execPath, [...command, "--install-extension", vsix], { env, timeout: PATIENCE_MS });

    const server = spawn(process.execPath, [...command, "--bind-addr=127.0.0.1:0", "--disable-proxy", ...flags], {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "ignore"],
    });
    this.server = server;
    let address: string | undefined;
    createInterface(server.stdout).on("line", (line) => (address ??= /listening on (http:\S+)/.exec(line)?.[1]));
    return eventually(() => address ?? Promise.reject(new Error("code-server did not start")));
  }

  /** Replaces the workspace's settings. */
  configure(settings: Record<string, unknown>): void {
    write(join(this.folder, ".vscode/settings.json"), JSON.stringify(settings));
  }

  get editor(): Locator {
    return this.page.locator(".editor-group-container.active .editor-instance > .monaco-editor");
  }

  get statusBar(): Locator {
    return this.page.locator(".statusbar");
  }

  private async pick(query: string, label: string, keys: string[] = []): Promise<void> {
    await eventually(async () => {
      for (const key of ["Escape", ...keys, "F1"]) await this.page.keyboard.press(key);
      await this.page.locator(".quick-input-box input").fill(query, ATTEMPT);
      const choice = this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true });
      await choice.first().click(ATTEMPT);
    });
  }

  /** Runs a command, after `keys` have made a selection. */
  async command(title: string, keys: string[] = []): Promise<void> {
    await this.pick(`>${title}`, title, keys);
  }

  async chooseLanguage(name: string): Promise<void> {
    await this.command("Change Language Mode");
    const input = this.page.getByPlaceholder("Select Language Mode");
    await input.fill(name);
    await this.page.locator(".quick-input-list .label-name").getByText(name, { exact: true }).first().click();
    await input.waitFor({ state: "hidden" });
  }

  async open(name: string): Promise<void> {
    await this.pick(name, name);
    await this.editor
      .and(this.page.locator(`[data-uri$="/${name}"]`))
      .locator(".view-line")
      .first()
      .waitFor();
  }

  /** Discards edits, and closes every editor and the panel. */
  async reset(): Promise<void> {
    const tabs = this.page.locator(".editor-group-container .tab");
    for (let open = await tabs.count(); open > 0; open--) {
      await this.command("View: Revert and Close Editor");
      await tabs.nth(open - 1).waitFor({ state: "detached" });
    }
    const hidePanel = this.page.locator(".part.panel").getByRole("button", { name: /^Hide Panel/ });
    if (await hidePanel.isVisible()) await hidePanel.click();
  }

  async analysed(state = "ready"): Promise<void> {
    await this.statusBar.getByText(`Schemeflow: ${state}`, { exact: true }).waitFor();
  }

  /** The text on screen, without inlay hints. */
  text(): Promise<string> {
    return this.editor.evaluate((editor) => {
      const lines = Array.from(editor.querySelectorAll<HTMLElement>(".view-line"));
      lines.sort((one, other) => one.offsetTop - other.offsetTop);
      const spans = (line: Element): Element[] =>
        Array.from(line.querySelectorAll("span > span:not([class*=dyn-rule])"));
      const texts = lines.map((line) =>
        spans(line)
          .map((span) => span.textContent)
          .join(""),
      );
      return texts.join("\n").replaceAll("\u00a0", " ");
    });
  }

  /** Where `marked` is on screen. Its `^` stands before the character that is meant. */
  private locate(marked: string): Promise<{ x: number; y: number }> {
    return eventually(() =>
      this.editor.evaluate((editor, marked) => {
        for (const line of Array.from(editor.querySelectorAll(".view-line"))) {
          // Inlay hints are the spans that have a generated style.
          const spans = Array.from(line.querySelectorAll("span > span:not([class*=dyn-rule])"));
          const texts = spans.map((span) => span.firstChild).filter((node) => node instanceof Text);
          const source = texts.map((text) => text.data.replaceAll("\u00a0", " ")).join("");
          const start = source.indexOf(marked.replace("^", ""));
          if (start < 0) continue;
          let offset = start + marked.indexOf("^");
          for (const node of texts) {
            if (offset >= node.length) {
              offset -= node.length;
              continue;
            }
            const range = new Range();
            range.setStart(node, offset);
            range.setEnd(node, offset + 1);
            const box = range.getBoundingClientRect();
            return { x: box.x + box.width / 4, y: box.y + box.height / 2 };
          }
        }
        throw new Error(`${marked} is not on screen`);
      }, marked),
    );
  }

  async click(marked: string, button: "left" | "right" = "left"): Promise<void> {
    const { x, y } = await this.locate(marked);
    await this.page.mouse.click(x, y, { button });
  }

  /** Chooses from the context menu. */
  async menu(marked: string, item: string): Promise<void> {
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.click(marked, "right");
      // A menu ignores clicks in its first moments, so hold the button as a person does.
      await this.page.getByRole("menuitem", { name: item }).click({ ...ATTEMPT, delay: 300 });
      await this.page.getByRole("menuitem", { name: item }).waitFor({ ...ATTEMPT, state: "hidden" });
    });
  }

  /** Chooses a code action, after `keys` have made a selection. */
  async quickFix(marked: string, title: RegExp, keys: string[] = []): Promise<void> {
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.click(marked);
      for (const key of [...keys, "Control+."]) await this.page.keyboard.press(key);
      await this.chooseAction(title);
    });
  }

  /** One attempt, in a menu of code actions that is open or opening. */
  async chooseAction(title: RegExp): Promise<void> {
    const action = this.page.locator(".action-widget").getByText(title);
    // The menu is covered until the mouse moves.
    await action.hover({ ...ATTEMPT, force: true });
    await action.click(ATTEMPT);
  }

  /** Hovers until the text passes `check`, and leaves the hover open. */
  hover(marked: string, check: (text: string) => void): Promise<Locator> {
    return eventually(async () => {
      await this.page.keyboard.press("Escape");
      // After a context menu, the editor takes the button to be down, and shows no hover, until the next click.
      await this.click(marked);
      await this.page.mouse.move(0, 0);
      const { x, y } = await this.locate(marked);
      await this.page.mouse.move(x - 1, y);
      await this.page.mouse.move(x, y, { steps: 3 });
      const hover = this.page.locator(".monaco-resizable-hover .monaco-hover:visible");
      await hover.filter({ hasNotText: "Loading" }).waitFor(ATTEMPT);
      check(await textOf(hover));
      return hover;
    });
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: join(import.meta.dirname, "screenshots", `${name}.png`) });
  }
}
