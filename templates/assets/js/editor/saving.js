// Checking the work as it is typed, switching mode, and saving.

/** @import { Checked } from "./types.js" */
import { counted, find } from "../dom.js";
import { Failure } from "../requests.js";
import { conflict, showConflict } from "./conflict.js";
import { goToFirstError, markAll, setFindings } from "./findings.js";
import { say, unsay } from "./message.js";
import { ensureLogin, send } from "./server.js";
import { change, events, release, showAsText, work } from "./state.js";

const PAUSE_MS = 250;
const workArea = find("#work", HTMLElement);

let revision = 0;
let timer = 0;
let isSaving = false;

events.addEventListener("change", () => {
  revision += 1;
  clearTimeout(timer);
  timer = setTimeout(checkQuietly, PAUSE_MS);
});

/**
 * Has the server check the work, and shows what it finds.
 * @returns {Promise<Checked | null>} Null if the work changed while it was being checked.
 */
async function check() {
  clearTimeout(timer);
  const asked = revision;
  /** @type {Checked} */
  const checked = await send("check", work);
  if (asked !== revision) return null;
  unsay("connection");
  if ("unreadable" in checked) {
    const message = checked.unreadable;
    setFindings([{ severity: "fatal", code: "unreadable", message, field: null, subfield: null, url: null }]);
  } else {
    setFindings(checked.findings);
    showConflict(checked.newer);
    if (!checked.newer && checked.findings.every(({ severity }) => severity === "warning")) unsay("save");
  }
  return checked;
}

/** The same, for the work as it is when the answer comes. */
async function checkLatest() {
  for (;;) {
    const checked = await check();
    if (checked) return checked;
  }
}

export function checkQuietly() {
  return check().catch((failure) => complain(failure, checkQuietly));
}

/** @param {unknown} failure @param {() => unknown} retry */
export function complain(failure, retry) {
  if (!(failure instanceof Failure)) throw failure;
  const logIn = () => ensureLogin().then((live) => live && retry(), (next) => complain(next, retry));
  if (failure.status === 401) {
    say("connection", "warning", "Your session has ended. Your work is still here.", ["Log in again", logIn]);
  } else {
    say("connection", "error", `${failure.message} Your work is still here.`, ["Try again", retry]);
  }
}

/** The server does the converting, so that there is one reader of the line format. */
export async function switchMode() {
  try {
    const checked = await checkLatest();
    if ("unreadable" in checked) {
      say("mode", "error", `The text must be mended first. ${checked.unreadable}`);
    } else if (work.text !== null) {
      change(() => Object.assign(work, { sheet: checked.sheet, text: null }));
    } else if (checked.text === null) {
      say("mode", "error", "The line format cannot hold this record. Mend its tags and codes first.");
    } else {
      showAsText(checked.text);
    }
  } catch (failure) {
    complain(failure, switchMode);
  }
}

/** @param {"save" | "override"} action */
export async function save(action = "save") {
  if (isSaving) return;
  isSaving = true;
  try {
    if (!(await ensureLogin())) throw new Failure("Not logged in.", 401);
    if (mayGoAhead(await checkLatest(), action)) await store(action);
  } catch (failure) {
    // Somebody got in between the check and the save. Another check shows what they did.
    if (failure instanceof Failure && [412, 422].includes(failure.status)) await checkQuietly();
    complain(failure, () => save(action));
  } finally {
    isSaving = workArea.inert;
  }
}

/** Says why not, if not. @param {Checked} checked @param {"save" | "override"} action */
function mayGoAhead(checked, action) {
  if ("unreadable" in checked) {
    say("save", "error", `Not saved. ${checked.unreadable}`);
    return false;
  }
  if (checked.newer) {
    say("save", "warning", "Not saved. First choose what to do about the newer version.");
    conflict.focus();
    return false;
  }
  const fatal = checked.findings.find(({ severity }) => severity === "fatal");
  const errors = checked.findings.filter(({ severity }) => severity === "error").length;
  if (fatal) {
    say("save", "error", `Not saved, and this cannot be overridden: ${fatal.message}`);
  } else if (errors > 0 && action === "save") {
    const text = `Not saved: the record has ${counted(errors, "error")}.`;
    say("save", "error", text, ["Save with errors", () => save("override")]);
  } else {
    return true;
  }
  markAll();
  goToFirstError();
  return false;
}

/** Nothing can be typed meanwhile, because it would not be in the save. @param {"save" | "override"} action */
async function store(action) {
  const focused = document.activeElement;
  workArea.inert = true;
  try {
    const { address } = await send(action, work);
    release();
    location.replace(address);
  } catch (failure) {
    workArea.inert = false;
    if (focused instanceof HTMLElement) focused.focus();
    throw failure;
  }
}
