// Items on record 1's page, by keyboard and scanner, until the record can be deleted.

import assert from "node:assert/strict";

import { audit, inBrowser, logIn, press, sees } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  const rows = page.locator("#item-table tbody tr");
  await logIn(page);
  await page.goto("/records/1");
  await page.getByLabel("Call number").fill("A 1");
  await page.getByLabel("Barcode").focus();
  // A scanner does not wait for the page, and may end a barcode with two Enters.
  await page.keyboard.type("5001\n\n5002\n5001\n");
  await sees(page, /The item 5001 was not added.*barcode/);
  await rows.nth(1).waitFor();
  assert.match((await rows.allInnerTexts()).join(), /5001.*A 1.*5002.*A 1/s);
  assert.equal(await rows.count(), 2);
  await audit(page);

  await page.getByRole("link", { name: "Change item 5002" }).click();
  await page.getByLabel("Call number").fill("B 2");
  await page.keyboard.press("Enter");
  await sees(page, "The item was changed.");
  await sees(rows.nth(1), "B 2");

  for (const barcode of ["5001", "5002"]) {
    await Promise.all([page.waitForEvent("load"), press(page, `Remove item ${barcode}`)]);
  }
  assert.equal(await rows.count(), 0);
  await page.getByText("Delete this record").click();
  await press(page, "Delete");
  await sees(page, "Record 1 is deleted");
}, /status of 4(09|22)/);
