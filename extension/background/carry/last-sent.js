/** What the user's latest request to a site showed, and no other interface of the browser's does. */

import { headerIn } from "./traffic.js";

/** @typedef {{unlisted: string[], proxy?: object}} LastSent */

/** What was noted last. A page's requests mostly all show the same, and noting it is their largest cost. */
let latest = { shown: "", noted: Promise.resolve() };

/**
 * @param {Seen} seen
 * @param {CarryingTab} tab
 */
export async function noteSent(seen, tab) {
  if (!seen.headers) return;
  const cookie = headerIn(seen.headers, "cookie");
  const shown = JSON.stringify([keyOf(seen.url, tab), cookie, seen.proxy]);
  if (shown !== latest.shown) latest = { shown, noted: store(seen, tab, cookie?.split(/;\s*/) ?? []) };
  await latest.noted;
}

/**
 * The browser lists neither partitioned cookies, nor those of a parent domain that we are not allowed on.
 * @param {Seen} seen
 * @param {CarryingTab} tab
 * @param {string[]} sent
 */
async function store({ url, proxy }, tab, sent) {
  const listed = new Set((await listedCookies(url, tab)).map(nameOf));
  /** @type {LastSent} */
  const last = { unlisted: sent.filter((pair) => !listed.has(nameOf(pair))), proxy };
  await chrome.storage.session.set({ [keyOf(url, tab)]: last });
}

/**
 * The Cookie header that the browser would send now.
 * @param {string} url
 * @param {CarryingTab} tab
 */
export async function cookiesFor(url, tab) {
  const [listed, { unlisted }] = await Promise.all([listedCookies(url, tab), lastSent(url, tab)]);
  const names = new Set(listed.map(nameOf));
  return [...listed, ...unlisted.filter((pair) => !names.has(nameOf(pair)))].join("; ");
}

/**
 * A Firefox container may have a proxy of its own, which our requests must not go round.
 * @param {string} url
 * @param {CarryingTab} tab
 */
export async function proxyFor(url, tab) {
  return (await lastSent(url, tab)).proxy;
}

/**
 * @param {string} url
 * @param {CarryingTab} tab
 * @returns {Promise<LastSent>}
 */
async function lastSent(url, tab) {
  const key = keyOf(url, tab);
  return (
    /** @type {LastSent | undefined} */ ((await chrome.storage.session.get(key))[key]) ?? { unlisted: [] }
  );
}

/**
 * @param {string} url
 * @param {CarryingTab} tab
 */
function keyOf(url, tab) {
  return `sent ${tab.cookie_store} ${new URL(url).origin}`;
}

/**
 * @param {string} url
 * @param {CarryingTab} tab
 */
async function listedCookies(url, tab) {
  const cookies = await chrome.cookies.getAll({ url, storeId: tab.cookie_store }).catch(() => []);
  return cookies.map(({ name, value }) => `${name}=${value}`);
}

/** @param {string} pair */
function nameOf(pair) {
  return pair.split("=", 1)[0];
}
