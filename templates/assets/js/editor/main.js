// Starts the editor, and connects its buttons and keys to what they do.

import { find, localTime } from "../dom.js";
import { outdateMerge } from "./conflict.js";
import { goToNextFinding, showFindings } from "./findings.js";
import { draw, focusCursor, focusOn, grid } from "./grid.js";
import { commandFor } from "./keys.js";
import { say, takeOffer, unsay } from "./message.js";
import { checkQuietly, complain, save, switchMode } from "./saving.js";
import { loadSchema, schema } from "./schema.js";
import { shaping } from "./shaping.js";
import { asOpened, change, cursor, events, recovered, travel, work } from "./state.js";
import { area, goToField } from "./text.js";

const material = find("#material", HTMLSelectElement);
const mode = find("#mode", HTMLButtonElement);

/** @type {Record<string, () => unknown>} */
const commands = {
  ...shaping,
  undo: () => travel("undo"),
  redo: () => travel("redo"),
  "next-finding": goToNextFinding,
  offer: takeOffer,
  mode: switchMode,
  save: () => save(),
};

/** Draws the work. Labels follow when their schema has been fetched. */
async function show() {
  if (schema.name !== work.schema) {
    await loadSchema(work.schema).catch((failure) => complain(failure, show));
  }
  const inText = work.text !== null;
  const keepsFocus = document.activeElement === material;
  material.value = work.schema;
  mode.ariaPressed = String(inText);
  for (const tool of document.querySelectorAll(".tools button")) tool.toggleAttribute("disabled", inText);
  [grid.hidden, area.hidden] = [inText, !inText];
  area.value = work.text ?? "";
  draw();
  showFindings();
  if (keepsFocus) return;
  if (inText) goToField(cursor.field);
  else focusCursor();
}

/** @param {string} name */
function run(name) {
  const isBusy = find("#work", HTMLElement).inert;
  if (!isBusy && (work.text === null || !(name in shaping))) commands[name]?.();
}

events.addEventListener("reshape", show);
events.addEventListener("change", () => {
  unsay("reserved", "mode");
  outdateMerge();
});
material.addEventListener("change", () => change(() => (work.schema = material.value)));

for (const button of document.querySelectorAll("[data-command]")) {
  // The focus stays in the field, and a phone keeps its keyboard up.
  button.addEventListener("mousedown", (event) => event.preventDefault());
  button.addEventListener("click", () => run(button.getAttribute("data-command") ?? ""));
}

addEventListener("keydown", (event) => {
  const name = commandFor(event);
  // The browser's own undo is finer in a long text.
  const isOwnUndo = event.target === area && (name === "undo" || name === "redo");
  if (!name || isOwnUndo || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  run(name);
});

await show();
const values = [...grid.querySelectorAll(".value:not([readonly])")];
const isEmpty = (/** @type {Element} */ control) => "value" in control && control.value === "";
const isTitle = (/** @type {Element} */ control) => /^(245|200) /.test(control.ariaLabel ?? "");
if (work.text === null) focusOn(values.find(work.version === 0 ? isEmpty : isTitle) ?? values[0]);
if (recovered) {
  const discard = () => {
    unsay("recovered");
    change(() => Object.assign(work, asOpened()));
  };
  say("recovered", "", `This is your unsaved work from ${localTime(recovered.time)}.`, ["Discard it", discard]);
}
await checkQuietly();
