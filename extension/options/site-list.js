/** Every site that Rerank knows: on or off, how hard it may be asked, and ways to start it afresh. */

import { call } from "../lib/api.js";
import { meaning } from "../lib/display-text.js";
import { button, element, toggle } from "../lib/dom.js";
import { isAddress, nameOf, permissionsFor } from "../lib/hosts.js";
import { ask } from "../lib/messages.js";
import { confirmed, numberField, report } from "./controls.js";

/** @type {[Limit, string, {min: number, whole?: boolean}][]} */
const LIMITS = [
  ["budget", "Extra requests for a page", { min: 0, whole: true }],
  ["per_day", "Extra requests a day", { min: 0, whole: true }],
  ["per_second", "Requests a second", { min: 0.01 }],
  ["parallel", "Requests at once", { min: 1, whole: true }],
  ["burst", "Requests in a burst", { min: 1, whole: true }],
  ["freshness_minutes", "Minutes that results stay fresh", { min: 0 }],
];

/**
 * @param {SiteEntry[]} sites
 * @param {() => unknown} removed
 */
export function siteList(sites, removed) {
  return sites
    .toSorted((one, other) => Number(other.on) - Number(one.on))
    .map((site) => siteItem(site, removed));
}

/**
 * @param {SiteEntry} site
 * @param {() => unknown} removed
 */
function siteItem(site, removed) {
  const { name, title, caveat, page_hosts: hosts, on, bundled, chosen, ranking, usual } = site;
  const change = (/** @type {SiteChanges} */ changes) => ask("change", { site: name, changes });
  const power = toggle(`Rerank ${title}`, on, async (enabled) => {
    if (enabled) chrome.permissions.request(permissionsFor(hosts));
    if (!(await report(() => change({ enabled })))) power.checked = !enabled;
  });
  const facts = [hosts.join(", "), !bundled && "added by you", ranking && meaning(ranking)];
  const summary = element(
    "summary",
    {},
    element(
      "span",
      { className: "grow" },
      element("strong", {}, title),
      element("span", { className: "quiet one-line" }, facts.filter(Boolean).join(" · ")),
    ),
    element("span", { className: "more" }, "Limits and more"),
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
    siteActions(site, removed),
  );
  return element("div", { className: "site" }, power, details);
}

/**
 * @param {SiteEntry} site
 * @param {() => unknown} removed
 */
function siteActions({ name, title, page_hosts: hosts, bundled }, removed) {
  const path = `/api/sites/${encodeURIComponent(name)}`;
  const clear = () => report(() => call("DELETE", `${path}/history`), "History cleared");
  const remove = () =>
    report(
      () =>
        call("DELETE", path)
          .then(() => ask("sync"))
          .then(removed),
      "Removed",
    );
  return element(
    "div",
    { className: "row actions" },
    button("Learn it again", () => report(() => learnAgain(hosts[0]), "Follow the guide in the new tab")),
    confirmed("Clear its history", `Forget every product seen on ${title}?`, clear),
    !bundled && confirmed("Remove", `Remove ${title} and its history?`, remove),
  );
}

/**
 * Opens the site with the guide in it.
 * @param {string} host
 */
async function learnAgain(host) {
  const isLocal = isAddress(nameOf(host)) || nameOf(host) === "localhost";
  const url = `${isLocal ? "http" : "https"}://${host}/`;
  if (!(await chrome.permissions.request(permissionsFor([host])))) {
    throw new Error(`The browser did not allow Rerank on ${host}.`);
  }
  await ask("lesson", { action: "start", url });
  await chrome.tabs.create({ url });
}
