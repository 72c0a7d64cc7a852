// Shaping record 1 without a mouse, text mode, and overriding an error.

import assert from "node:assert/strict";

import { edit, inBrowser, linesOf, logIn, save, sees, subfield } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  const type = (text) => page.keyboard.type(text);
  const ownLines = async () => (await linesOf(page, 1)).filter((line) => !/^(LDR|005)/.test(line));
  await logIn(page);
  await edit(page, "/records/1/edit");

  // From the title up to the leader and back, both ways past the reserved 005.
  await keys("ArrowUp", "Enter", "Alt+Enter", "b", "Enter");
  await type("a survey");
  await keys("Alt+Enter");
  await type("responsib");
  await keys("Enter");
  await type("by the office");
  await keys("Alt+ArrowUp", "Alt+Shift+Enter");
  await type("650");
  await keys("Enter");
  await type("Rivers");
  await keys("Shift+Tab", "Shift+Tab", "_", "0", "Enter");
  await keys("Alt+Shift+R");
  await type("Lakes");
  await keys("Alt+Shift+ArrowUp", "Alt+Shift+R");
  await type("Seas");
  await keys("Alt+Shift+X", "Alt+X", "Control+z", "ArrowUp", "Alt+Enter", "x", "Enter");
  await type("Maps");
  await keys("Alt+R");
  await type("History");
  await subfield(page, "999 $c").focus();
  await keys("7", "Alt+Shift+X");
  await sees(page, "Field 999 is reserved");
  await save(page);
  const shaped = [
    "245 10 *a Water *c by the office *b a survey",
    "650  0 *a Lakes *x Maps *x History",
    "650  0 *a Rivers",
    "999    *c 1 *d 1",
  ];
  assert.deepEqual(await ownLines(), shaped);

  await edit(page, "/records/1/edit");
  await keys("Alt+m");
  const text = page.getByLabel("The record in the line format");
  await text.waitFor();
  assert.equal(await text.inputValue(), `${(await linesOf(page, 1)).join("\n")}\n`);
  assert.equal(await page.evaluate(() => localStorage.length), 0, "only looking leaves no draft");
  await text.fill("245 10 *a Water\nnonsense here");
  await keys("Alt+m");
  await sees(page, /The text must be mended first. Line 2/);
  await text.fill("500    *a <b>2 @* 2</b>\n\n999    *c 9 *d 9");
  await sees(page, "999 is reserved");
  await keys("Alt+m");
  assert.equal(await subfield(page, "500 $a").inputValue(), "<b>2 * 2</b>");
  await keys("Control+s");
  await sees(page, "Not saved: the record has 1 error.");
  await keys("Alt+o");
  await sees(page, "saved with errors");
  assert.deepEqual(await ownLines(), ["500    *a <b>2 @* 2</b>", "999    *c 1 *d 1"]);
});
