// The work in hand, and undo. Every change goes through `change`.

/** @import { Place, Start, Work } from "./types.js" */
import { find } from "../dom.js";
import { allDrafts, forgetDraft, keepDraft } from "./drafts.js";

const MOST_STEPS = 200;
const address = location.pathname + location.search;

/** @type {Start} */
export const start = JSON.parse(find("#editor", HTMLElement).dataset.start ?? "");

/** @returns {Work} */
export function asOpened() {
  const { sheet, schema, version } = structuredClone(start);
  return { sheet, text: null, schema, version };
}

export const recovered = allDrafts(start.login).find((draft) => draft.address === address);

/** @type {Work} */
export const work = recovered?.work ?? asOpened();

/** Where the cataloguer is. @type {Place} */
export const cursor = { field: 0, subfield: 0 };

/** Sends "change" after every change, and "reshape" first if the work must be drawn again. */
export const events = new EventTarget();

/** @type {Record<"undo" | "redo", string[]>} */
const steps = { undo: [], redo: [] };
/** @type {object | null} */
let lastTypedIn = null;
let isKept = true;
/** @type {string | null} */
let sheetAsText = null;
/** When this tab last wrote the draft. */
let keptAt = recovered?.time;

/**
 * @param {() => void} apply
 * @param {object | null} typedIn The control that already shows the change. A run of typing in
 *   one control is undone as a whole.
 */
export function change(apply, typedIn = null) {
  if (!typedIn || typedIn !== lastTypedIn) steps.undo.push(JSON.stringify({ work, cursor }));
  steps.undo.splice(0, steps.undo.length - MOST_STEPS);
  steps.redo = [];
  apply();
  announce(typedIn);
}

/** Goes into text mode, which by itself is no work to keep. @param {string} text */
export function showAsText(text) {
  sheetAsText = text;
  change(() => (work.text = text));
}

/** @param {"undo" | "redo"} direction */
export function travel(direction) {
  const step = steps[direction].pop();
  if (!step) return;
  steps[direction === "undo" ? "redo" : "undo"].push(JSON.stringify({ work, cursor }));
  const earlier = JSON.parse(step);
  Object.assign(work, earlier.work);
  Object.assign(cursor, earlier.cursor);
  announce(null);
}

/** @param {object | null} typedIn */
function announce(typedIn) {
  lastTypedIn = typedIn;
  const text = work.text === sheetAsText ? null : work.text;
  if (JSON.stringify({ ...work, text }) === JSON.stringify(asOpened())) {
    release();
  } else {
    keptAt = Date.now();
    isKept = keepDraft(start.login, { address, title: title(), time: keptAt, work });
  }
  if (!typedIn) events.dispatchEvent(new Event("reshape"));
  events.dispatchEvent(new Event("change"));
}

/** Drops the draft, unless another tab has written it since. */
export function release() {
  isKept = true;
  const isOwn = allDrafts(start.login).some((it) => it.address === address && it.time === keptAt);
  if (isOwn) forgetDraft(start.login, address);
}

function title() {
  const field = work.sheet.fields.find(({ tag }) => tag === "245" || tag === "200");
  return field?.subfields.find(({ code }) => code === "a")?.value || "Untitled record";
}

/** @param {string} tag @param {string} code */
export function isReserved(tag, code = "") {
  return start.reserved.includes(tag) || start.reserved.includes(tag + code);
}

addEventListener("beforeunload", (event) => {
  if (!isKept) event.preventDefault();
});
