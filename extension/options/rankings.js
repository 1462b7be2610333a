/** The saved rankings. One that is deleted can be put back for as long as this page is open. */

import { call } from "../lib/api.js";
import { button, element } from "../lib/dom.js";
import { report, section } from "./controls.js";

/** @type {Map<string, string>} Each formula that this page has shown, by name, in the order first shown. */
const shown = new Map();

/**
 * @param {Overview["rankings"]} rankings
 * @param {import("./warnings.js").Warnings} warnings
 */
export function savedRankings(rankings, warnings) {
  for (const [name, formula] of Object.entries(rankings)) shown.set(name, formula);
  const items = [...shown].map(([name, formula]) =>
    rankingItem(name, formula, Object.hasOwn(rankings, name), warnings),
  );
  const none = element("p", { className: "quiet" }, "None yet. Choose “Save as…” in the popup.");
  return section(
    "Saved rankings",
    "Each is offered on every site that has its fields.",
    ...(items.length ? items : [none]),
  );
}

/**
 * @param {string} name
 * @param {string} formula
 * @param {boolean} isSaved
 * @param {import("./warnings.js").Warnings} warnings
 * @returns {HTMLElement}
 */
function rankingItem(name, formula, isSaved, warnings) {
  const [label, method, done] = isSaved ? ["Delete", "DELETE", "Deleted"] : ["Undo", "PUT", "Put back"];
  const action = button(label, async () => {
    if (!(await report(() => call(method, "/api/rankings", { name, formula }), done))) return;
    const next = rankingItem(name, formula, !isSaved, warnings);
    item.replaceWith(next);
    next.querySelector("button")?.focus();
  });
  action.setAttribute("aria-label", isSaved ? `Delete ${name}` : `Undo deleting ${name}`);
  const words = element(
    "span",
    { className: "grow" },
    element(isSaved ? "strong" : "s", {}, name),
    isSaved
      ? element("code", { className: "quiet" }, formula)
      : element("span", { className: "quiet" }, "Deleted. You can undo that until you close this page."),
  );
  const row = element("div", { className: "row" }, words, action);
  const item = element("div", {}, row, ...(isSaved ? warnings.at(`ranking ${name}`) : []));
  return item;
}
