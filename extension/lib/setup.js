/** What the popup and the options page show until Rerank can be reached. */

import { pair } from "./api.js";
import { TROUBLES } from "./challenge.js";
import { button, copyable, element } from "./dom.js";
import { messageOf } from "./messages.js";

/**
 * @param {string} title
 * @param {...(Node | string | false)} children
 */
export function plainState(title, ...children) {
  return element("section", { className: "plain" }, element("h2", {}, title), ...children);
}

/**
 * @param {Trouble} trouble
 * @param {() => unknown} retry
 */
export function troubleState(trouble, retry) {
  if (trouble === "down") return notRunning(retry);
  if (trouble === "unpaired") return pairingForm(retry);
  const signed = "If you loaded a signed copy, replace it with one of the same release as Rerank.";
  return plainState(
    trouble === "old-extension" ? "Update this extension" : "Update Rerank",
    element("p", {}, TROUBLES[trouble]),
    element("p", {}, signed),
    button("Try again", retry, "primary"),
  );
}

/** @param {() => unknown} retry */
function notRunning(retry) {
  return plainState(
    "Rerank is not running",
    element("p", {}, "Sites work as usual, in their own order. To start it, run this in a terminal:"),
    copyable("rerank setup"),
    button("Try again", retry, "primary"),
  );
}

/** @param {() => unknown} paired */
function pairingForm(paired) {
  const error = element("p", { id: "pairing-error", className: "error", role: "alert" });
  const code = element("input", {
    type: "text",
    autocomplete: "off",
    spellcheck: false,
    placeholder: "Paste the code",
    "aria-label": "Pairing code",
    "aria-describedby": error.id,
  });
  const form = element(
    "form",
    { className: "row" },
    code,
    element("button", { className: "primary" }, "Pair"),
  );
  code.addEventListener("paste", () => setTimeout(() => form.requestSubmit()));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      await pair(code.value);
      paired();
    } catch (failure) {
      error.textContent = messageOf(failure);
    }
  });
  return plainState(
    "Pair with Rerank",
    element("p", {}, "This extension needs the Rerank program on this computer. Run this in a terminal:"),
    copyable("rerank setup"),
    element("p", {}, "Or paste the code that “rerank extension --code” prints."),
    form,
    error,
  );
}
