// Checking the work as it is typed, switching mode, and saving.

/** @import { Checked, Examined, Landed } from "./types.js" */
import { counted, find } from "../dom.js";
import { Failure } from "../requests.js";
import { conflict, showConflict, yielded } from "./conflict.js";
import { randomName } from "./drafts.js";
import { goToFirstError, markAll, setFindings, undoneIn } from "./findings.js";
import { isSaid, say, unsay } from "./message.js";
import { ensureLogin, send } from "./server.js";
import { attempts, change, events, keep, release, showAsText, work } from "./state.js";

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
  /** @type {Checked | Landed} */
  const checked = await send("check", work, { attempts: attempts.map(({ key }) => key), theirs: [...yielded] });
  if (asked !== revision) return null;
  unsay("connection");
  if ("saved" in checked) return catchUp(checked.saved);
  if ("unreadable" in checked) {
    const message = checked.unreadable;
    setFindings([{ severity: "fatal", code: "unreadable", message, field: null, subfield: null, url: null }]);
  } else {
    setFindings(checked.findings);
    showConflict(checked);
    // The reason why it was not saved follows the work.
    if (isSaid("save") && !objectTo(checked, "save")) unsay("save");
  }
  return checked;
}

/**
 * A save whose answer was lost did take place.
 * @param {Landed["saved"]} saved
 * @returns {Promise<null>}
 */
async function catchUp({ attempt, version, address }) {
  if (attempts.find(({ key }) => key === attempt)?.sent === JSON.stringify(work)) {
    leave(address);
    return new Promise(() => {});
  }
  attempts.length = 0;
  change(() => (work.version = version));
  say("landed", "", "Your earlier save was stored after all. What you have changed since is not saved yet.");
  return null;
}

/** @param {string} address */
function leave(address) {
  workArea.inert = true;
  release();
  location.replace(address);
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
      const undone = undoneIn(checked.findings);
      if (undone) say("undone", "warning", `Left out: ${undone}`);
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
    const checked = await checkLatest();
    if ("unreadable" in checked) say("save", "error", `Not saved. ${checked.unreadable}`);
    else if (objectTo(checked, action)) goToObjection(checked);
    else if (isMeant(checked)) await store(action);
  } catch (failure) {
    // Somebody got in between the check and the save. Another check shows what they did.
    if (failure instanceof Failure && [412, 422].includes(failure.status)) await checkQuietly();
    complain(failure, () => save(action));
  } finally {
    isSaving = workArea.inert;
  }
}

/** Says why the work cannot be saved, if it cannot. @param {Examined} checked @param {"save" | "override"} action */
function objectTo(checked, action) {
  const fatal = checked.findings.find(({ severity }) => severity === "fatal");
  const errors = checked.findings.filter(({ severity }) => severity === "error").length;
  const undone = undoneIn(checked.findings);
  const saveWithout = () => {
    change(() => Object.assign(work, { sheet: checked.sheet, text: null }));
    save(action);
  };
  if (checked.newer) {
    say("save", "warning", "Not saved. First choose what to do about the newer version.");
  } else if (undone) {
    const text = `Not saved. ${undone}.${/952|995/.test(undone) ? " Items are added on the record's page." : ""}`;
    say("save", "warning", text, ["Save without that", saveWithout]);
  } else if (fatal) {
    say("save", "error", `Not saved, and this cannot be overridden: ${fatal.message}`);
  } else if (errors > 0 && action === "save") {
    const text = `Not saved: the record has ${counted(errors, "error")}.`;
    say("save", "error", text, ["Save with errors", () => save("override")]);
  } else {
    return false;
  }
  return true;
}

/** @param {Examined} checked */
function goToObjection({ newer }) {
  if (newer) return conflict.focus();
  markAll();
  goToFirstError();
}

/** Asks first if the record is marked so that saving deletes it. @param {Examined} checked */
function isMeant({ deletes }) {
  const heads = deletes?.length ? ` It is the last volume, so record ${deletes.join(" and ")} is deleted too.` : "";
  return !deletes || confirm(`004 *r is d, so saving deletes this record.${heads}`);
}

/** Nothing can be typed meanwhile, because it would not be in the save. @param {"save" | "override"} action */
async function store(action) {
  const focused = document.activeElement;
  workArea.inert = true;
  attempts.push({ key: randomName(), sent: JSON.stringify(work) });
  keep();
  try {
    leave((await send(action, work, { attempts: attempts.map(({ key }) => key) })).address);
  } catch (failure) {
    // Only a refusal shows that nothing was stored.
    if (failure instanceof Failure && failure.status >= 400 && failure.status < 500) attempts.pop();
    keep();
    workArea.inert = false;
    if (focused instanceof HTMLElement) focused.focus();
    throw failure;
  }
}
