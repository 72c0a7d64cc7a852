// Record 1 is the library's own head, and record 2 another library's common record.

import assert from "node:assert/strict";

import { audit, edit, inBrowser, linesOf, logIn, press, sees, subfield, typeLines } from "./support.js";

await inBrowser(async (open) => {
  const page = await open();
  async function start(number, button) {
    await page.goto(`/records/${number}`);
    await press(page, button);
  }
  async function saveAnyway() {
    await page.keyboard.press("Control+s");
    await sees(page, /Saved\. The record|Not saved/);
    const anyway = page.getByRole("button", { name: "Save with errors" });
    if (await anyway.isVisible()) await anyway.click();
    await sees(page, "Saved. The record");
  }
  await logIn(page);

  for (const part of ["10", "9"]) {
    await start(1, "Add a volume");
    await sees(page.locator(".head-title"), "En titel");
    await subfield(page, "014 *a").fill("");
    await press(page, "Find the head");
    await page.keyboard.type("titel");
    await page.getByRole("option", { name: /En titel/ }).click();
    assert.equal(await subfield(page, "014 *a").inputValue(), "head");
    await subfield(page, "245 *a").focus();
    await page.keyboard.press("Alt+Enter");
    await page.keyboard.type(`g\n${part}`);
    await saveAnyway();
  }
  await sees(page, "Other volumes");
  await page.goto("/records/1");
  const volumes = await page.locator(".results a.title").evaluateAll((links) => links.map((it) => it.pathname));
  assert.deepEqual(volumes, ["/records/4", "/records/3"], "volume 9 comes before volume 10");

  await start(2, "Make a copy");
  await sees(page, "does not have 648");
  await audit(page);
  await press(page, "Make the copy");
  assert.equal(await subfield(page, "648 *a").inputValue(), "x");

  await start(2, "Make a copy");
  await page.getByLabel("Leave them out").check();
  await press(page, "Make the copy");
  await subfield(page, "245 *a").waitFor();
  assert.equal(await subfield(page, "648 *a").count(), 0);

  for (const [choice, head] of [[/Leave 014 empty/, ""], [/a volume of that head too/, "head"]]) {
    await start(3, "Make a copy");
    await page.getByLabel(choice).check();
    await press(page, "Make the copy");
    assert.equal(await subfield(page, "014 *a").inputValue(), head);
  }

  await start(2, "Add our own data");
  await page.locator("#tally.badge").waitFor();
  await typeLines(page, "512 00 *a Signeret");
  await saveAnyway();
  await sees(page, "enrichment of record 2");
  await sees(page.locator("h1"), "Fælles");
  assert.match((await linesOf(page, 5))[0], /^001 00 \*a 20171065 \*b 710100/);

  for (const [volume, isLast] of [[3, false], [4, true]]) {
    await page.goto(`/records/${volume}`);
    await page.getByText("Delete this record").click();
    assert.equal(await page.getByText("which will be deleted too").isVisible(), isLast);
    await press(page, "Delete");
    await sees(page, `Record ${volume} is deleted`);
  }
  await sees(page, "It was the last volume of record 1, which is deleted too.");
  await edit(page, "/records/1/edit");
  await sees(page, "Saving it brings it back.");
  await saveAnyway();
  assert.ok((await linesOf(page, 1)).includes("004 00 *r n *a h"));
});
