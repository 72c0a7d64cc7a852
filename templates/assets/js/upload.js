// Refuses a file that is too large before it is sent, and says that an upload is under way.

import { find } from "./dom.js";

// The server's limit on a request, less room for the rest of the form.
const MOST_BYTES = 16 * 2 ** 20 - 4096;

const form = document.querySelector("#upload");
if (form) {
  const file = find("[type=file]", HTMLInputElement, form);
  const status = find("output", HTMLOutputElement, form);
  file.addEventListener("change", () => {
    const isTooLarge = (file.files?.[0]?.size ?? 0) > MOST_BYTES;
    file.setCustomValidity(isTooLarge ? "The limit is 16 MiB. Compress the file with gzip, or split it." : "");
    file.reportValidity();
  });
  form.addEventListener("submit", () => (status.value = "Reading the file …"));
  addEventListener("pageshow", () => (status.value = ""));
}
