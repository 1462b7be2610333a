/** Hands the user's requests and the site's answers to Rerank. If it is not there, nothing is changed. */
/* global after, longestWait */

import "../../lib/waiting.js";
import { callerFor } from "../../lib/api.js";
import { kindOfBody } from "./bodies.js";
import { isCarried, isPrivateTab, tabRecord } from "./choice.js";
import { cookiesFor, noteSent } from "./last-sent.js";
import { headerIn } from "./traffic.js";

/** The longest that an answer is kept waiting to hear whether Rerank wants it. */
const INTEREST_MS = 3000;
const READING_MS = 12_000;

/** @type {chrome.tabs.Tab | undefined} */
let latestTab;

/**
 * Tells Rerank of a request, once, and without its body.
 * @param {Seen} seen
 * @returns {Promise<Interest | null>} Null if Rerank has nothing to do with it.
 */
export function interestIn(seen) {
  return (seen.interest ??= announce(seen).catch(() => null));
}

/**
 * The same for an answer that is held up meanwhile, and must not wait long on a Rerank that hangs.
 * @param {Seen} seen
 * @param {number} [patienceMs]
 * @returns {Promise<Interest | null>}
 */
export function promptInterestIn(seen, patienceMs = INTEREST_MS) {
  return Promise.race([interestIn(seen), after(patienceMs, null)]);
}

/**
 * @param {Seen} seen
 * @param {Interest} interest
 */
export function isWanted({ answer, isPage }, { is_search, is_recorded, is_on }) {
  if (!answer || (answer.status >= 300 && answer.status < 400)) return false;
  if (headerIn(answer.headers, "rerank-view")) return false; // it has been through the proxy after all
  const kind = headerIn(answer.headers, "content-type") ?? "text/html";
  const isDownload = /^attachment/i.test(headerIn(answer.headers, "content-disposition") ?? "");
  const mayHoldResults = /html|json|text\/plain|javascript/i.test(kind) && !/ndjson/i.test(kind);
  const mayBeChallenge = is_on && isPage && answer.status >= 400;
  return mayHoldResults && !(isDownload && isPage) && (is_search || is_recorded || mayBeChallenge);
}

/**
 * @param {Seen} seen
 * @param {string} body As base64.
 * @param {{isOld?: boolean, isUtf8?: boolean, waited?: number}} [how] Rerank asks the site for an old answer
 *   again. `isUtf8` overrules the site's word.
 * @returns {Promise<Ranked>}
 */
export async function handOver(seen, body, { isOld = false, isUtf8 = false, waited = 0 } = {}) {
  const interest = await interestIn(seen);
  if (!interest || !seen.answer) return {};
  const { status, headers } = seen.answer;
  const kind = (headerIn(headers, "content-type") ?? "text/html").replace(/;.*/, "");
  const others = headers.filter(([name]) => name.toLowerCase() !== "content-type");
  const response = {
    status,
    headers: isUtf8 ? [...others, ["Content-Type", `${kind}; charset=utf-8`]] : headers,
    body,
    is_old: isOld,
  };
  const tab = await tabOf(seen);
  const [call, timeoutMs] = [callerFor(isPrivateTab(tab)), (await longestWait()) + READING_MS];
  const head = await headOf(seen, tab);
  const send = (/** @type {string} */ route, sent = "") =>
    call("POST", `/api/tab/${route}`, { tab, request: { ...head, body: sent }, response, waited }, timeoutMs);
  try {
    if (!seen.body) return await send("answer");
    const kind = kindOfBody(seen.body, interest);
    // While a site is learnt there is no profile to go by, so the answer must show that this was a search.
    const isSearch = kind === "search" || (kind === "other" && interest.is_recorded && (await send("lists")));
    if (isSearch) return await send("answer", seen.body);
    return status >= 400 && !interest.is_search ? await send("answer") : {};
  } catch {
    return {};
  }
}

/**
 * Tells Rerank that an answer has set cookies, so that it does not send the old ones again.
 * @param {Seen} seen
 */
export async function announceCookies(seen) {
  const response = { headers: seen.answer?.headers };
  if (!(await interestIn(seen))) return;
  const tab = await tabOf(seen);
  const message = { tab, request: await headOf(seen, tab), response };
  await callerFor(isPrivateTab(tab))("POST", "/api/tab/cookies", message).catch(() => {});
}

/** @param {Seen} seen */
async function announce(seen) {
  const tab = await tabOf(seen);
  const isPrivate = isPrivateTab(tab);
  if (!(await isCarried(seen.url, isPrivate))) return null;
  const language = seen.headers && headerIn(seen.headers, "accept-language");
  if (language && seen.isPage && !isPrivate) chrome.storage.session.set({ language });
  await noteSent(seen, tab);
  const message = { tab, request: await headOf(seen, tab) };
  return callerFor(isPrivate)("POST", "/api/tab/request", message, READING_MS);
}

/** @param {Seen} seen */
async function tabOf({ tabId, cookieStoreId, page }) {
  return tabRecord(cookieStoreId ? { id: tabId, cookieStoreId } : await tabWithId(tabId), page);
}

/** @param {number} id Whether a tab is private never changes, so the latest one need not be asked again. */
async function tabWithId(id) {
  if (latestTab?.id !== id) return (latestTab = await chrome.tabs.get(id));
  return latestTab;
}

/**
 * @param {Seen} seen
 * @param {CarryingTab} tab
 */
async function headOf(seen, tab) {
  return { url: seen.url, method: seen.method, headers: seen.headers ?? (await likelyHeaders(seen, tab)) };
}

/**
 * For a request that a cache or the site's service worker answered, and whose headers nobody saw.
 * @param {Seen} seen
 * @param {CarryingTab} tab
 * @returns {Promise<Pairs>}
 */
async function likelyHeaders({ url, isPage, page, referrer }, tab) {
  const { language } = await chrome.storage.session.get("language");
  const headers = {
    Accept: isPage ? "text/html" : "*/*",
    "Accept-Language": language,
    Cookie: await cookiesFor(url, tab),
    Referer: isPage ? referrer : (referrer ?? page),
  };
  return /** @type {Pairs} */ (Object.entries(headers).filter(([, value]) => value));
}
