// Typed work on record 1 outlives a closed tab, a server that is away, and the end of the session.

import assert from "node:assert/strict";

import { audit, edit, inBrowser, linesOf, logIn, press, sees, subfield } from "./support.js";

const PROVOKED = /ERR_INTERNET_DISCONNECTED|status of 40[13]/;

await inBrowser(async (open) => {
  const closed = await open();
  await logIn(closed);
  await edit(closed, "/records/1/edit");
  await subfield(closed, "245 $a").fill("Hard work");
  const context = closed.context();
  await closed.close();

  const page = await context.newPage();
  await page.goto("/new");
  await page.getByRole("link", { name: "Hard work" }).click();
  await sees(page, "This is your unsaved work");
  await page.locator("#tally.badge").waitFor();
  assert.equal(await subfield(page, "245 $a").inputValue(), "Hard work");

  await context.setOffline(true);
  await page.keyboard.press("Control+s");
  await sees(page, "The server did not answer. Your work is still here.");
  await context.setOffline(false);

  const other = await context.newPage();
  await other.goto("/");
  await press(other, "Log out");
  await other.getByRole("link", { name: "Log in" }).waitFor();
  await subfield(page, "245 $a").fill("Harder work");
  await sees(page, "Your session has ended. Your work is still here.");
  await page.keyboard.press("Control+s");
  await page.getByLabel("Password").fill("wrong");
  await page.keyboard.press("Enter");
  await sees(page, "password is wrong");
  await audit(page);
  await page.getByLabel("Password").fill("test");
  await page.keyboard.press("Enter");
  await sees(page, "Saved. The record is now at version 2.");
  assert.ok((await linesOf(page, 1)).includes("245 10 *a Harder work"));
  assert.equal(await page.evaluate(() => localStorage.length), 0, "a saved draft is dropped");
}, PROVOKED);
