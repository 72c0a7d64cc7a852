// The leader, 006, 007 and 008 as named positions, beneath the text that they are parts of.

/** @import { Layout, Position } from "./types.js" */
import { make } from "../dom.js";
import { BLANKS, codeSelect, dataList, showCode, visible } from "./codes.js";
import { schema } from "./schema.js";
import { change, events, work } from "./state.js";

/** A longer list is offered as suggestions. */
const LONGEST_DROP_DOWN = 60;

/** The tags whose positions are folded away. On a phone they would put the title three screens down. */
const folded = new Set(matchMedia("(width < 44rem)").matches ? ["LDR", "006", "007", "008"] : []);
/** @type {Map<HTMLElement, () => void>} */
const refreshers = new Map();
let made = 0;

events.addEventListener("change", () => {
  for (const [block, refresh] of refreshers) {
    if (block.isConnected) refresh();
    else refreshers.delete(block);
  }
});

/** The leader chooses the layout of 008, and the others' first position chooses theirs. */
function layoutOf(/** @type {string} */ tag, /** @type {string} */ value) {
  const { leader } = work.sheet;
  const fits = (/** @type {string} */ choices, given = "") => !choices || (given !== "" && choices.includes(given));
  const kind = tag === "008" ? leader[6] : value[0];
  return schema.fixed.layouts.find((it) => it.tag === tag && fits(it.types, kind) && fits(it.levels, leader[7]));
}

/**
 * @param {string} tag
 * @param {HTMLInputElement | HTMLTextAreaElement} text The control that has the whole value.
 * @param {(value: string) => void} store Puts a new value into the work.
 * @returns {HTMLElement | null} Null if the field has no positions.
 */
export function positionsOf(tag, text, store) {
  if (!layoutOf(tag, text.value)) return null;
  const [summary, body] = [make("summary"), make("div")];
  const block = make("details", { className: "positions", open: !folded.has(tag) }, summary, body);
  block.ontoggle = () => (block.open ? folded.delete(tag) : folded.add(tag));
  /** @type {Layout | undefined} */
  let shown;
  /** @type {(() => void)[]} */
  let updates = [];

  /** @param {Layout} layout @param {Position} position */
  function row(layout, position) {
    const { start, end } = position;
    const read = () => [...text.value].slice(start, end).join("").padEnd(end - start);
    const { control, extras, update } = positionControl(position, read);
    control.className = "position";
    control.ariaLabel = `${tag}/${position.name} ${position.label}`;
    control.addEventListener("input", () => {
      const signs = [...text.value.padEnd(Math.max(layout.length, end))];
      const typed = [...control.value.replace(BLANKS, " ").padEnd(end - start)];
      // A code that is too long would move every position after it.
      signs.splice(start, end - start, ...typed.slice(start - end));
      text.value = signs.join("");
      change(() => store(text.value), control);
    });
    const name = make("span", {}, make("span", { className: "code" }, position.name), ` ${position.label}`);
    const label = make("label", {}, name, control, ...extras);
    updates.push(update, () => {
      // An undefined position is shown only to be emptied, as after a change of material.
      label.hidden = position.form === "undefined" && /^[ |]*$/.test(read()) && control !== document.activeElement;
    });
    return label;
  }

  function refresh() {
    const layout = layoutOf(tag, text.value);
    if (layout && layout !== shown) {
      const focused = body.querySelector(".position:focus-within")?.ariaLabel;
      [shown, updates] = [layout, []];
      summary.textContent = layout.material ? `Positions for ${layout.material.toLowerCase()}` : "Positions";
      body.replaceChildren(...layout.positions.map((it) => row(layout, it)));
      for (const control of body.querySelectorAll("select")) if (control.ariaLabel === focused) control.focus();
    }
    updates.forEach((update) => update());
  }
  refresh();
  refreshers.set(block, refresh);
  return block;
}

/** @param {Position} position @param {() => string} read Gives what the position holds now. */
function positionControl({ start, end, form, list, fills }, read) {
  const width = end - start;
  const codes = list === null ? [] : (schema.fixed.lists[list] ?? []);
  if (form === "code" && codes.length > 0 && codes.length <= LONGEST_DROP_DOWN) {
    /** @type {[string, string][]} */
    const all = codes.map(([code, label]) => [code.padEnd(width), label]);
    const fill = "|".repeat(width);
    if (fills && !all.some(([code]) => code === fill)) all.push([fill, "No attempt to code"]);
    const select = codeSelect(all, read());
    return { control: select, extras: [], update: () => select.value.padEnd(width) === read() || showCode(select, read()) };
  }
  const labels = new Map(codes.map(([code, label]) => [code.trimEnd(), label]));
  const placeholder = form === "date" ? "yymmdd" : "";
  const input = make("input", { maxLength: width, placeholder, autocomplete: "off", autocapitalize: "none", spellcheck: false });
  const [meaning, id] = [make("span", { className: "quiet" }), `positions-${(made += 1)}`];
  const suggestions = dataList(id, form === "codes" ? [] : codes);
  if (codes.length > 0) input.setAttribute("list", id);
  input.onfocus = () => input.select();
  function update() {
    const value = read().trimEnd();
    if (input !== document.activeElement) input.value = visible(value);
    const parts = form === "codes" ? [...value] : [value];
    meaning.textContent = parts.map((code) => labels.get(code)).filter(Boolean).join(", ");
    if (form !== "codes") return;
    const further = codes.filter(([code]) => code.trim() && value.length < width && !value.includes(code));
    suggestions.replaceChildren(...further.map(([code, label]) => new Option(label, value + code)));
  }
  return { control: input, extras: [meaning, suggestions], update };
}
