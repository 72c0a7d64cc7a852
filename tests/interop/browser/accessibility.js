// Holds each address in the arguments against axe-core, on a laptop in light and a phone in dark.

import assert from "node:assert/strict";

import { args, audit, edit, inBrowser, logIn, press, sees } from "./support.js";

const SCREENS = [
  { colorScheme: "light" },
  { colorScheme: "dark", viewport: { width: 390, height: 800 } },
];

await inBrowser(async (open) => {
  for (const screen of SCREENS) {
    const page = await open(screen);
    await page.goto("/login");
    await audit(page);
    await logIn(page);
    for (const address of args) {
      const response = await page.goto(address);
      assert.ok(response.status() < 500, address);
      await page.evaluate(() => document.querySelectorAll("details").forEach((it) => (it.open = true)));
      await audit(page);
    }

    // Record 1's first version has an error.
    await page.goto("/records/1/history");
    await press(page, "Restore version 1");
    await sees(page, "was not restored");
    await audit(page);

    await edit(page, "/new/bog?number=10000009");
    await page.keyboard.press("Control+s");
    await sees(page, "Not saved");
    await audit(page);
    await page.keyboard.press("Alt+Shift+Enter");
    await sees(page, "Add a field");
    await audit(page);
    await page.keyboard.press("Escape");
    await page.keyboard.press("Alt+m");
    await page.locator("#text").waitFor();
    await audit(page);
  }
}, /status of (400|404|422)/);
