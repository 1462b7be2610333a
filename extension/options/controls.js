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
  try {
    await change();
    say(done);
    return true;
  } catch (error) {
    say(messageOf(error), true);
    return false;
  }
}

/** @param {string} text */
function say(text, isError = false) {
  const toast = Object.assign(byId("toast"), { textContent: text, className: isError ? "error" : "" });
  clearTimeout(toastTimer);
  if (!isError) toastTimer = setTimeout(() => toast.replaceChildren(), TOAST_MS);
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
 * A box for one setting. Why a number was refused stands under it, until one is accepted.
 * @param {string} label
 * @param {{key: string, value: number | null | undefined, usual?: number, whole?: boolean}} setting
 *   With a `usual` value, the box may be left empty to mean that one.
 * @param {(changes: Record<string, number | null>) => Promise<unknown>} save
 */
export function numberField(label, { key, value, usual, whole }, save) {
  const error = element("p", { id: crypto.randomUUID(), className: "error", role: "alert" });
  const input = numberBox(numberText(usual ?? ""));
  input.value = numberText(value ?? "");
  input.setAttribute("aria-describedby", error.id);
  const refusal = async () => {
    const number = input.value.trim() ? (whole ? wholeNumberIn : numberIn)(input.value) : null;
    if (number === null ? usual === undefined : !Number.isFinite(number)) {
      return `Type a number, such as ${numberText(usual ?? value ?? 1)}.`;
    }
    return save({ [key]: number }).then(
      () => "",
      (failure) => messageOf(failure).replace(`${key} must be`, "Type"),
    );
  };
  input.addEventListener("change", async () => {
    error.textContent = await refusal();
    input.setAttribute("aria-invalid", String(Boolean(error.textContent)));
    say(error.textContent ? "" : "Saved");
  });
  return element(
    "div",
    {},
    element("label", { className: "number" }, element("span", {}, label), input),
    error,
  );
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
