// Unsaved work, kept in the browser so that it outlives the tab.

/** @import { Draft } from "./types.js" */

/** @param {string} login @param {string} address */
const key = (login, address) => `marcsmith draft ${login} ${address}`;

/**
 * @param {string} login
 * @param {Draft} draft
 * @returns {boolean} False if the browser would not keep it.
 */
export function keepDraft(login, draft) {
  try {
    localStorage.setItem(key(login, draft.address), JSON.stringify(draft));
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
    const own = Object.entries(localStorage).filter(([name]) => name.startsWith(key(login, "")));
    return own.map(([, json]) => JSON.parse(json)).sort((one, other) => other.time - one.time);
  } catch {
    return [];
  }
}

/** @param {string} login @param {string} address */
export function forgetDraft(login, address) {
  if (allDrafts(login).length > 0) localStorage.removeItem(key(login, address));
}
