// Adds items without leaving the page, so that a scanner can send one barcode after another.

import { fieldsOf, find, make } from "./dom.js";
import { Failure, ask } from "./requests.js";

const form = document.querySelector("#add-item");
if (form instanceof HTMLFormElement) {
  const barcode = find("[name=p]", HTMLInputElement, form);
  const told = find("#item-outcomes", HTMLElement);
  let queue = Promise.resolve();

  /** Takes the parts of the page that an item changes from a fresh copy of it. */
  const refresh = async () => {
    const response = await fetch(location.pathname);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const part of document.querySelectorAll("[data-fresh]")) {
      const newer = fresh.getElementById(part.id);
      if (newer) part.replaceChildren(...newer.childNodes);
    }
  };

  /** A refusal stays on the page, since whoever scans is not looking at it. @param {URLSearchParams} body */
  const add = async (body) => {
    const name = body.get("p") ? `The item ${body.get("p")}` : "The item";
    told.querySelector(".success")?.remove();
    try {
      await ask(form.action, { method: "POST", body });
      told.append(make("p", { className: "notice success" }, `${name} was added.`));
      await refresh().catch(() => {});
    } catch (failure) {
      if (!(failure instanceof Failure)) throw failure;
      const outcome = failure.status === 0 ? "may not have been added" : "was not added";
      told.append(make("p", { className: "notice error" }, `${name} ${outcome}. ${failure.message}`));
    }
  };

  // Some scanners end a barcode with two Enters, and the second must not add an item without one.
  barcode.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !barcode.value.trim()) event.preventDefault();
  });

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const body = fieldsOf(form);
    for (const name of ["p", "t", "z", "x"]) find(`[name=${name}]`, HTMLInputElement, form).value = "";
    barcode.focus();
    queue = queue.then(() => add(body));
  });
}
