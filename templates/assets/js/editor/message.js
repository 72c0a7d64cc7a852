// The one line under the toolbar that says what just happened.

import { find, make } from "../dom.js";

const holder = find("#message", HTMLElement);
let shownTopic = "";

/**
 * @param {string} topic Lets `unsay` take this message back, and no other.
 * @param {"" | "warning" | "error"} tone
 * @param {string} text
 * @param {[string, () => void]} [offer] A button's label, and what it does.
 */
export function say(topic, tone, text, offer) {
  const button = offer && make("button", { className: "small", title: "Alt+O", onclick: offer[1] }, offer[0]);
  holder.replaceChildren(make("p", { className: `notice ${tone}` }, make("span", {}, text), button));
  shownTopic = topic;
}

/** @param {string} topic */
export function isSaid(topic) {
  return shownTopic === topic && holder.hasChildNodes();
}

export function takeOffer() {
  holder.querySelector("button")?.click();
}

/** @param {...string} topics */
export function unsay(...topics) {
  if (topics.includes(shownTopic)) holder.replaceChildren();
}
