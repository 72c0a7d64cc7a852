// Somebody else has saved the record meanwhile: shows what they changed, and asks what to do.

/** @import { ComparedField, Newer } from "./types.js" */
import { find, localTime, make } from "../dom.js";
import { unsay } from "./message.js";
import { schema } from "./schema.js";
import { change, work } from "./state.js";

export const conflict = find("#conflict", HTMLElement);
const takeIn = find("#take-in", HTMLButtonElement);
const keepMine = find("#keep-mine", HTMLButtonElement);

/** @param {Newer | null} newer */
export function showConflict(newer) {
  conflict.hidden = !newer;
  if (!newer) return;
  const { number, by, at, door, deleted } = newer.version;
  const deed = deleted ? "deleted the record" : `saved version ${number}`;
  const sequel = deleted ? "Saving your version brings it back." : "This is what changed:";
  find("#conflict-story", HTMLElement).textContent =
    `${by} ${deed} through ${door}, ${localTime(at)}. Your work is untouched. ${sequel}`;
  find("#conflict-rows", HTMLElement).replaceChildren(...newer.rows.map(row));
  const clashes = find("#conflict-clashes", HTMLElement);
  clashes.hidden = deleted || newer.clashes.length === 0;
  clashes.textContent = `You have both changed ${newer.clashes.join(", ")}. There, your version stands either way.`;
  takeIn.hidden = deleted;
  takeIn.disabled = false;
  takeIn.onclick = () => settle({ version: number, sheet: newer.merged, text: null });
  keepMine.onclick = () => settle({ version: number });
}

/** The merged record lacks whatever has been typed since it was made. */
export function outdateMerge() {
  takeIn.disabled = true;
}

/** @param {Partial<typeof work>} outcome */
function settle(outcome) {
  conflict.hidden = true;
  unsay("save");
  change(() => Object.assign(work, outcome));
}

/** @param {Newer["rows"][number]} difference */
function row({ before, after }) {
  const { tag, label } = after ?? before ?? {};
  const head = make("div", { className: "field-head" }, make("span", { className: "tag" }, tag), label);
  const sides = [before && side("del", "Before: ", before), after && side("ins", "After: ", after)];
  return make("div", { className: "field" }, head, make("div", {}, ...sides));
}

/** @param {"del" | "ins"} name @param {string} said @param {ComparedField} field */
function side(name, said, { value, indicators, subfields }) {
  const line = make(name, {}, make("span", { className: "unseen" }, said));
  line.append(make("span", { className: "fixed" }, value ?? indicators.replaceAll(" ", "_")));
  for (const subfield of subfields) {
    const code = make("span", { className: "code" }, schema.sign + subfield.code);
    line.append(" ", make(subfield.changed ? "mark" : "span", {}, code, " ", make("bdi", {}, subfield.value)));
  }
  return line;
}
