// A field's indicators, with what they mean and what else they may be.

/** @import { Field } from "./types.js" */
import { make } from "../dom.js";
import { BLANKS, visible } from "./codes.js";
import { fieldDef } from "./schema.js";
import { change } from "./state.js";

/**
 * Blanks are shown as underscores.
 * @param {Field} field
 * @param {string} id For the line of meanings.
 * @returns {{ input: HTMLInputElement, holder: HTMLElement, meanings: HTMLElement }}
 */
export function indicatorsOf(field, id) {
  const def = fieldDef(field.tag);
  const known = def?.meanings ?? [];
  const held = () => field.indicators ?? "";
  const allowed = def?.indicators.map((it) => (it === null ? "any" : visible(it))) ?? [];
  const input = make("input", {
    className: "indicators",
    ariaLabel: `${field.tag} indicators`,
    title: allowed.map((signs, at) => `Indicator ${at + 1}: ${signs}`).join("\n"),
    value: visible(held()),
    maxLength: Math.max(held().length, 2),
    autocomplete: "off",
  });
  const meanings = make("span", { className: "meanings", id });
  input.setAttribute("aria-describedby", id);

  function explain() {
    const meaning = known.map((it, at) => {
      const label = it?.codes.find(([code]) => code === held()[at])?.[1];
      return it && label && it.codes.length > 1 ? `${it.label}: ${label}` : "";
    });
    meanings.replaceChildren(...meaning.filter(Boolean).map((text) => make("span", {}, text)));
  }

  /** @param {string} typed */
  function take(typed) {
    change(() => (field.indicators = typed.replace(BLANKS, " ").padEnd(2)), input);
    explain();
  }

  /** @param {number} at @param {[string, string]} value */
  function choice(at, [code, label]) {
    const row = make("li", {}, make("span", { className: "code" }, visible(code)), ` ${label}`);
    row.onclick = () => {
      take(held().slice(0, at) + code + held().slice(at + 1));
      input.value = visible(held());
    };
    return row;
  }

  const holder = make("span", { className: "indicator-holder" }, input);
  const help = make("div", { className: "indicator-help", tabIndex: -1 });
  // The focus stays in the input, and the list open, while a value is clicked.
  help.onmousedown = (event) => event.preventDefault();
  input.onfocus = () => {
    input.select();
    const parts = known.flatMap((it, at) =>
      it ? [make("strong", {}, `${at + 1}. ${it.label}`), make("ul", {}, ...it.codes.map((code) => choice(at, code)))] : [],
    );
    help.replaceChildren(...parts);
    if (parts.length > 0 && !input.readOnly) holder.append(help);
  };
  input.oninput = () => take(input.value);
  input.onkeydown = (event) => event.key === "Escape" && help.remove();
  input.onblur = () => {
    input.value = visible(held());
    help.remove();
  };
  explain();
  return { input, holder, meanings };
}
