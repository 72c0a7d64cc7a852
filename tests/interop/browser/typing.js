// Codes, fixed fields and text mode store what was typed, key by key.

import assert from "node:assert/strict";

import { audit, edit, inBrowser, linesOf, logIn, press, save, sees, subfield } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  async function type(control, text) {
    await control.focus();
    await page.keyboard.type(text);
    return control.inputValue();
  }
  const position = (name) => page.locator(`.position[aria-label^="${name} "]`);
  await logIn(page);

  await edit(page, "/new/bog?number=10000009");
  assert.equal(await type(subfield(page, "009 *g"), "xx"), "xx");
  await edit(page, "/new/film?number=10000017");
  await subfield(page, "245 *a").focus();
  await page.keyboard.press("Alt+Shift+Enter");
  await page.keyboard.type("006\n");
  await page.keyboard.press("Alt+Enter");
  await page.keyboard.type("d\n");
  assert.equal(await type(subfield(page, "006 *d"), "11"), "11");

  await edit(page, "/records/1/edit");
  await sees(page, "Positions for books");
  await sees(page, /No added entry/);
  await type(position("008/35-37"), "dan");
  await type(position("008/22"), "j");
  await type(position("008/15-17"), "zzz");
  await sees(page.locator("#findings"), "008/15-17");
  await audit(page);
  await position("008/15-17").fill("dk");
  await save(page);
  assert.ok((await linesOf(page, 1)).includes("008 260101s2026    dk     j      000 0 dan d"));

  await edit(page, "/records/1/edit");
  await page.keyboard.press("Alt+m");
  const text = page.locator("#text");
  await text.waitFor();
  await text.fill(`${(await text.inputValue()).trimEnd()}\n500 _# $a Write to info@cafe.dk\n952 __ $p 5001\n`);
  await page.keyboard.press("Control+s");
  await sees(page, /Not saved.*952/);
  await press(page, "Save without that");
  await sees(page, "Saved. The record is now at version 3.");
  assert.ok((await linesOf(page, 1)).includes("500    *a Write to info@@cafe.dk"));
});
