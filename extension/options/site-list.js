/** Every site that Rerank knows: on or off, and how hard it may be asked. */

import { element, toggle } from "../lib/dom.js";
import { permissionsFor } from "../lib/hosts.js";
import { ask } from "../lib/messages.js";
import { numberField, report } from "./controls.js";

/** @type {[Limit, string, {min: number, whole?: boolean}][]} */
const LIMITS = [
  ["budget", "Extra requests for a page", { min: 0, whole: true }],
  ["per_day", "Extra requests a day", { min: 0, whole: true }],
  ["per_second", "Requests a second", { min: 0.01 }],
  ["parallel", "Requests at once", { min: 1, whole: true }],
  ["burst", "Requests in a burst", { min: 1, whole: true }],
  ["freshness_minutes", "Minutes that rows stay fresh", { min: 0 }],
];

/** @param {SiteEntry[]} sites */
export function siteList(sites) {
  return sites.toSorted((one, other) => Number(other.on) - Number(one.on)).map(siteItem);
}

/** @param {SiteEntry} site */
function siteItem({ name, title, caveat, page_hosts: hosts, on, bundled, chosen, usual }) {
  const change = (/** @type {SiteChanges} */ changes) => ask("change", { site: name, changes });
  const power = toggle(`Rerank ${title}`, on, async (enabled) => {
    if (enabled) chrome.permissions.request(permissionsFor(hosts));
    if (!(await report(() => change({ enabled })))) power.checked = !enabled;
  });
  const facts = [hosts.join(", "), !bundled && "your own profile", chosen.formula]
    .filter(Boolean)
    .join(" · ");
  const summary = element(
    "summary",
    {},
    element(
      "span",
      { className: "grow" },
      element("strong", {}, title),
      element("span", { className: "quiet one-line" }, facts),
    ),
    element("span", { className: "more" }, "Limits"),
  );
  const limits = LIMITS.map(([key, label, range]) =>
    numberField(label, { ...range, value: chosen[key], usual: usual[key] }, (value) =>
      change({ [key]: value }),
    ),
  );
  const details = element(
    "details",
    { className: "grow" },
    summary,
    caveat && element("p", { className: "caveat quiet" }, caveat),
    element("div", { className: "numbers" }, ...limits),
  );
  return element("div", { className: "site" }, power, details);
}
