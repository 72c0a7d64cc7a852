// Text mode: the whole record in the line format.

import { find } from "../dom.js";
import { change, work } from "./state.js";

export const area = find("#text", HTMLTextAreaElement);

area.addEventListener("input", () => change(() => (work.text = area.value), area));

/** @param {number} number From 0, counting only the lines that start a field. */
export function goToLine(number) {
  const line = [...area.value.matchAll(/^\S.*/gm)][number];
  area.focus();
  if (line) area.setSelectionRange(line.index + line[0].length, line.index + line[0].length);
}
