// Text mode: the whole record in the line format.

import { find } from "../dom.js";
import { change, work } from "./state.js";

export const area = find("#text", HTMLTextAreaElement);

area.addEventListener("input", () => change(() => (work.text = area.value), area));

/** Puts the caret at the end of a field's line. @param {number} position From 0. */
export function goToField(position) {
  const line = [...area.value.matchAll(/^(?!LDR )\S.*/gm)][position];
  const end = line ? line.index + line[0].length : 0;
  area.setSelectionRange(end, end);
  area.focus();
}
