// What the browser tests share. Each is run as `node TEST.js http://HOST:PORT [ARGUMENT…]`.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import axe from "axe-core";
import { chromium, firefox } from "playwright-core";

export const [base, ...args] = process.argv.slice(2);

const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

function launch() {
  const name = process.env.BROWSER_NAME ?? "chromium";
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  const executablePath = (name === "chromium" && process.env.CHROMIUM) || places.find(existsSync);
  assert.ok(executablePath, `${name} is not on PATH`);
  // This channel drives an ordinary Firefox, by WebDriver BiDi. A later playwright-core than the
  // pinned one sends it commands that Firefox ESR lacks.
  if (name !== "chromium") return firefox.launch({ channel: "moz-firefox", executablePath });
  return chromium.launch({ executablePath, args: QUIET });
}

/**
 * Runs a test, and fails it if any page's console shows an error that `expected` does not match.
 * The test gets a function that opens a page in a browser profile of its own.
 */
export async function inBrowser(test, expected = /^$/) {
  const browser = await launch();
  const errors = [];
  async function open(options = {}) {
    const viewport = { width: 1280, height: 800 };
    const context = await browser.newContext({ baseURL: base, viewport, locale: "en-GB", ...options });
    context.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    context.on("weberror", (error) => errors.push(error.error().stack));
    context.on("request", (request) => request.url().startsWith(base) || errors.push(`loaded ${request.url()}`));
    context.on("dialog", (dialog) => dialog.accept());
    context.setDefaultTimeout(Number(process.env.BROWSER_TIMEOUT_MS ?? 30_000));
    return context.newPage();
  }
  try {
    await test(open);
    assert.deepEqual(errors.filter((error) => !expected.test(error)), []);
  } catch (failure) {
    console.error("The console had:", errors);
    const page = browser.contexts().at(-1)?.pages().at(-1);
    console.error("The page had:", (await page?.locator("main").innerText())?.slice(0, 1500));
    throw failure;
  } finally {
    await browser.close();
  }
}

export async function logIn(page) {
  await page.goto("/login");
  await page.getByLabel("Library number").fill("710100");
  await page.getByLabel("User").fill("netpunkt");
  await page.getByLabel("Password").fill("test");
  await press(page, "Log in");
  await page.getByRole("button", { name: "Log out" }).waitFor();
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Waits until this text can be seen. */
export function sees(scope, text) {
  return scope.getByText(text).filter({ visible: true }).first().waitFor();
}

/** The editor's control for a subfield, such as `245 *a`. */
export function subfield(page, place) {
  return page.locator(`#grid .value[aria-label^="${place}"]`);
}

/** The editor's control for a position, such as `008/22`. */
export function position(page, name) {
  return page.locator(`#grid .position[aria-label^="${name} "]`);
}

/** Switches the editor to text mode, and types these lines after the last. */
export async function typeLines(page, lines) {
  await page.keyboard.press("Alt+m");
  await page.locator("#text").waitFor();
  await page.locator("#text").press("Control+End");
  await page.keyboard.type(lines);
}

/** Opens the editor, and waits for its first check. */
export async function edit(page, address) {
  await page.goto(address);
  await page.locator("#tally.badge").waitFor();
}

export async function save(page) {
  await page.keyboard.press("Control+s");
  await sees(page, "Saved. The record is now at version");
}

/** A stored record's fields, one a line. */
export async function linesOf(page, number) {
  const response = await page.request.get(`/records/${number}/download/line-padded`);
  return (await response.text()).trimEnd().split("\n");
}

/** Fails on any fault that axe-core finds, and on a page that scrolls sideways. */
export async function audit(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
  const faults = violations.flatMap(({ id, nodes }) => nodes.slice(0, 3).map((node) => `${id}: ${node.html} ${node.failureSummary}`));
  assert.deepEqual(faults, [], `${page.url()}\n${faults.join("\n")}`);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  assert.ok(overflow <= 0, `${page.url()} is ${overflow} px too wide`);
}
