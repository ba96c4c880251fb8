// Scenarios for stack inspection, on the example of a host, a library and two plug-ins.

import assert from "node:assert/strict";
import { code, countIs, shows } from "./scenario.ts";
import type { Scenario } from "./scenario.ts";

export const scenarios: Scenario[] = [
  [
    "a missing grant is found from its warning, and the run succeeds after the fix",
    "host.scm",
    async () => {
      await countIs(code.editor.locator(".squiggly-warning"), 1);
      await code.hover("(^run-plug-in clock)", (text) => {
        assert.match(text, /this call always fails[^]*this frame denies[^]*storage\.sld/);
      });
      await code.screenshot("denied-call");
      await code.quickFix("(^run-plug-in clock)", /^Grant disk in log!/);
      await countIs(code.editor.locator(".squiggly-warning"), 0);
      await code.command("File: Save All");
      await code.open("storage.sld");
      await shows(code.editor, /\(grant \(disk\) \(open-disk\)\)/);
      await code.hover("(^test (disk)", (text) => {
        assert.match(text, /disk is denied by \(frame \(screen\) …\), line 10 of host\.scm/);
      });
      await code.screenshot("denier");
      await code.open("host.scm");
      await code.command("Schemeflow: Run File");
      await shows(code.page.locator(".xterm-rows"), /refused\s+"12:00"/);
    },
  ],
];
