// What must be within reach on a phone and legible on a laptop. Record 1 is long, and has an item.

import assert from "node:assert/strict";

import { edit, inBrowser, logIn, sees, subfield } from "./support.js";

const PHONE = { width: 390, height: 800 };

/** How many of these elements are too narrow for their content. */
function cut(page, selector) {
  return page.locator(selector).evaluateAll((all) => all.filter((it) => it.scrollWidth > it.clientWidth + 1).length);
}

await inBrowser(async (open) => {
  const page = await open();
  await logIn(page);
  for (const address of ["/records/1/edit", "/new/bog?number=10000009"]) {
    await edit(page, address);
    assert.equal(await cut(page, "#grid :is(.name, .label, label, select)"), 0, address);
  }

  // The count of errors follows the work, in the message as in the panel.
  await page.keyboard.press("Control+s");
  await sees(page.locator("#message"), /has \d+ errors/);
  const errors = parseInt(await page.locator("#tally").innerText());
  await subfield(page, "245 *a").fill("En titel");
  for (const place of ["#tally", "#message"]) await sees(page.locator(place), `${errors - 1} errors`);

  await page.setViewportSize(PHONE);
  await page.goto("/records/1");
  const download = await page.getByText("Download", { exact: true }).filter({ visible: true }).boundingBox();
  assert.ok(download.y + download.height < PHONE.height, "Download is on the first screen");
  assert.equal(await cut(page, "#item-table .scrolls"), 0, "an item's actions are in sight");

  await edit(page, "/records/1/edit");
  assert.ok((await subfield(page, "245 $a").boundingBox()).y < PHONE.height, "the title is on the first screen");
  await page.evaluate(() => (document.documentElement.style.fontSize = "200%"));
  assert.equal(await cut(page, "html, .bench, .toolbar, .tools"), 0, "with large text");
});
