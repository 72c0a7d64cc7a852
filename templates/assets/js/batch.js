// Commits or reverts a batch, with a progress bar.

import { fieldsOf, find } from "./dom.js";
import { Failure, ask } from "./requests.js";

const POLL_MS = 250;

const panel = find("#progress", HTMLElement);
const bar = find("progress", HTMLProgressElement, panel);
const count = find("output", HTMLOutputElement, panel);
const outcome = find("#outcome", HTMLElement);

/**
 * Moves the bar until the panel is hidden, or `isOver` says so.
 * @param {(atWork: boolean) => boolean} isOver
 */
async function follow(isOver) {
  while (!panel.hidden) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const progress = await ask(location.pathname).catch(() => null);
    if (progress?.under_way) {
      Object.assign(bar, { max: progress.of || 1, value: progress.done });
      count.value = `${progress.done.toLocaleString("en")} of ${progress.of.toLocaleString("en")} records`;
    }
    if (progress && isOver(progress.at_work)) location.reload();
  }
}

/** @param {HTMLFormElement} form */
async function start(form) {
  const steps = find("#steps", HTMLElement);
  [steps.hidden, outcome.hidden, panel.hidden] = [true, true, false];
  [bar.value, count.value] = [0, "Starting …"];
  follow(() => false);
  try {
    await ask(form.action, { method: "POST", body: fieldsOf(form) });
    location.replace(location.pathname);
  } catch (failure) {
    if (!(failure instanceof Failure)) throw failure;
    [steps.hidden, outcome.hidden, panel.hidden] = [false, false, true];
    outcome.className = "notice error";
    outcome.textContent = `${failure.message} Reload the page to see where the batch stands.`;
  }
}

for (const form of document.querySelectorAll("#steps form")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form instanceof HTMLFormElement) start(form);
  });
}

// The work may have been started elsewhere, or before a reload.
follow((atWork) => !atWork);
