// Adding, repeating, moving and removing fields and subfields, at the cursor.

/** @import { Field, FieldDef, Place } from "./types.js" */
import { say } from "./message.js";
import { pick } from "./picker.js";
import { fieldDef, schema } from "./schema.js";
import { change, cursor, isReserved, start, work } from "./state.js";

/** @type {Record<string, () => void>} */
export const shaping = {
  "field-add": addField,
  "field-repeat": () => withField((field) => insertField(emptied(field), cursor.field + 1)),
  "field-up": () => withField(() => move(work.sheet.fields, "field", -1)),
  "field-down": () => withField(() => move(work.sheet.fields, "field", 1)),
  "field-remove": () => withField(removeField),
  "subfield-add": addSubfield,
  "subfield-repeat": () => withSubfield((field, code) => insertSubfield(field, code)),
  "subfield-up": () => withSubfield((field) => move(field.subfields, "subfield", -1)),
  "subfield-down": () => withSubfield((field) => move(field.subfields, "subfield", 1)),
  "subfield-remove": () => withSubfield(removeSubfield),
};

/** @param {string} place */
function refuse(place) {
  say("reserved", "warning", `${place} is reserved, and cannot be changed here.`);
}

/** @param {(field: Field) => void} act */
function withField(act) {
  const field = work.sheet.fields[cursor.field];
  if (!field) return;
  const reserved = field.subfields.some(({ code }) => isReserved(field.tag, code));
  if (reserved) refuse(`Field ${field.tag}`);
  else act(field);
}

/** @param {(field: Field, code: string) => void} act */
function withSubfield(act) {
  const field = work.sheet.fields[cursor.field];
  const code = field?.subfields[cursor.subfield]?.code;
  if (!field || !code) return;
  if (isReserved(field.tag, code)) refuse(`${field.tag} ${schema.sign}${code}`);
  else act(field, code);
}

/** @param {{ mandatory: boolean, repeatable: boolean }} def @param {boolean} isThere */
function note({ mandatory, repeatable }, isThere) {
  if (isThere) return repeatable ? "" : "already there";
  return mandatory ? "mandatory" : "";
}

function addField() {
  const { fields } = work.sheet;
  const tags = new Set(fields.map(({ tag }) => tag));
  const offered = schema.fields.filter(({ tag }) => !isReserved(tag));
  const noteOn = (/** @type {FieldDef} */ def) => (def.obsolete ? "obsolete" : note(def, tags.has(def.tag)));
  const choices = offered.map((def) => ({ key: def.tag, label: def.label, note: noteOn(def) }));
  pick("Add a field", choices, /^[0-9A-Za-z]{3}$/, (tag) => {
    if (isReserved(tag)) return refuse(`Field ${tag}`);
    const isRepeat = fields[cursor.field]?.tag === tag;
    insertField(blank(tag), (isRepeat ? cursor.field : fields.findLastIndex((it) => it.tag <= tag)) + 1);
  });
}

/** @param {string} tag @returns {Field} */
function blank(tag) {
  const def = fieldDef(tag);
  const field = structuredClone(def?.blank) ?? { tag, indicators: start.danmarc ? "00" : "  ", subfields: [] };
  const codes = def?.subfields.map(({ code }) => code) ?? [];
  const code = codes.includes("a") ? "a" : (codes[0] ?? "a");
  if (field.subfields.length === 0) field.subfields.push({ code, value: "" });
  return field;
}

/** @param {Field} field @returns {Field} */
function emptied(field) {
  return { ...field, subfields: field.subfields.map(({ code }) => ({ code, value: "" })) };
}

/** @param {Field} field @param {number} at */
function insertField(field, at) {
  change(() => {
    work.sheet.fields.splice(at, 0, field);
    Object.assign(cursor, { field: at, subfield: 0 });
  });
}

function removeField() {
  change(() => {
    work.sheet.fields.splice(cursor.field, 1);
    cursor.subfield = 0;
  });
}

function addSubfield() {
  const field = work.sheet.fields[cursor.field];
  if (!field || field.indicators === null) return addField();
  if (isReserved(field.tag)) return refuse(`Field ${field.tag}`);
  const codes = new Set(field.subfields.map(({ code }) => code));
  const offered = fieldDef(field.tag)?.subfields.filter(({ code }) => !isReserved(field.tag, code)) ?? [];
  const choices = offered.map((def) => ({ key: def.code, label: def.label, note: note(def, codes.has(def.code)) }));
  pick(`Add a subfield to ${field.tag}`, choices, /^\S$/u, (code) => {
    if (isReserved(field.tag, code)) refuse(`${field.tag} ${schema.sign}${code}`);
    else insertSubfield(field, code);
  });
}

/** @param {Field} field @param {string} code */
function insertSubfield(field, code) {
  change(() => {
    cursor.subfield = Math.min(cursor.subfield + 1, field.subfields.length);
    field.subfields.splice(cursor.subfield, 0, { code, value: "" });
  });
}

/** The field goes with its last subfield. @param {Field} field */
function removeSubfield(field) {
  if (field.subfields.length === 1) removeField();
  else change(() => field.subfields.splice(cursor.subfield, 1));
}

/** @param {unknown[]} list @param {keyof Place} part @param {1 | -1} step */
function move(list, part, step) {
  const to = cursor[part] + step;
  if (to < 0 || to >= list.length) return;
  change(() => {
    list.splice(to, 0, ...list.splice(cursor[part], 1));
    cursor[part] = to;
  });
}
