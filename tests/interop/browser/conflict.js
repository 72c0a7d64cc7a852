// Two cataloguers edit record 1 at once.

import assert from "node:assert/strict";

import { audit, edit, inBrowser, linesOf, logIn, press, save, sees, subfield } from "./support.js";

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
});
