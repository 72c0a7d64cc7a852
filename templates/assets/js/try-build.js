// The home page's box that sends a real build request.

import { find } from "./dom.js";
import { ask } from "./requests.js";

const form = find("#try-build", HTMLFormElement);
const schema = find("select", HTMLSelectElement, form);
const request = find("[name=request]", HTMLTextAreaElement, form);
const reply = find("[name=reply]", HTMLTextAreaElement, form);
const status = find("output", HTMLOutputElement, form);
const send = find("button", HTMLButtonElement, form);

schema.addEventListener("change", () => {
  const name = schema.value.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  request.value = request.value.replace(/(?<=<schemaName>)[^<]*/, () => name);
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  send.disabled = true;
  try {
    const session = await ask("/session");
    const started = performance.now();
    const response = await fetch(form.dataset.address ?? "", {
      method: "POST",
      headers: { "Content-Type": "text/xml; charset=utf-8", "CSRF-Token": session.token },
      // Without this, a 401 raises the browser's own login prompt, whose login outlives Log out.
      credentials: session.live ? "same-origin" : "omit",
      body: request.value,
    });
    reply.value = indented(await response.text());
    const took = `${Math.ceil(performance.now() - started)} ms`;
    const parts = [`HTTP ${response.status}`, took, response.headers.get("X-Failure-Reason")];
    status.value = [...parts, response.status === 401 && "Log in first"].filter(Boolean).join(" · ");
    const { numbers_left: left } = await ask("/");
    find("#numbers-left", HTMLElement).textContent = left.toLocaleString("en");
  } catch {
    status.value = "The server did not answer. Check that it is running, and send again.";
  } finally {
    send.disabled = false;
    send.focus();
  }
});

/**
 * Puts each element on a line of its own.
 * @param {string} xml
 */
function indented(xml) {
  let depth = 0;
  const pieces = xml.match(/<[^/?][^>]*(?<!\/)>[^<]*<\/[^>]+>|<[^>]+>/g) ?? [xml];
  const lines = pieces.map((piece) => {
    if (piece.startsWith("</")) depth = Math.max(depth - 1, 0);
    const line = "  ".repeat(depth) + piece;
    if (!/^<\?|<\/|\/>$/.test(piece)) depth += 1;
    return line;
  });
  return lines.join("\n");
}
