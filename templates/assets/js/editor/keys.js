// The keyboard. Alt works on the subfield, and Alt with Shift on the field.

import { focusOn, grid } from "./grid.js";

/** @type {Record<string, string>} */
const SHAPING = { Enter: "add", KeyR: "repeat", ArrowUp: "up", ArrowDown: "down", KeyX: "remove" };
/** @type {Record<string, string>} */
const WITH_ALT = { KeyN: "next-finding", KeyM: "mode", KeyO: "offer" };

/** @param {KeyboardEvent} event @returns {string | undefined} */
export function commandFor(event) {
  const { altKey, shiftKey } = event;
  const control = event.ctrlKey || event.metaKey;
  // Alt changes `key` on a Mac, and Ctrl with Alt is AltGr, which types characters.
  if (altKey && !control) {
    const code = event.key === "Enter" ? "Enter" : event.code;
    return SHAPING[code] ? `${shiftKey ? "field" : "subfield"}-${SHAPING[code]}` : WITH_ALT[code];
  }
  if (!control || altKey) return undefined;
  const key = event.key.toLowerCase();
  if (key === "z") return shiftKey ? "redo" : "undo";
  return { s: "save", y: "redo" }[key];
}

/** @type {EventTarget | null} */
let typedIn = null;
grid.addEventListener("input", (event) => (typedIn = event.target));
grid.addEventListener("focusin", () => (typedIn = null));

// Enter and the arrows go from value to value. Tab also stops at tags, indicators and codes.
grid.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const isModified = event.altKey || event.ctrlKey || event.metaKey || event.isComposing;
  if (isModified || !(target instanceof Element) || target.matches("summary, button, option")) return;
  const isArrow = key === "ArrowDown" || key === "ArrowUp";
  if (key !== "Enter" && (!isArrow || event.shiftKey || needsArrow(target, key))) return;
  event.preventDefault();
  const backwards = key === "ArrowUp" || event.shiftKey;
  const side = backwards ? Node.DOCUMENT_POSITION_PRECEDING : Node.DOCUMENT_POSITION_FOLLOWING;
  // The positions of a fixed field are passed over, except from one of them.
  const positions = target.closest(".positions")?.querySelectorAll("label:not([hidden]) .position") ?? [];
  const stops = new Set([...positions, ...grid.querySelectorAll(".value:not([readonly])")]);
  const values = [...grid.querySelectorAll(".value, .position")].filter((it) => stops.has(it));
  const beyond = values.filter((value) => target.compareDocumentPosition(value) & side);
  focusOn(beyond.at(backwards ? -1 : 0));
});

/**
 * Whether the control itself has a use for the arrow: among suggestions, or in text of several lines.
 * @param {Element} control
 * @param {string} key
 */
function needsArrow(control, key) {
  if (control.hasAttribute("list")) return control === typedIn;
  if (!(control instanceof HTMLTextAreaElement)) return false;
  const isWrapped = control.clientHeight > 1.9 * parseFloat(getComputedStyle(control).lineHeight);
  return isWrapped && control.selectionStart !== (key === "ArrowUp" ? 0 : control.value.length);
}
