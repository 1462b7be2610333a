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
 * @param {Start} rank
 * @param {Start} teach
 */
export function unknownSite(page, others, rank, teach) {
  const chooser = hostChooser(page, others);
  const rankButton = chooser.button("Rank this page", rank, "primary");
  return plainState(
    "Put the best buys first",
    element(
      "p",
      {},
      "On a page of results, one click ranks it. Rerank then learns the rest of the shop by itself.",
    ),
    rankButton,
    chooser.node,
    chooser.button("Add this site step by step", teach),
    element(
      "p",
      {},
      `Rerank will read this browser’s traffic with ${page.hostname}. It stays on your computer.`,
    ),
  );
}

/**
 * @param {() => unknown} cancel
 * @param {Node | undefined} obstacle
 */
export function learningAlone(cancel, obstacle) {
  return plainState(
    "Learning the rest of this shop",
    element("p", {}, "The products on this page are labelled. Rerank is finding out how to rank them all."),
    obstacle ?? false,
    // Small, since a second click on "Rank this page" would land here.
    element("div", {}, button("Stop learning", cancel)),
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
  const chooser = hostChooser(page, unwatched);
  return plainState(
    "Learning this site",
    obstacle ?? element("p", {}, "Follow the guide in the corner of the page."),
    ...(unwatched.length && !obstacle
      ? [chooser.node, chooser.button("Watch these too", start, "primary")]
      : []),
    button("Stop learning", cancel),
  );
}

/**
 * @param {URL} page
 * @param {string[]} hosts
 */
function hostChooser(page, hosts) {
  const boxes = hosts.map((value) =>
    element("input", { type: "checkbox", value, checked: isOwn(value, page) }),
  );
  const node = element(
    "fieldset",
    { className: "hosts", hidden: !hosts.length },
    element("legend", {}, "The page also fetches from these. Tick any that may hold its results:"),
    ...boxes.map((box) =>
      element("label", { className: "row" }, box, element("span", { className: "one-line" }, box.value)),
    ),
  );
  /** @type {(label: string, start: Start, className?: string) => HTMLButtonElement} */
  const starter = (label, start, className) => {
    const go = async () => {
      const chosen = boxes.filter(({ checked }) => checked).map(({ value }) => value);
      // Both in the click itself, and in this order: the answer to the question must find the work begun.
      const started = start(chosen);
      chrome.permissions.request(permissionsFor([page.hostname, ...chosen]));
      made.disabled = true;
      await started;
      made.disabled = false;
    };
    const made = button(label, go, className);
    return made;
  };
  return { node, button: starter };
}

/**
 * @param {string} host
 * @param {URL} page
 */
function isOwn(host, page) {
  return `.${host}`.endsWith(`.${page.hostname.replace(/^(www|m)\./, "")}`);
}
