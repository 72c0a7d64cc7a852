// In production, the home page's build box goes by the page's login, and by nothing else.

import assert from "node:assert/strict";

import { inBrowser, logIn, press, sees } from "./support.js";

await inBrowser(async (open) => {
  // This profile would answer the browser's own prompt, and so get through if one were raised.
  const page = await open({ httpCredentials: { username: "710100/netpunkt", password: "test" } });
  const left = async () => Number((await page.locator("#numbers-left").innerText()).replaceAll(",", ""));
  async function send(answer) {
    await page.goto("/");
    const before = await left();
    await press(page, "Send");
    await sees(page, answer);
    await page.locator("#try-build button:enabled").waitFor();
    return before - (await left());
  }
  assert.equal(await send("Log in first"), 0);
  await logIn(page);
  assert.equal(await send("HTTP 200"), 1, "Numbers left follows the build");
  await press(page, "Log out");
  await page.getByRole("link", { name: "Log in" }).waitFor();
  assert.equal(await send("Log in first"), 0);
}, /status of 401/);
