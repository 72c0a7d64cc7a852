// A save whose answer is lost is stored once, and two tabs on record 1 each keep their own work.

import assert from "node:assert/strict";

import { edit, inBrowser, logIn, press, save, sees, subfield } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  await logIn(page);
  async function saveAndLoseTheAnswer(address, title) {
    await edit(page, address);
    await subfield(page, "245 $a").fill(title);
    let isLost = false;
    await page.route(page.url(), async (route) => {
      if (isLost || route.request().postDataJSON()?.action !== "save") return route.continue();
      isLost = true;
      await route.fetch();
      return route.abort();
    });
    await page.keyboard.press("Control+s");
    await sees(page, "Your work is still here.");
  }
  await saveAndLoseTheAnswer("/new/marc21-book", "Once.");
  await press(page, "Try again");
  await sees(page, "Saved. The record is now at version 1.");
  assert.equal((await page.request.get("/records/3")).status(), 404);

  await saveAndLoseTheAnswer("/records/2/edit", "Twice.");
  await subfield(page, "245 $a").fill("Thrice.");
  await sees(page, "Your earlier save was stored after all.");
  await save(page);
  await sees(page, "version 3.");

  const tabs = [page, await page.context().newPage()];
  for (const [at, tab] of tabs.entries()) {
    await edit(tab, "/records/1/edit");
    await subfield(tab, "245 $a").fill(`Tab ${at}`);
  }
  for (const [at, tab] of tabs.entries()) {
    await tab.reload();
    await sees(tab, "This is your unsaved work");
    assert.equal(await subfield(tab, "245 $a").inputValue(), `Tab ${at}`);
  }

  // A third tab hears from neither, as if they were frozen, and so takes over the newest draft.
  const third = await page.context().newPage();
  await third.addInitScript(() => (BroadcastChannel.prototype.postMessage = () => {}));
  await edit(third, "/records/1/edit");
  await subfield(third, "245 $a").fill("Tab 2");
  await third.waitForFunction(() => localStorage.length === 3);
  await third.goto("/new");
  const kept = await third.locator("#unsaved a").allInnerTexts();
  assert.deepEqual(kept.sort(), ["Tab 0", "Tab 1", "Tab 2"]);
}, /ERR_FAILED/);
