/** The pieces that the options page is made of. Each change is saved as it is made. */

import { button, byId, element } from "../lib/dom.js";
import { numberBox, numberIn, numberText, wholeNumberIn } from "../lib/numbers.js";
import { messageOf } from "../lib/messages.js";

const TOAST_MS = 2500;

let toastTimer = 0;

/**
 * Does something, and says how it went. An error stays until the next change.
 * @param {() => Promise<unknown>} change
 * @returns {Promise<boolean>} Whether it worked.
 */
export async function report(change, done = "Saved") {
  const toast = byId("toast");
  clearTimeout(toastTimer);
  try {
    await change();
    Object.assign(toast, { textContent: done, className: "" });
    toastTimer = setTimeout(() => toast.replaceChildren(), TOAST_MS);
    return true;
  } catch (error) {
    Object.assign(toast, { textContent: messageOf(error), className: "error" });
    return false;
  }
}

/**
 * @param {string} title
 * @param {string} explanation
 * @param {...Node} children
 */
export function section(title, explanation, ...children) {
  const card = element("div", { className: "card" }, ...children);
  return element(
    "section",
    {},
    element("h2", {}, title),
    element("p", { className: "quiet" }, explanation),
    card,
  );
}

/**
 * @param {string} label
 * @param {{value: number | null | undefined, usual?: number, min: number, whole?: boolean}} range
 *   With a `usual` value, the box may be left empty to mean that one.
 * @param {(value: number | null) => Promise<unknown>} save
 */
export function numberField(label, { value, usual, min, whole }, save) {
  const input = numberBox(numberText(usual ?? ""));
  Object.assign(input, { value: numberText(value ?? ""), required: usual === undefined });
  input.addEventListener("change", async () => {
    const number = input.value.trim() ? (whole ? wholeNumberIn : numberIn)(input.value) : null;
    if (number !== null && (number < min || (whole && !Number.isInteger(number)))) {
      input.setCustomValidity(`Type a ${whole ? "whole " : ""}number, ${numberText(min)} or more.`);
    }
    const saved = input.reportValidity() && (await report(() => save(number)));
    input.setAttribute("aria-invalid", String(!saved));
  });
  return element("label", { className: "number" }, element("span", {}, label), input);
}

/**
 * A button for what cannot be undone. It asks first, in its own place.
 * @param {string} label
 * @param {string} question
 * @param {() => unknown} act
 */
export function confirmed(label, question, act) {
  const close = () => {
    asking.replaceWith(start);
    start.focus();
  };
  const cancel = button("Cancel", close);
  const agree = () => {
    close();
    act();
  };
  const yes = button(`Yes, ${label.toLowerCase()}`, agree, "error");
  const asking = element(
    "div",
    { className: "row asking", role: "group", "aria-label": question },
    element("span", { className: "grow" }, question),
    cancel,
    yes,
  );
  const start = button(`${label}…`, () => {
    start.replaceWith(asking);
    cancel.focus();
  });
  return start;
}
