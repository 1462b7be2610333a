/** The page on which the user pairs this browser. No web page or other extension can open it, or reach into it. */

import { currentPairing, keepPairing, useProxy } from "../lib/api.js";
import { button, byId, copyable, element } from "../lib/dom.js";
import { introduce, setupPageAt } from "../lib/introduction.js";
import { ask } from "../lib/messages.js";
import { plainState } from "../lib/setup.js";

/** This tab opens unasked, so a click that was meant for another page must not count. */
const GUARD_MS = 1000;

async function pair() {
  const page = setupPageAt(location.hash.slice(1));
  if (!page) throw new Error("There is no set-up page.");
  const { number, pairing } = await introduce(page);
  await confirmation(number, Boolean(await currentPairing()));
  show("Now answer “y” in the terminal", ...numberWithAdvice(number));
  await keepPairing(await pairing());
  await useProxy(false);
  await ask("sync");
  const done = element("p", {}, "The set-up page shows what is left to do.");
  show("Paired", done, element("div", {}, button("Close this tab", closeTab, "primary")));
}

/**
 * Waits until the user says that the numbers are the same.
 * @param {string} number
 * @param {boolean} isPaired
 */
function confirmation(number, isPaired) {
  return new Promise((resolve) => {
    const agree = button("Yes, pair", () => resolve(true), "primary");
    agree.disabled = true;
    setTimeout(() => (agree.disabled = false), GUARD_MS);
    const warning =
      "Say yes only if you have just run “rerank setup” yourself. The program that you pair with will " +
      `see the shops that you allow, and your cookies there.${isPaired ? " It replaces the present one." : ""}`;
    show(
      "Does your terminal show this number?",
      ...numberWithAdvice(number),
      element("div", { className: "callout" }, warning),
      element("div", { className: "row" }, agree, button("No", closeTab)),
    );
  });
}

/** @param {string} number */
function numberWithAdvice(number) {
  return [
    element("strong", { id: "number" }, number),
    element("p", {}, "If the terminal asks nothing, run “rerank setup” there again."),
  ];
}

/** @type {(...state: Parameters<typeof plainState>) => void} */
function show(...state) {
  byId("content").replaceChildren(plainState(...state));
}

async function closeTab() {
  const tab = await chrome.tabs.getCurrent();
  if (tab?.id) await chrome.tabs.remove(tab.id);
}

// Only the latest of these pages can pair, so it closes any other.
const others = new BroadcastChannel("pairing");
const openedAt = performance.timeOrigin;
others.onmessage = ({ data }) => data > openedAt && closeTab();
others.postMessage(openedAt);

pair().catch(() => {
  const why = "The answer in the terminal was no, or the number has expired. To try again, run:";
  show("Not paired", element("p", {}, why), copyable("rerank setup"));
});
