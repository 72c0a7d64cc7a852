// Drop-downs of codes, in which what is typed is the code.
//
// A browser's own typing goes by prefix and cycles on a repeated key, so `xx` would choose `xy`.
// A native list that is open keeps the keys to itself, so editor.css asks for one within the page.

import { make } from "../dom.js";

const PAUSE_MS = 1000;
/** What cataloguers write for a blank. */
export const BLANKS = /[_#\\]/g;

/** @param {string} code */
export const visible = (code) => code.replaceAll(" ", "_");

/**
 * @param {[string, string][]} codes Each with its label.
 * @param {string} value It need not be in the list.
 */
export function codeSelect(codes, value) {
  const option = (/** @type {string} */ code, label = "") =>
    new Option([visible(code), label].filter(Boolean).join(" – "), code);
  const select = make("select", {}, ...codes.map(([code, label]) => option(code, label)));
  showCode(select, value);
  const hasBlanks = codes.some(([code]) => code.includes(" "));
  let [typed, typedAt] = ["", 0];
  select.addEventListener("blur", () => (typed = ""));
  select.addEventListener("keydown", (event) => {
    const isShortcut = event.altKey !== event.ctrlKey || event.metaKey;
    if (isShortcut || !/^(\S|Backspace|Delete)$/u.test(event.key)) return;
    event.preventDefault();
    const key = hasBlanks ? event.key.replace(BLANKS, " ") : event.key;
    const isOnItsWay = codes.some(([code]) => code.startsWith(typed + key));
    const goesOn = typed === select.value && (isOnItsWay || event.timeStamp - typedAt < PAUSE_MS);
    if (key === "Backspace") typed = select.value.slice(0, -1);
    else if (key === "Delete") typed = "";
    else typed = goesOn ? typed + key : key;
    typedAt = event.timeStamp;
    const isOpen = event.target !== select;
    showCode(select, typed);
    // Enter chooses the option that has the focus.
    if (isOpen) select.selectedOptions[0]?.focus();
    select.dispatchEvent(new Event("input", { bubbles: true }));
  });
  return select;
}

/** Chooses a code. One that is not in the list gets an option of its own, and a finding. */
export function showCode(/** @type {HTMLSelectElement} */ select, /** @type {string} */ code) {
  select.querySelector(".unlisted")?.remove();
  if (![...select.options].some((option) => option.value === code)) {
    select.append(make("option", { className: "unlisted", value: code }, visible(code)));
  }
  select.value = code;
}

/** @param {string} id @param {[string, string][]} codes */
export function dataList(id, codes) {
  return make("datalist", { id }, ...codes.map(([code, label]) => new Option(label, visible(code))));
}
