// Holds back a file that is too large or whose session has ended, and says that an upload is under way.

import { find, make } from "./dom.js";
import { ask } from "./requests.js";

// The server's limit on a request, less room for the rest of the form.
const MOST_BYTES = 16 * 2 ** 20 - 4096;
const READING = "Reading the file …";

const form = document.querySelector("#upload");
if (form instanceof HTMLFormElement) {
  const file = find("[type=file]", HTMLInputElement, form);
  const status = find("output", HTMLOutputElement, form);
  file.addEventListener("change", () => {
    const isTooLarge = (file.files?.[0]?.size ?? 0) > MOST_BYTES;
    file.setCustomValidity(isTooLarge ? "The limit is 16 MiB. Compress the file with gzip, or split it." : "");
    file.reportValidity();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (status.value === READING) return;
    status.value = READING;
    const session = await ask("/session").catch(() => null);
    if (session?.live) {
      find("[name=csrf_token]", HTMLInputElement, form).value = session.token;
      form.submit();
    } else if (session) {
      const link = make("a", { href: "/login", target: "_blank" }, "Log in again");
      status.replaceChildren("Not uploaded: your session has ended. ", link, " in another tab, and then upload from here.");
    } else {
      status.value = "Not uploaded: the server did not answer.";
    }
  });
  addEventListener("pageshow", () => (status.value = ""));
}
