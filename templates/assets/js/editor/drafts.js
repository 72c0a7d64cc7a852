// Unsaved work, kept in the browser so that it outlives the tab.

/** @import { Draft } from "./types.js" */

const ROLL_CALL_MS = 150;
const tabs = new BroadcastChannel("marcsmith drafts");

/** @param {string} login @param {Pick<Draft, "address" | "id">} draft */
const key = (login, { address, id }) => `marcsmith draft ${login} ${address}${id ? ` ${id}` : ""}`;

/** `crypto.randomUUID` is missing on plain http. */
export function randomName() {
  return [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");
}

/**
 * Answers other tabs that this draft is being worked on here.
 * @param {string} id
 * @param {() => void} keepAgain Runs if another tab removes the draft all the same.
 */
export function claimDraft(id, keepAgain) {
  addEventListener("storage", (event) => event.key?.endsWith(` ${id}`) && keepAgain());
  tabs.onmessage = ({ data }) => data === "roll call" && tabs.postMessage({ id });
}

/** Those of the drafts that no other tab has open. @param {Draft[]} drafts */
export async function unclaimed(drafts) {
  if (drafts.length === 0) return drafts;
  const claimed = new Set();
  tabs.addEventListener("message", ({ data }) => claimed.add(data.id));
  tabs.postMessage("roll call");
  await new Promise((resolve) => setTimeout(resolve, ROLL_CALL_MS));
  return drafts.filter(({ id = "" }) => !claimed.has(id));
}

/**
 * @param {string} login
 * @param {Draft} draft
 * @returns {boolean} False if the browser would not keep it.
 */
export function keepDraft(login, draft) {
  try {
    localStorage.setItem(key(login, draft), JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {string} login
 * @returns {Draft[]} The newest first.
 */
export function allDrafts(login) {
  try {
    const own = Object.entries(localStorage).filter(([name]) => name.startsWith(key(login, { address: "" })));
    return own.map(([, json]) => JSON.parse(json)).sort((one, other) => other.time - one.time);
  } catch {
    return [];
  }
}

/** @param {string} login @param {Pick<Draft, "address" | "id">} draft */
export function forgetDraft(login, draft) {
  if (allDrafts(login).length > 0) localStorage.removeItem(key(login, draft));
}
