// Draws the fields as controls, and writes what is typed back into the work.

/** @import { Field, Place, Sheet, Subfield } from "./types.js" */
import { find, make } from "../dom.js";
import { codeSelect, dataList } from "./codes.js";
import { positionsOf } from "./fixed.js";
import { headFinder } from "./heads.js";
import { indicatorsOf } from "./indicators.js";
import { say } from "./message.js";
import { fieldDef, schema, subfieldDef } from "./schema.js";
import { change, cursor, isReserved, start, work } from "./state.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

export const grid = find("#grid", HTMLElement);

/**
 * Where each field and subfield is drawn, and where its findings go. The sheet stands for the leader.
 * @type {WeakMap<Sheet | Field | Subfield, { control: Control, notes: HTMLElement }>}
 */
export const drawn = new WeakMap();

export function draw() {
  const rows = work.sheet.fields.map(fieldRow);
  grid.replaceChildren(...(start.danmarc ? [] : [leaderRow()]), ...rows);
  grid.append(...schema.lists.flatMap(({ short, codes }, at) => (short ? [] : dataList(`list-${at}`, codes))));
  grid.querySelectorAll("textarea").forEach(fitHeight);
}

/** Moves the focus to the cursor, or to the nearest place that is left. */
export function focusCursor() {
  const { fields } = work.sheet;
  const field = fields[Math.max(Math.min(cursor.field, fields.length - 1), 0)];
  if (!field) return;
  const part = field.subfields[Math.min(cursor.subfield, field.subfields.length - 1)] ?? field;
  focusOn(drawn.get(part)?.control);
}

/** @param {Element | undefined} control */
export function focusOn(control) {
  if (!(control instanceof HTMLElement)) return;
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "nearest" });
  if (control instanceof HTMLInputElement && control.list) control.select();
  if (control instanceof HTMLTextAreaElement) control.selectionStart = control.value.length;
}

function leaderRow() {
  const input = make("input", { className: "value fixed", ariaLabel: "Leader", maxLength: 24 });
  input.value = work.sheet.leader;
  input.oninput = () => change(() => (work.sheet.leader = input.value), input);
  const tag = make("input", { className: "tag", value: "LDR", ariaLabel: "Tag" });
  lock(tag, true);
  const head = make("div", { className: "field-head" }, tag, make("span", {}, "Leader"));
  const positions = positionsOf("LDR", input, (value) => (work.sheet.leader = value));
  const notes = make("ul", { className: "findings", id: "notes-leader" });
  input.setAttribute("aria-describedby", notes.id);
  drawn.set(work.sheet, { control: input, notes });
  const row = make("div", { className: "field" }, head, make("div", {}, input, positions, notes));
  return tracked(row, { field: -1, subfield: 0 });
}

/** @param {Field} field @param {number} at */
function fieldRow(field, at) {
  const label = fieldDef(field.tag)?.label ?? "";
  const tag = keyInput("tag", "Tag", field.tag, (typed) => {
    if (isReserved(typed)) return say("reserved", "warning", `Field ${typed} is reserved.`);
    change(() => (field.tag = typed));
  });
  const hasReserved = isReserved(field.tag) || field.subfields.some((it) => isReserved(field.tag, it.code));
  lock(tag, hasReserved || field.indicators === null);
  const notes = make("ul", { className: "findings", id: `notes-${at}` });
  drawn.set(field, { control: tag, notes });
  const indicators = field.indicators === null ? null : indicatorsOf(field, `meanings-${at}`);
  if (indicators) lock(indicators.input, isReserved(field.tag));
  const name = make("span", { className: "name" }, label, indicators?.meanings);
  const head = make("div", { className: "field-head" }, tag, indicators?.holder, name);
  const rows = field.subfields.map((it, subfield) => subfieldRow(field, it, { field: at, subfield }));
  const row = make("div", { className: "field", role: "group", ariaLabel: `${field.tag} ${label}` });
  row.append(tracked(head, { field: at, subfield: 0 }), make("div", {}, ...rows, notes));
  return row;
}

/** @param {Field} field @param {Subfield} subfield @param {Place} place */
function subfieldRow(field, subfield, place) {
  const isControl = field.indicators === null;
  const reserved = isReserved(field.tag, subfield.code);
  const def = subfieldDef(field.tag, subfield.code);
  const label = (isControl ? fieldDef(field.tag) : def)?.label ?? "";
  const notes = make("ul", { className: "findings", id: `notes-${place.field}-${place.subfield}` });
  const [control, meaning] = valueControl(subfield, reserved ? null : (def?.list ?? null));
  control.ariaLabel = `${field.tag} ${isControl ? "" : `${schema.sign}${subfield.code} `}${label}`.trim();
  control.setAttribute("aria-describedby", `${notes.id} notes-${place.field}`);
  control.classList.toggle("fixed", isControl);
  const prompt = def?.mandatory && fieldDef(field.tag)?.mandatory ? "Required" : "";
  if (control instanceof HTMLSelectElement) {
    control.options[0]?.append(prompt);
  } else {
    control.placeholder = prompt;
    lock(control, reserved);
  }
  drawn.set(subfield, { control, notes });
  const entry = make("div", { className: "entry" }, control, meaning);
  if (reserved) entry.append(make("span", { className: "badge" }, "reserved"));
  if (start.danmarc && field.tag === "014" && subfield.code === "a") entry.append(...headFinder(control));
  if (isControl) {
    const isText = !(control instanceof HTMLSelectElement);
    const positions = isText && positionsOf(field.tag, control, (value) => (subfield.value = value));
    return tracked(make("div", { className: "subfield control" }, entry, notes, positions), place);
  }

  const code = keyInput("code", `${field.tag} subfield code`, subfield.code, (typed) => {
    if (!isReserved(field.tag, typed)) change(() => (subfield.code = typed));
  });
  lock(code, reserved);
  const name = make("span", { className: "label" }, label);
  const row = make("div", { className: "subfield" }, make("span", { className: "code" }, schema.sign, code));
  row.append(name, entry, notes);
  return tracked(row, place);
}

/**
 * Free text, a drop-down for a short code list, or suggestions from a long one.
 * @param {Subfield} subfield
 * @param {number | null} listAt
 * @returns {[Control, HTMLElement?]} The control, and what its code stands for.
 */
function valueControl(subfield, listAt) {
  const list = listAt === null ? null : schema.lists[listAt];
  const labels = new Map(list?.codes);
  const meaning = list && !list.short ? make("span", { className: "quiet" }, labels.get(subfield.value)) : undefined;
  /** @type {Control} */
  let control = make("textarea", { rows: 1, dir: "auto" });
  if (list?.short) {
    control = codeSelect([["", ""], ...list.codes.filter(([code]) => code)], subfield.value);
  } else if (list) {
    control = make("input", { autocomplete: "off", autocapitalize: "none", spellcheck: false });
    control.setAttribute("list", `list-${listAt}`);
  }
  control.className = "value";
  control.value = subfield.value;
  control.addEventListener("input", () => {
    // Pasted text often has line breaks, and a subfield may not.
    if (/[\n\t]/.test(control.value)) control.value = control.value.replace(/\s*[\n\t]\s*/g, " ").trim();
    if (meaning) meaning.textContent = labels.get(control.value) ?? "";
    if (control instanceof HTMLTextAreaElement) fitHeight(control);
    change(() => (subfield.value = control.value), control);
  });
  return [control, meaning];
}

/**
 * A tag or a code. It takes effect when it is typed in full.
 * @param {"tag" | "code"} className
 * @param {string} ariaLabel
 * @param {string} value
 * @param {(typed: string) => void} accept
 */
function keyInput(className, ariaLabel, value, accept) {
  const maxLength = className === "tag" ? 3 : 1;
  const input = make("input", { className, ariaLabel, value, maxLength, autocapitalize: "none" });
  input.onfocus = () => input.select();
  input.oninput = () => input.value.trim().length === maxLength && accept(input.value);
  input.onblur = () => (input.value = value);
  return input;
}

/** @param {HTMLInputElement | HTMLTextAreaElement} control @param {boolean} locked */
function lock(control, locked) {
  control.readOnly = locked;
  if (locked && !control.matches(".value")) control.tabIndex = -1;
}

/** Makes the cursor follow the focus into an element. @param {HTMLElement} element @param {Place} place */
function tracked(element, place) {
  element.addEventListener("focusin", () => {
    Object.assign(cursor, place);
    grid.querySelector(".current")?.classList.remove("current");
    element.closest(".field")?.classList.add("current");
  });
  return element;
}

/** For browsers that cannot do it in CSS. @param {HTMLTextAreaElement} area */
function fitHeight(area) {
  if (CSS.supports("field-sizing", "content")) return;
  area.style.height = "auto";
  area.style.height = `${area.scrollHeight + 2}px`;
}
