// Small comforts on every page. Each page works without them.

import { localTime, make } from "./dom.js";

for (const time of document.querySelectorAll("time")) {
  time.title = time.textContent ?? "";
  time.textContent = localTime(time.dateTime);
}

// Browsers offer the clipboard only on https and on localhost.
for (const snippet of navigator.clipboard ? document.querySelectorAll(".snippet pre") : []) {
  const button = make("button", { className: "small", type: "button" }, "Copy");
  button.addEventListener("click", async () => {
    const copying = navigator.clipboard.writeText(snippet.textContent ?? "");
    button.textContent = await copying.then(() => "Copied", () => "Not allowed");
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
  snippet.after(button);
}

// This comes before any other script's handler, so that none sends a form that was declined.
addEventListener("submit", (event) => {
  const question = event.target instanceof Element && event.target.getAttribute("data-question");
  if (!question || confirm(question)) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });

// A double click must not draw two numbers or stage a file twice.
const sent = new Set();
addEventListener("pageshow", () => sent.clear());
addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || !(form instanceof HTMLFormElement) || form.method !== "post") return;
  if (sent.has(form)) event.preventDefault();
  sent.add(form);
  setTimeout(() => sent.delete(form), 3000);
});
