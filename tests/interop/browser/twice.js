// A save whose answer is lost is stored once, and two tabs on record 1 each keep their own work.

import assert from "node:assert/strict";

import { edit, inBrowser, logIn, press, sees, subfield } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  await logIn(page);
  await edit(page, "/new/marc21-book");
  await subfield(page, "245 $a").fill("Once.");
  let isLost = false;
  await page.route(/new\/marc21-book/, async (route) => {
    if (isLost || route.request().postDataJSON()?.action !== "save") return route.continue();
    isLost = true;
    await route.fetch();
    return route.abort();
  });
  await page.keyboard.press("Control+s");
  await sees(page, "Your work is still here.");
  await press(page, "Try again");
  await sees(page, "Saved. The record is now at version 1.");
  assert.equal((await page.request.get("/records/3")).status(), 404);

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
}, /ERR_FAILED/);
