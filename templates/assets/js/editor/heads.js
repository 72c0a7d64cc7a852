// The look-up for danMARC2's 014 *a, which names a volume's head.

import { make } from "../dom.js";
import { ask } from "../requests.js";
import { lookUp } from "./picker.js";
import { work } from "./state.js";

/**
 * A head has the same 001 *b as its volumes.
 * @param {Record<string, string>} wanted
 * @returns {Promise<{ id: string, record: { title: string, creators: string[] } }[]>}
 */
async function heads(wanted) {
  const own = work.sheet.fields.find(({ tag }) => tag === "001")?.subfields.find(({ code }) => code === "b");
  if (!own?.value) return [];
  const found = await ask(`/heads?${new URLSearchParams({ library: own.value, ...wanted })}`).catch(() => null);
  return found?.heads ?? [];
}

/**
 * The title of the head that a control names, and a button to find another.
 * @param {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} control
 */
export function headFinder(control) {
  const title = make("span", { className: "quiet head-title" });
  async function name() {
    const id = control.value.trim();
    const [head] = id ? await heads({ id }) : [];
    if (control.value.trim() === id) title.textContent = head?.record.title ?? "";
  }
  const search = async (/** @type {string} */ q) =>
    (await heads({ q })).map(({ id, record }) => ({ key: id, label: record.title, note: record.creators[0] ?? "" }));
  const button = make("button", { className: "small", type: "button" }, "Find the head");
  button.onclick = () =>
    lookUp("Find the head", search, (id) => {
      control.value = id;
      control.focus();
      control.dispatchEvent(new Event("input", { bubbles: true }));
    });
  control.addEventListener("input", name);
  name();
  return [title, button];
}
