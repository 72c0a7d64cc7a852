// Lists the work that this browser holds and the catalogue does not.

import { find, localTime, make } from "./dom.js";
import { allDrafts, forgetDraft } from "./editor/drafts.js";

const section = find("#unsaved", HTMLElement);
const list = find("ul", HTMLUListElement, section);
const login = section.dataset.login ?? "";

function show() {
  const rows = allDrafts(login).map(({ address, id, title, time, work }) => {
    const discard = make("button", { className: "link" }, "Discard");
    discard.addEventListener("click", () => {
      if (confirm(`Discard the unsaved work on "${title}"?`)) forgetDraft(login, { address, id });
      show();
    });
    const facts = [make("span", {}, work.schema), make("span", {}, localTime(time)), discard];
    const link = make("a", { className: "title", href: id ? `${address}#${id}` : address }, title);
    return make("li", {}, link, make("span", { className: "facts" }, ...facts));
  });
  list.replaceChildren(...rows);
  section.hidden = rows.length === 0;
}

show();
