// Uploads a file that adds 300 records, replaces record 1 and has one that is broken; commits it,
// and reverts it.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";

import { inBrowser, linesOf, logIn, press, sees } from "./support.js";

const record = (...fields) => ["LDR 00000nam a2200000 a 4500", ...fields, "$\n"].join("\n");
const fresh = Array.from({ length: 300 }, (_, at) => record(`245 10 *aReport ${at}`));
const file = [record("245 10 *aFire", "999    *c1*d1"), record("not a field"), ...fresh].join("");

await inBrowser(async (open) => {
  const page = await open();
  const title = async () => (await linesOf(page, 1)).find((line) => line.startsWith("245"));
  const statusOf = async (number) => (await page.request.get(`/records/${number}`)).status();
  await logIn(page);
  await page.getByRole("link", { name: "Batches" }).click();
  const upload = { name: "årets bøger.lin.gz", mimeType: "application/gzip", buffer: gzipSync(file) };
  await page.getByLabel("File").setInputFiles(upload);
  await page.getByLabel("Match by").selectOption("Biblionumber");
  await press(page, "Upload and preview");
  for (const text of [upload.name, "300 to add", "1 to replace", "1 to skip"]) await sees(page, text);
  assert.deepEqual([await title(), await statusOf(301)], ["245 10 *a Water", 404]);

  const colleague = await open();
  await logIn(colleague);
  await colleague.goto(page.url());

  // The answer is held back until the bar has been seen.
  await page.route("**/commit", async (route) => {
    await page.getByRole("progressbar").waitFor();
    await route.continue();
  });
  await press(page, "Commit");
  await sees(page, "Committed.");
  assert.deepEqual([await title(), await statusOf(301)], ["245 10 *a Fire", 200]);

  await press(colleague, "Discard");
  await sees(colleague, "Reload the page to see where the batch stands.");
  assert.equal(await statusOf(301), 200, "a preview that is out of date discards nothing");

  await press(page, "Revert");
  await sees(page, "Reverted. 301 changes were undone.");
  assert.deepEqual([await title(), await statusOf(301)], ["245 10 *a Water", 404]);
  for (const text of [/^0 added/, /^0 replaced/, "301 undone"]) await sees(page, text);
}, /status of 409/);
