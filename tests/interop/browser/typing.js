// Codes, fixed fields and text mode store what was typed, key by key.

import assert from "node:assert/strict";

import { audit, edit, inBrowser, linesOf, logIn, position, press, save, sees, subfield, typeLines } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  async function type(control, text) {
    await control.focus();
    await page.keyboard.type(text);
    return control.inputValue();
  }
  await logIn(page);

  await edit(page, "/new/bog?number=10000009");
  assert.equal(await type(subfield(page, "009 *g"), "xx"), "xx");
  await subfield(page, "009 *g").selectOption("");
  await subfield(page, "009 *g").click();
  await page.keyboard.type("xx\n");
  assert.equal(await subfield(page, "009 *g").inputValue(), "xx", "also in a list that is open");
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
  await page.getByLabel("245 indicators").focus();
  await page.locator(".indicator-help").getByText("1 Added entry").click();
  assert.equal(await page.getByLabel("245 indicators").inputValue(), "10");
  await page.keyboard.press("Control+z");

  // Another material has other positions, and what the book left in undefined ones can be emptied.
  assert.equal(await position(page, "008/30-32").count(), 0);
  await type(position(page, "LDR/06"), "g");
  await sees(page, "Positions for visual materials");
  assert.equal(await position(page, "008/30-32").inputValue(), "00");
  assert.equal(await position(page, "008/21").isVisible(), false);
  await type(position(page, "LDR/06"), "a");

  await type(position(page, "LDR/17"), "x");
  await sees(page.locator("#grid .findings"), "LDR/17");
  await subfield(page, "245 $a").focus();
  await page.locator("#findings").getByRole("button", { name: /^LDR\/17/ }).click();
  await page.keyboard.type("7");
  assert.equal(await position(page, "LDR/17").inputValue(), "7", "a finding leads to its position");

  await type(position(page, "008/35-37"), "dan");
  await type(position(page, "008/22"), "j");
  await type(position(page, "008/15-17"), "zzz");
  await sees(page.locator("#findings"), "008/15-17");
  await audit(page);
  await position(page, "008/15-17").fill("dk");
  await save(page);
  assert.ok((await linesOf(page, 1)).includes("008 260101s2026    dk     j      000 0 dan d"));

  await edit(page, "/records/1/edit");
  await typeLines(page, "500 _# $a Write to info@cafe.dk\n952 __ $p 5001\n");
  await page.keyboard.press("Control+s");
  await sees(page, /Not saved.*952/);
  await press(page, "Save without that");
  await sees(page, "Saved. The record is now at version 3.");
  assert.ok((await linesOf(page, 1)).includes("500    *a Write to info@@cafe.dk"));
});
