// Two cataloguers edit record 1 at once.

import assert from "node:assert/strict";

import { audit, edit, inBrowser, linesOf, logIn, position, press, save, sees, subfield, typeLines } from "./support.js";

await inBrowser(async (open) => {
  const [mine, theirs] = [await open(), await open()];
  await logIn(mine);
  await logIn(theirs);
  async function race(myEdits, theirEdits) {
    for (const [page, edits] of [[mine, myEdits], [theirs, theirEdits]]) {
      await edit(page, "/records/1/edit");
      for (const [place, text] of Object.entries(edits)) await subfield(page, place).fill(text);
    }
    await save(theirs);
    await mine.keyboard.press("Control+s");
    await sees(mine, "Not saved. First choose");
  }
  const stored = async () => (await linesOf(mine, 1)).filter((line) => /^(245|500)/.test(line));

  await race({ "245 $a": "My title" }, { "245 $a": "Their title", "500 $a": "Their note" });
  await sees(mine.locator("#conflict del mark"), "A note");
  await sees(mine.locator("#conflict ins mark"), "Their note");
  await sees(mine, "You have both changed 245.");
  await audit(mine);
  assert.equal(await subfield(mine, "245 $a").inputValue(), "My title");
  assert.deepEqual(await stored(), ["245 10 *a Their title", "500    *a Their note"]);
  await press(mine, "Take in their changes");
  await save(mine);
  assert.deepEqual(await stored(), ["245 10 *a My title", "500    *a Their note"]);

  await race({ "245 $a": "Mine again" }, { "500 $a": "Unwanted" });
  await press(mine, "Keep my version");
  await save(mine);
  assert.deepEqual(await stored(), ["245 10 *a Mine again", "500    *a Their note"]);

  await race({ "245 $a": "Given up" }, { "245 $a": "Theirs stands" });
  await mine.getByLabel(/^Theirs:/).check();
  await press(mine, "Take in their changes");
  await save(mine);
  assert.equal((await stored())[0], "245 10 *a Theirs stands");

  await edit(mine, "/records/1/edit");
  await theirs.getByLabel("Barcode").fill("5001");
  await press(theirs, "Add the item");
  await sees(theirs, "was added");
  await subfield(mine, "245 $a").fill("With an item");
  await sees(mine, "None of its fields changed");
  await press(mine, "Keep my version");
  await save(mine);
  await sees(mine.locator("#item-table"), "5001");

  // Both change the leader and add a 650, and they choose another schema.
  for (const [page, place, code, subject] of [[mine, "LDR/17", "7", "Mine"], [theirs, "LDR/05", "c", "Theirs"]]) {
    await edit(page, "/records/1/edit");
    await position(page, place).press(code);
    await typeLines(page, `650 _0 $a ${subject}`);
  }
  await theirs.getByLabel("Schema").selectOption("marc21-book");
  await save(theirs);
  await mine.keyboard.press("Control+s");
  await sees(mine, "The schema is no longer marc21.");
  assert.equal(await mine.locator("#conflict-clashes").isVisible(), false);
  await press(mine, "Take in their changes");
  await save(mine);
  await sees(mine.locator("#figures"), "marc21-book");
  const merged = await linesOf(mine, 1);
  assert.match(merged[0], /^LDR \d{5}cam a22\d{5}7a/);
  assert.deepEqual(merged.filter((line) => line.startsWith("650")).sort(), ["650  0 *a Mine", "650  0 *a Theirs"]);
});
