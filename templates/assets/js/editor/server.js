// Calls to the server, and logging in again without leaving the page.

/** @import { Work } from "./types.js" */
import { fieldsOf, find } from "../dom.js";
import { Failure, ask } from "../requests.js";

const PATIENCE_MS = 60_000;

let token = "";

/** @param {string} address @param {string | URLSearchParams} body */
function post(address, body) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  return ask(address, { method: "POST", headers: { "CSRF-Token": token }, body, signal });
}

/** Fetches a fresh token, and says whether the session is still live. */
async function renew() {
  const session = await ask("/session", { signal: AbortSignal.timeout(PATIENCE_MS) });
  token = session.token;
  return Boolean(session.live);
}

/**
 * @param {"check" | "save" | "override"} action
 * @param {Work} work
 * @param {{ attempts?: string[], theirs?: string[] }} more
 */
export async function send(action, { sheet, text, schema, version }, more) {
  const body = JSON.stringify({ action, schema, version, work: text === null ? { sheet } : { text }, ...more });
  if (!token) await renew();
  try {
    return await post(location.href, body);
  } catch (failure) {
    // A login in another tab makes this tab's token worthless.
    if (failure instanceof Failure && failure.status === 403 && (await renew())) {
      return post(location.href, body);
    }
    throw failure;
  }
}

/** Asks for the password if the session has ended. False if the cataloguer declines. */
export async function ensureLogin() {
  if (await renew()) return true;
  const dialog = find("#login", HTMLDialogElement);
  const form = find("form", HTMLFormElement, dialog);
  const complaint = find(".notice", HTMLElement, dialog);
  complaint.hidden = true;
  form.onsubmit = async (event) => {
    event.preventDefault();
    try {
      await renew();
      ({ token } = await post("/session", fieldsOf(form)));
      form.reset();
      dialog.close("live");
    } catch (failure) {
      if (!(failure instanceof Failure)) throw failure;
      complaint.textContent = failure.message;
      complaint.hidden = false;
    }
  };
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  return dialog.returnValue === "live";
}
