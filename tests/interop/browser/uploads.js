// What the upload form and the preview say about a file, and about a session that has ended.

import assert from "node:assert/strict";

import { inBrowser, logIn, press, sees } from "./support.js";

// "Маяк" in Windows-1251.
const cyrillic = Buffer.from("245 00 *a\xcc\xe0\xff\xea.\n$\n245 00 *aNo stop\n$\n", "latin1");

await inBrowser(async (open) => {
  const page = await open();
  async function choose(name, buffer) {
    await page.goto("/batches");
    await page.getByLabel("File").setInputFiles({ name, mimeType: "application/octet-stream", buffer });
    await page.getByLabel("Character set").selectOption("windows-1251");
  }
  await logIn(page);
  await choose("books.zip", Buffer.concat([Buffer.from("PK\x03\x04"), cyrillic]));
  await press(page, "Upload and preview");
  await sees(page, /\.zip/);

  await choose("books.lin", cyrillic);
  await press(page, "Upload and preview");
  await sees(page, "Маяк.");
  await page.getByRole("link", { name: "1 with findings" }).click();
  await page.waitForURL(/only=findings/);
  await sees(page.locator("tbody"), "should end in a full stop");
  assert.equal(await page.locator("tbody tr").count(), 1);

  await choose("again.lin", cyrillic);
  const other = await page.context().newPage();
  await other.goto("/");
  await press(other, "Log out");
  await other.getByRole("link", { name: "Log in" }).waitFor();
  await press(page, "Upload and preview");
  await sees(page, "Not uploaded: your session has ended.");
  await logIn(other);
  await press(page, "Upload and preview");
  await sees(page, "The same records are in batch 1");
  await press(page, "Discard");
  await sees(page, "Nothing of this batch is in the catalogue.");
}, /status of 400/);
