// Somebody else has saved the record meanwhile: shows what they changed, and asks what to do.

/** @import { ComparedField, Examined, Newer } from "./types.js" */
import { find, localTime, make } from "../dom.js";
import { undoneIn } from "./findings.js";
import { say, unsay } from "./message.js";
import { schema } from "./schema.js";
import { change, events, work } from "./state.js";

export const conflict = find("#conflict", HTMLElement);
const takeIn = find("#take-in", HTMLButtonElement);
const keepMine = find("#keep-mine", HTMLButtonElement);

/** The clashes in which the cataloguer has chosen the other's version. @type {Set<string>} */
export const yielded = new Set();

/** @param {Examined} checked */
export function showConflict({ newer, sheet, findings }) {
  conflict.hidden = !newer;
  if (!newer) return;
  const { number, by, at, door, deleted } = newer.version;
  const deed = deleted ? "deleted the record" : `saved version ${number}`;
  const sequel =
    deleted ? "Saving your version brings it back."
    : newer.rows.length > 0 || newer.former_schema ? "This is what changed:"
    : "None of its fields changed, though its items may have.";
  find("#conflict-story", HTMLElement).textContent =
    `${by} ${deed} through ${door}, ${localTime(at)}. Your work is untouched. ${sequel}`;
  const schemaNote = newer.former_schema && make("p", {}, `The schema is no longer ${newer.former_schema}.`);
  find("#conflict-rows", HTMLElement).replaceChildren(schemaNote ?? "", ...newer.rows.map(row));
  showClashes(deleted ? [] : newer.clashes);
  takeIn.hidden = deleted;
  takeIn.disabled = false;
  takeIn.onclick = () => settle({ version: number, ...newer.merged, text: null });
  keepMine.onclick = () => {
    settle({ version: number, sheet, text: null });
    if (undoneIn(findings)) say("undone", "warning", `Left out: ${undoneIn(findings)}`);
  };
  keepMine.disabled = false;
}

/** @param {Newer["clashes"]} clashes */
function showClashes(clashes) {
  const [holder, shown] = [find("#conflict-clashes", HTMLElement), JSON.stringify(clashes)];
  holder.hidden = clashes.length === 0;
  // Drawing the same again would take the focus from the choice just made.
  if (holder.dataset.shown === shown) return;
  holder.dataset.shown = shown;
  holder.replaceChildren(...clashes.map(question));
}

/** @param {Newer["clashes"][number]} clash */
function question({ id, place, mine, theirs }) {
  const option = (/** @type {boolean} */ yields, /** @type {string} */ value) => {
    const input = make("input", { type: "radio", name: id, checked: yields === yielded.has(id) });
    input.onchange = () => {
      if (yields) yielded.add(id);
      else yielded.delete(id);
      events.dispatchEvent(new Event("change"));
    };
    const shown = value ? make("bdi", { className: "fixed" }, value) : "removed";
    return make("label", { className: "option" }, input, make("span", {}, yields ? "Theirs: " : "Mine: ", shown));
  };
  const legend = make("legend", {}, `You have both changed ${place}. Which is to stand?`);
  return make("fieldset", {}, legend, option(false, mine), option(true, theirs));
}

/** What the buttons would take lacks whatever has been typed or chosen since it was made. */
export function outdateMerge() {
  takeIn.disabled = keepMine.disabled = true;
}

/** @param {Partial<typeof work>} outcome */
function settle(outcome) {
  conflict.hidden = true;
  yielded.clear();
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
