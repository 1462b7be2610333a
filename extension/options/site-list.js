/** Every site that Rerank knows: on or off, how hard it may be asked, and ways to start it afresh. */

import { call } from "../lib/api.js";
import { meaning } from "../lib/display-text.js";
import { button, element, toggle } from "../lib/dom.js";
import { isAddress, nameOf, permissionsFor } from "../lib/hosts.js";
import { ask } from "../lib/messages.js";
import { confirmed, numberField, report } from "./controls.js";
import { giveBack } from "./permissions.js";

/** @type {[Limit, string, "whole"?][]} */
const LIMITS = [
  ["budget", "Extra requests for a page", "whole"],
  ["per_day", "Extra requests a day", "whole"],
  ["per_second", "Requests a second"],
  ["parallel", "Requests at once", "whole"],
  ["burst", "Requests in a burst", "whole"],
  ["freshness_minutes", "Minutes that results stay fresh"],
];

/**
 * @param {SiteEntry[]} sites
 * @param {import("./warnings.js").Warnings} warnings
 * @param {() => unknown} removed
 */
export function siteList(sites, warnings, removed) {
  return sites
    .toSorted((one, other) => Number(other.on) - Number(one.on))
    .map((site) => element("div", {}, siteItem(site, removed), ...warnings.at(`site ${site.name}`)));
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
  const limits = LIMITS.map(([key, label, kind]) =>
    numberField(label, { key, value: chosen[key], usual: usual[key], whole: kind === "whole" }, change),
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
function siteActions(site, removed) {
  const { name, title, page_hosts: hosts, bundled } = site;
  const path = `/api/sites/${encodeURIComponent(name)}`;
  const clear = () => report(() => call("DELETE", `${path}/history`), "History cleared");
  const remove = () =>
    report(async () => {
      await call("DELETE", path);
      await giveBack(site, (await call("GET", "/api/settings")).sites);
      await ask("sync");
      await removed();
    }, "Removed");
  return element(
    "div",
    { className: "row actions" },
    button("Learn it again", () => report(() => learnAgain(hosts[0]), "Follow the guide in the new tab")),
    confirmed("Clear its history", `Forget every product seen on ${title}?`, clear),
    !bundled &&
      confirmed("Remove", `Remove ${title}, with its history, hidden products and permission?`, remove),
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
