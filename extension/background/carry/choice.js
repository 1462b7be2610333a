/** Which requests the extension carries itself. The choice never depends on how a site answers. */

import { isListed, matchesAny } from "../../lib/hosts.js";
import { browserId } from "../identity.js";
import { remembered } from "../remembered.js";
import { goesToProxy } from "../routing.js";

/** @type {ReturnType<typeof remembered<string[]>>} */
const carried = remembered(chrome.storage.local, "carried");

/**
 * Outlasts a stop of Rerank, so that the first page after its return is ranked.
 * @param {string[]} hosts
 * @param {ProxyState["search_pages"]} [searchPages]
 * @param {number} [wait]
 */
export function carry(hosts, searchPages = [], wait = 0) {
  return Promise.all([carried.set(hosts), chrome.storage.local.set({ searchPages, wait })]);
}

/**
 * Whether a page's address is like that of a search, which is known without asking Rerank.
 * @param {string} url
 */
export async function mayBeSearch(url) {
  const stored = await chrome.storage.local.get({ searchPages: [] });
  return /** @type {ProxyState["search_pages"]} */ (stored.searchPages).some(
    ({ matches, excludeMatches }) => matchesAny(url, matches) && !matchesAny(url, excludeMatches),
  );
}

/**
 * @param {string} url
 * @param {boolean} isPrivate A private window never uses the proxy.
 */
export async function isCarried(url, isPrivate) {
  return isListed(url, (await carried.get()) ?? []) && (isPrivate || !(await goesToProxy(url)));
}

/**
 * @param {{id?: number, cookieStoreId?: string, incognito?: boolean}} tab
 * @param {string} page Its address, as the browser gives it.
 * @returns {Promise<CarryingTab>}
 */
export async function tabRecord(tab, page) {
  return {
    browser: await browserId(),
    id: tab.id ?? -1,
    origin: new URL(page).origin,
    cookie_store: cookieStoreOf(tab),
  };
}

/** @param {{cookieStoreId?: string, incognito?: boolean}} tab Chromium numbers its two stores. */
export function cookieStoreOf({ cookieStoreId, incognito }) {
  return cookieStoreId ?? (incognito ? "1" : "0");
}

/** @param {CarryingTab} tab */
export function isPrivateTab({ cookie_store }) {
  return cookie_store === "1" || cookie_store === "firefox-private";
}
