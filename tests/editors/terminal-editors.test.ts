// Neovim and Emacs, set up by nothing but the files in editors/. A script in each reports what it was shown.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PROJECT, makeHome, required } from "./workspace.ts";

/** What a user sees in shipping.scm. Lines count from 1. */
interface Report {
  warningLines: number[];
  hoverOnRate: string;
  returnsOfZone: string[];
  warningLinesAfterEdit: number[];
}

const neovim = [
  ...["--headless", "--clean", "--cmd", `luafile ${PROJECT}/editors/neovim/schemeflow.lua`],
  ...["shipping.scm", "-c", `luafile ${import.meta.dirname}/neovim.lua`],
];
const emacs = [
  ...["--batch", "--funcall=package-initialize"],
  ...[`--load=${PROJECT}/editors/emacs/schemeflow.el`, `--load=${import.meta.dirname}/emacs.el`],
];

const editors: [name: string, program: string, args: string[]][] = [
  ["Debian's Neovim", "nvim", neovim],
  ["Neovim 0.11", required("RECENT_NEOVIM"), neovim],
  ["Emacs", "emacs", emacs],
];

for (const [name, program, args] of editors) {
  await test(`${name} shows dead arms, lambdas and returns`, (t) => {
    const { home, folder } = makeHome();
    t.after(() => {
      rmSync(home, { recursive: true });
    });
    const env = { PATH: required("PATH"), HOME: home };
    execFileSync(program, args, { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"], timeout: 300_000 });

    const report = JSON.parse(readFileSync(join(folder, "report.json"), "utf8")) as Report;
    assert.deepEqual(report.warningLines, [16, 23]);
    assert.match(report.hoverOnRate, /flat-rate/);
    assert.match(report.hoverOnRate, /by-weight/);
    assert.doesNotMatch(report.hoverOnRate, /command:/);
    assert.deepEqual(report.returnsOfZone, ["'domestic", "'abroad"]);
    assert.deepEqual(report.warningLinesAfterEdit, [16]);
  });
}
