// The definition of the schema that the work is held against.

/** @import { Definition, FieldDef } from "./types.js" */
import { ask } from "../requests.js";

/** @type {Definition & { name: string }} */
export const schema = { name: "", sign: "$", fields: [], lists: [], fixed: { layouts: [], lists: [] } };

/** @type {Map<string, FieldDef>} */
let byTag = new Map();

/** @param {string} name */
export async function loadSchema(name) {
  Object.assign(schema, await ask(`/schemas/${encodeURIComponent(name)}/definition`), { name });
  byTag = new Map(schema.fields.map((def) => [def.tag, def]));
}

/** @param {string} tag */
export function fieldDef(tag) {
  return byTag.get(tag);
}

/** @param {string} tag @param {string} code */
export function subfieldDef(tag, code) {
  return byTag.get(tag)?.subfields.find((def) => def.code === code);
}
