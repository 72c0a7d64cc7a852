// Shows findings beside their subfields, and all together in the panel.

/** @import { Field, Finding, Sheet, Subfield } from "./types.js" */
import { counted, find, make } from "../dom.js";
import { drawn, focusOn, grid } from "./grid.js";
import { cursor, events, work } from "./state.js";
import { goToField } from "./text.js";

/** The findings about something that a new record does not have yet. */
const LACKING = ["missing-field", "missing-subfield", "one-of-fields", "subfield-or-alternative"];

const panel = find("#findings", HTMLElement);
const tally = find("#tally", HTMLElement);

/**
 * Each finding holds on to its part of the sheet, so it follows a field that is moved.
 * @type {(Finding & { part?: Sheet | Field | Subfield })[]}
 */
let current = [];

/** An empty template is not a page of mistakes: a subfield is marked only once it has been edited. */
const edited = new WeakSet();
let marksAll = false;

events.addEventListener("change", () => {
  const subfield = work.sheet.fields[cursor.field]?.subfields[cursor.subfield];
  if (subfield?.value) edited.add(subfield);
});

/** @param {Finding[]} findings Their positions are those of the work as it is now. */
export function setFindings(findings) {
  current = findings.map((finding) => {
    if (work.text !== null) return finding;
    if (finding.code === "bad-leader" || positionIn(finding)?.startsWith("LDR")) {
      return { ...finding, field: -1, part: work.sheet };
    }
    const field = work.sheet.fields[finding.field ?? -1];
    return { ...finding, part: field?.subfields[finding.subfield ?? -1] ?? field };
  });
  showFindings();
}

/** The position that a finding opens with, such as `008/15-17`. @param {Finding} finding */
function positionIn({ message }) {
  return /^(LDR|00\d)\/[\d-]+/.exec(message)?.[0];
}

/** From now on, marks the subfields that have not been touched too. */
export function markAll() {
  marksAll = true;
  showFindings();
}

/** @param {typeof current[number]} finding */
function isPending({ code, part }) {
  if (marksAll || work.text !== null) return false;
  if (code === "empty-subfield") return !!part && !edited.has(part);
  return work.version === 0 && LACKING.includes(code);
}

export function showFindings() {
  grid.querySelectorAll(".findings:not(:empty)").forEach((notes) => notes.replaceChildren());
  grid.querySelectorAll("[aria-invalid]").forEach((control) => (control.ariaInvalid = null));
  for (const finding of current.filter((it) => !isPending(it))) {
    const place = finding.part && drawn.get(finding.part);
    if (!place) continue;
    // Beside its subfield, a message need not say where it is.
    const words = finding.message.replace(/^\w{3}( [*$].)?: /u, "");
    place.notes.append(item(finding, words, false));
    if (finding.severity !== "warning") place.control.ariaInvalid = "true";
  }
  panel.replaceChildren(...current.map(panelItem));
  showTally();
}

/** @param {typeof current[number]} finding */
function panelItem(finding) {
  const control = isPending(finding) && finding.part ? drawn.get(finding.part)?.control : undefined;
  const words = control?.matches(".value") ? control.ariaLabel : finding.message;
  const button = make("button", { className: "link", onclick: () => goTo(finding) }, words);
  const isPlaced = finding.field !== null;
  const row = isPlaced ? item({ ...finding, url: null }, button, true) : item(finding, finding.message, true);
  row.classList.toggle("pending", isPending(finding));
  return row;
}

/** @param {Finding} finding @param {string | Node} words @param {boolean} isTabStop */
function item({ severity, url }, words, isTabStop) {
  const link = url && make("a", { href: url, target: "_blank", tabIndex: isTabStop ? 0 : -1 }, "Help");
  const said = make("span", { className: "unseen" }, `${severity}: `);
  return make("li", { className: severity }, make("span", {}, said, words, " ", link));
}

function showTally() {
  const warnings = current.filter(({ severity }) => severity === "warning").length;
  const pending = current.filter((it) => it.severity !== "warning" && isPending(it)).length;
  const errors = current.length - warnings - pending;
  const [tone, text] =
    errors > 0 ? ["error", counted(errors, "error")]
    : pending > 0 ? ["", `${pending} to fill in`]
    : warnings > 0 ? ["warning", counted(warnings, "warning")]
    : ["success", "Ready to save"];
  tally.className = `badge ${tone}`;
  if (tally.textContent !== text) tally.textContent = text;
}

/** @param {typeof current[number]} finding */
function goTo(finding) {
  const { part, field } = finding;
  const first = part && "subfields" in part ? part.subfields[0] : undefined;
  const control = part && drawn.get(first ?? part)?.control;
  const position = control?.closest(".field")?.querySelector(`[open] [aria-label^="${positionIn(finding)} "]`);
  if (part) focusOn(position ?? control);
  else if (field !== null) goToField(field);
}

/** Goes to the first finding after the cursor, and round again from the top. */
export function goToNextFinding() {
  const rank = (/** @type {{ field: number | null, subfield: number | null }} */ place) =>
    (place.field ?? 0) * 1e6 + (place.subfield ?? 0);
  const placed = current.filter(({ field }) => field !== null).sort((a, b) => rank(a) - rank(b));
  const next = placed.find((finding) => rank(finding) > rank(cursor)) ?? placed[0];
  if (!next) return;
  Object.assign(cursor, { field: next.field, subfield: next.subfield ?? 0 });
  goTo(next);
}

/** Says what a save leaves out of the reserved fields, if anything. @param {Finding[]} findings */
export function undoneIn(findings) {
  return findings.filter(({ code }) => code === "reserved").map(({ message }) => message).join(". ");
}

export function goToFirstError() {
  const first = current.find(({ severity, field }) => severity !== "warning" && field !== null);
  if (first) goTo(first);
}
