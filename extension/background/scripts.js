/** The scripts that run in the pages of the sites that are on. */

import { pagePattern } from "../lib/hosts.js";
import { canFilter } from "./carry/filter.js";

const CONTENT_SCRIPTS = [
  ...["shell", "typed-secrets"],
  ...["locate", "cards", "order", "attention"].map((name) => `screen/${name}`),
  ...["relay", "holding", "arrival"].map((name) => `carry/${name}`),
  ...["price-note", "labels", "list", "sealed", "bar", "display"].map((name) => `display/${name}`),
  ...["views", "ranked-page", "first-ranking", "guide", "main"],
].map((name) => `content/${name}.js`);
/** They go in together: registered apart, the later ones could reach a half-loaded page without the rest. */
const BAR_SCRIPTS = ["lib/base64.js", "lib/waiting.js", ...CONTENT_SCRIPTS];
/** These run among the page's own, and so are trusted with nothing. */
const NETWORK_SCRIPT = "content/page-world/network.js";
const WRITER_SCRIPT = "content/page-world/writer.js";
const PAGE_STYLE = "content/styles/page.css";

/**
 * @param {ProxyState} state
 * @param {boolean} mayCarry Whether any site may take the browser route.
 */
export async function registerScripts({ page_hosts, search_pages }, mayCarry) {
  const matches = [...new Set(page_hosts.map(pagePattern))].sort();
  /** @type {chrome.scripting.RegisteredContentScript[]} */
  const scripts = [{ id: "bar", matches, js: BAR_SCRIPTS, css: [PAGE_STYLE], runAt: "document_start" }];
  if (mayCarry && !canFilter) {
    const inPage = /** @type {const} */ ({ runAt: "document_start", world: "MAIN" });
    scripts.push(
      { id: "network", matches, js: [NETWORK_SCRIPT], ...inPage },
      ...search_pages.map((pages, index) => ({
        id: `writer ${index}`,
        js: [WRITER_SCRIPT],
        ...inPage,
        ...pages,
      })),
    );
  }
  const current = await chrome.scripting.getRegisteredContentScripts();
  if (outline(current) === outline(scripts)) return;
  await replaceScripts(current, matches.length ? scripts : []);
  if (!matches.length) return;
  // A page may have loaded before we did.
  for (const { id: tabId } of await chrome.tabs.query({ url: matches })) {
    if (tabId) wakeBar(tabId).catch(() => {});
  }
}

/**
 * Updates in place those that stay. Taken out and put back, they would miss a page that loaded in between.
 * @param {chrome.scripting.RegisteredContentScript[]} current
 * @param {chrome.scripting.RegisteredContentScript[]} wanted
 */
async function replaceScripts(current, wanted) {
  const ids = current.map(({ id }) => id);
  const gone = ids.filter((id) => !wanted.some((script) => script.id === id));
  const { kept, added } = Object.groupBy(wanted, ({ id }) => (ids.includes(id) ? "kept" : "added"));
  if (gone.length) await chrome.scripting.unregisterContentScripts({ ids: gone });
  if (kept) await chrome.scripting.updateContentScripts(kept);
  if (added) await chrome.scripting.registerContentScripts(added);
}

/**
 * Differs for other sites, and for another release's scripts. Browsers respell the files' names.
 * @param {chrome.scripting.RegisteredContentScript[]} scripts
 */
function outline(scripts) {
  return scripts
    .map(({ id, runAt, js, matches, excludeMatches = [] }) =>
      [id, runAt, js?.length, matches?.toSorted(), excludeMatches.toSorted()].join(" "),
    )
    .sort()
    .join();
}

/** Has every bar look at its page again. */
export async function refreshBars() {
  for (const { id } of await chrome.tabs.query({ url: "*://*/*" })) {
    if (id) chrome.tabs.sendMessage(id, { type: "refresh" }).catch(() => {});
  }
}

/**
 * Gives a tab the bar if it has none, and has the bar look at the page again.
 * @param {number} tabId
 */
export function wakeBar(tabId) {
  // One at a time: two that both found no bar would both put the scripts in.
  return navigator.locks.request(`bar ${tabId}`, () => wakeBarNow(tabId));
}

/** @param {number} tabId */
async function wakeBarNow(tabId) {
  const target = { tabId };
  const [{ result: hasBar }] = await chrome.scripting.executeScript({
    target,
    func: () => "followProxy" in globalThis,
  });
  if (hasBar) return chrome.tabs.sendMessage(tabId, { type: "refresh" });
  await chrome.scripting.insertCSS({ target, files: [PAGE_STYLE] });
  await chrome.scripting.executeScript({ target, files: BAR_SCRIPTS });
}
