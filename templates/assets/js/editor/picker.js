// A list to choose from, by a key such as a tag or by words in a label.

import { find, make } from "../dom.js";

/** @typedef {{ key: string, label: string, note: string }} Choice */

const dialog = find("#picker", HTMLDialogElement);
const input = find("input", HTMLInputElement, dialog);
const list = find("ul", HTMLUListElement, dialog);
const hint = find(".hint", HTMLElement, dialog);

/** @type {Choice[]} */
let shown = [];
let selected = 0;
/** @type {(key: string) => void} */
let onChoice = () => {};

/**
 * @param {string} title
 * @param {Choice[]} choices
 * @param {RegExp} keyForm What a key looks like. One that is not listed may be chosen too.
 * @param {(key: string) => void} then Runs at once on a choice, so that no keystroke goes astray.
 */
export function pick(title, choices, keyForm, then) {
  open(title, then);
  input.oninput = () => show(matching(choices, input.value.trim(), keyForm));
  show(choices);
}

/**
 * The same for choices that the server finds.
 * @param {string} title
 * @param {(typed: string) => Promise<Choice[]>} search
 * @param {(key: string) => void} then
 */
export async function lookUp(title, search, then) {
  open(title, then);
  async function refresh() {
    const typed = input.value;
    // Enter must not choose a hit for what was typed before.
    shown = [];
    const choices = await search(typed.trim());
    if (input.value === typed && input.oninput === refresh) show(choices);
  }
  input.oninput = refresh;
  list.hidden = true;
  await refresh();
}

/** @param {string} title @param {(key: string) => void} then */
function open(title, then) {
  find("h2", HTMLElement, dialog).textContent = title;
  onChoice = then;
  input.value = "";
  dialog.showModal();
}

/** @param {Choice[]} choices @param {string} typed @param {RegExp} keyForm */
function matching(choices, typed, keyForm) {
  const words = typed.toLowerCase().split(/\s+/);
  const byKey = choices.filter(({ key }) => key.startsWith(typed));
  const byLabel = choices.filter(({ label }) => words.every((it) => label.toLowerCase().includes(it)));
  const isUnlisted = byKey.length === 0 && keyForm.test(typed);
  const unlisted = isUnlisted ? [{ key: typed, label: "Not in the schema", note: "" }] : [];
  // Three letters may be a local tag, but are more often the start of a word.
  const rest = /^\D{3}$/.test(typed) ? [...byLabel, ...unlisted] : [...unlisted, ...byLabel];
  return [...new Set([...byKey, ...rest])];
}

/** @param {Choice[]} choices */
function show(choices) {
  shown = choices;
  const rows = choices.map(({ key, label, note }, at) => {
    const row = make("li", { id: `choice-${at}`, role: "option", onclick: () => choose(key) });
    row.append(make("span", { className: "tag" }, key), label, make("span", { className: "hint" }, note));
    return row;
  });
  list.replaceChildren(...rows);
  list.hidden = rows.length === 0;
  hint.textContent = rows.length > 0
    ? "Type to narrow the list. Enter chooses, and Esc closes."
    : "Nothing matches. Try another word, or a tag, a code or an id.";
  select(0);
}

/** @param {number} at */
function select(at) {
  selected = Math.max(Math.min(at, shown.length - 1), 0);
  list.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  const row = list.children[selected];
  input.setAttribute("aria-activedescendant", row?.id ?? "");
  row?.setAttribute("aria-selected", "true");
  row?.scrollIntoView({ block: "nearest" });
}

/** @param {string} key */
function choose(key) {
  dialog.close();
  onChoice(key);
}

input.addEventListener("keydown", (event) => {
  const choice = shown[selected];
  if (event.key === "ArrowDown") select(selected + 1);
  else if (event.key === "ArrowUp") select(selected - 1);
  else if (event.key === "Enter" && choice) choose(choice.key);
  else return;
  event.preventDefault();
  event.stopPropagation();
});

dialog.addEventListener("click", (event) => {
  if (event.target === dialog) dialog.close();
});
