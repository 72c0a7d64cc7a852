// The work in hand, and undo. Every change goes through `change`.

/** @import { Attempt, Place, Start, Work } from "./types.js" */
import { find } from "../dom.js";
import { allDrafts, claimDraft, forgetDraft, keepDraft, randomName, unclaimed } from "./drafts.js";

const MOST_STEPS = 200;

/** @type {Start} */
export const start = JSON.parse(find("#editor", HTMLElement).dataset.start ?? "");

/** @returns {Work} */
export function asOpened() {
  const { sheet, schema, version } = structuredClone(start);
  return { sheet, text: null, schema, version };
}

const here = () => location.pathname + location.search;
const left = await unclaimed(allDrafts(start.login).filter((draft) => draft.address === here()));
const wanted = location.hash.slice(1) || history.state?.draft;

/** The draft that this tab had, or that the address names, or else the newest that no tab has. */
export const recovered = left.find((draft) => draft.id === wanted) ?? left[0];

// A recovered draft gets a new id too. A tab that was too busy to claim it may still have it open.
const id = randomName();
const query = new URLSearchParams(location.search);
// The server knows a new record by its number, or else by a name, and so stores it only once.
if (start.version === 0 && !recovered && !["number", "enrich", "draft"].some((name) => query.has(name))) {
  query.set("draft", randomName());
}
history.replaceState({ draft: id }, "", query.has("draft") ? `${location.pathname}?${query}` : here());
const address = here();
claimDraft(id, keep);
if (recovered && keepDraft(start.login, { ...recovered, id })) forgetDraft(start.login, recovered);

/** The saves that got no answer. @type {Attempt[]} */
export const attempts = recovered?.attempts ?? [];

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
  keep();
  if (!typedIn) events.dispatchEvent(new Event("reshape"));
  events.dispatchEvent(new Event("change"));
}

/** Writes the draft, or drops it if there is nothing to keep. */
export function keep() {
  const text = work.text === sheetAsText ? null : work.text;
  if (attempts.length === 0 && JSON.stringify({ ...work, text }) === JSON.stringify(asOpened())) release();
  else isKept = keepDraft(start.login, { id, address, title: title(), time: Date.now(), work, attempts });
}

export function release() {
  isKept = true;
  forgetDraft(start.login, { address, id });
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
