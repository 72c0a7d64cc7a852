// A book's way from its template, through search and a second version, back to its first.

import assert from "node:assert/strict";

import { inBrowser, linesOf, logIn, press, save, sees, subfield } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  await logIn(page);
  await page.getByRole("link", { name: "New record" }).click();
  await page.locator('button[value="bog"]').click();
  await sees(page, /\d+ to fill in/);
  await page.reload();
  assert.equal(await subfield(page, "001 *a").inputValue(), "10000009");
  assert.equal(await subfield(page, "001 *a").isEditable(), false);
  assert.equal(await subfield(page, "996 *a").inputValue(), "710100");

  const isbn = subfield(page, "021 *e");
  const beside = page.locator(".subfield", { has: page.locator('[aria-label^="021 *e"]') }).locator(".findings li");
  await isbn.pressSequentially("9788702005290");
  await sees(beside, "check digit");
  assert.equal(await isbn.getAttribute("aria-invalid"), "true");
  await page.keyboard.press("Control+s");
  await sees(page, "Not saved");
  await isbn.fill("9788702005295");
  await beside.waitFor({ state: "detached" });

  const choices = { "004 *r": "n", "008 *t": "m", "008 *u": "f", "008 *v": "0", "009 *a": "a", "009 *g": "xx" };
  for (const [place, code] of Object.entries(choices)) await subfield(page, place).selectOption(code);
  const typed = { "008 *a": "2026", "008 *b": "dk", "008 *l": "dan", "245 *a": "Ålens gåde", "260 *b": "Forlaget", "652 *m": "sk" };
  for (const [place, text] of Object.entries(typed)) await subfield(page, place).fill(text);
  await sees(page, "Ready to save");
  await save(page);
  const first = await linesOf(page, 1);
  assert.match(first[0], /^001 00 \*a 10000009 \*b 870970 /);
  assert.ok(first.includes("245 00 *a Ålens gåde"), first.join("\n"));
  assert.ok(!first.some((line) => line.startsWith("100")), "what was left empty is not saved");

  const hit = page.getByRole("link", { name: "Ålens gåde" });
  await page.getByRole("link", { name: "Search", exact: true }).click();
  // The index may be a moment behind.
  for (let tries = 0; tries === 0 || (tries < 100 && !(await hit.isVisible())); tries += 1) {
    await page.getByRole("searchbox").fill("ålens");
    await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  }
  await hit.click();
  await page.getByRole("link", { name: "Edit", exact: true }).click();
  await subfield(page, "245 *a").fill("Ålens hemmelighed");
  await save(page);

  await page.getByRole("link", { name: "History" }).click();
  await sees(page.locator("del mark"), "Ålens gåde");
  await sees(page.locator("ins mark"), "Ålens hemmelighed");
  await press(page, "Restore version 1");
  await sees(page, "Restored. The record is now at version 3.");
  assert.deepEqual((await linesOf(page, 1)).slice(1), first.slice(1));

  await page.goto("/");
  await press(page, "Send");
  await sees(page, "HTTP 200");
  assert.match(await page.locator("[name=reply]").inputValue(), /code="a">10000017</, "the reload drew no number");
});
