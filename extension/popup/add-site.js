/** The popup on a site that Rerank does not know, and while it is learning one. */

import { button, element } from "../lib/dom.js";
import { permissionsFor } from "../lib/hosts.js";
import { plainState } from "../lib/setup.js";

const MOST_HOSTS = 8;

/** @typedef {(hosts: string[]) => unknown} Start Takes the other hosts to watch. */

/**
 * The other hosts that a page has fetched from. An app's results often come from one of them.
 * @param {number} tabId
 * @param {URL} page
 */
export async function fetchedHosts(tabId, page) {
  const func = () =>
    /** @type {PerformanceResourceTiming[]} */ (performance.getEntriesByType("resource"))
      .filter(({ initiatorType }) => /fetch|xmlhttprequest/.test(initiatorType))
      .map(({ name }) => new URL(name).hostname);
  const results = await chrome.scripting.executeScript({ target: { tabId }, func }).catch(() => []);
  const others = [...new Set(results[0]?.result)].filter(
    (host) => /^[\w.-]+$/.test(host) && host !== page.hostname,
  );
  const promise = (/** @type {string} */ host) =>
    2 * Number(isOwn(host, page)) + Number(/search|api|algolia/.test(host));
  return others.sort((one, other) => promise(other) - promise(one)).slice(0, MOST_HOSTS);
}

/**
 * @param {URL} page
 * @param {string[]} others
 * @param {Start} start
 */
export function unknownSite(page, others, start) {
  return plainState(
    "Rerank does not know this site yet",
    element("p", {}, "You can teach it in a minute: search, set a range, and sort, while it watches."),
    ...hostChooser(page, others, "Add this site", start),
    element(
      "p",
      {},
      `Rerank will read this browser’s traffic with ${page.hostname}. It stays on your computer.`,
    ),
  );
}

/**
 * @param {URL} page
 * @param {string[]} unwatched
 * @param {Start} start
 * @param {() => unknown} cancel
 * @param {Node | undefined} obstacle
 */
export function learningSite(page, unwatched, start, cancel, obstacle) {
  return plainState(
    "Learning this site",
    obstacle ?? element("p", {}, "Follow the guide in the corner of the page."),
    ...(unwatched.length && !obstacle ? hostChooser(page, unwatched, "Watch these too", start) : []),
    button("Stop learning", cancel),
  );
}

/**
 * @param {URL} page
 * @param {string[]} hosts
 * @param {string} label
 * @param {Start} start
 */
function hostChooser(page, hosts, label, start) {
  const boxes = hosts.map((value) =>
    element("input", { type: "checkbox", value, checked: isOwn(value, page) }),
  );
  const list = element(
    "fieldset",
    { className: "hosts", hidden: !hosts.length },
    element("legend", {}, "The page also fetches from these. Tick any that may hold its results:"),
    ...boxes.map((box) =>
      element("label", { className: "row" }, box, element("span", { className: "one-line" }, box.value)),
    ),
  );
  const go = () => {
    const chosen = boxes.filter(({ checked }) => checked).map(({ value }) => value);
    chrome.permissions.request(permissionsFor([page.hostname, ...chosen]));
    start(chosen);
  };
  return [list, button(label, go, "primary")];
}

/**
 * @param {string} host
 * @param {URL} page
 */
function isOwn(host, page) {
  return `.${host}`.endsWith(`.${page.hostname.replace(/^(www|m)\./, "")}`);
}
