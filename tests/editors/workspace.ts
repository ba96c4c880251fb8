import { cpSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export const PROJECT = join(import.meta.dirname, "../..");

export type Files = Record<string, string | Buffer>;

/** A new temporary folder whose `examples` subfolder is a copy of the project's, with `files` added. */
export function makeHome(files: Files = {}): { home: string; folder: string } {
  const home = mkdtempSync(join(tmpdir(), "schemeflow-editor-"));
  const folder = join(home, "examples");
  cpSync(join(PROJECT, "examples"), folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) write(join(folder, name), text);
  return { home, folder };
}

export function write(file: string, text: string | Buffer): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text, { mode: text.toString().startsWith("#!") ? 0o755 : 0o644 });
}

export function required(variable: string): string {
  const value = process.env[variable];
  if (!value) throw new Error(`${variable} is not set: start the tests with tests/editors/run`);
  return value;
}
