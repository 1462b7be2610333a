/** In Firefox, an answer is held and rewritten on its way in, so the page is what the proxy would make it. */
/* global toBase64, fromBase64, after, longestWait, spentSince */

import { mayBeSearch } from "./choice.js";
import { handOver, isWanted, promptInterestIn } from "./engine.js";
import { WATCHED, noteAnswer, seenAs } from "./traffic.js";

const MOST_BYTES = 16 * 1024 * 1024;

/** The copy that `rerank browse` loads has none. */
const webRequest = /** @type {any} */ (chrome.webRequest) ?? {};

export const canFilter = "filterResponseData" in webRequest;

export function filterAnswers() {
  webRequest.onHeadersReceived.addListener(consider, WATCHED, ["blocking", "responseHeaders"]);
}

/**
 * A page that is let by is still handed over by its own script, if Rerank turns out to want it.
 * @param {Parameters<typeof noteAnswer>[0]} details
 */
async function consider(details) {
  noteAnswer(details);
  const [seen, began] = [seenAs(details.requestId), Date.now()];
  if (!seen || seen.isFiltered) return;
  const interest = await promptInterestIn(seen, seen.isPage ? await patienceFor(seen.url) : undefined);
  seen.isLetBy = !interest;
  if (interest && isWanted(seen, interest)) hold(seen, interest, Date.now() - began);
}

/** @param {string} url A page's. One that is no search is never held. */
async function patienceFor(url) {
  return (await mayBeSearch(url)) ? longestWait() : 0;
}

/**
 * @param {Seen} seen
 * @param {Interest} interest
 * @param {number} heldMs How long it has been held already.
 */
function hold(seen, interest, heldMs) {
  const filter = webRequest.filterResponseData(seen.requestId);
  const mayChange = interest.is_search && seen.answer?.status === 200;
  /** @type {ArrayBuffer[]} */
  const chunks = [];
  let size = 0;
  seen.isFiltered = true;
  filter.onerror = () => (seen.isFiltered = false);
  filter.ondata = (/** @type {{data: ArrayBuffer}} */ { data }) => {
    chunks.push(data);
    size += data.byteLength;
    if (!mayChange) filter.write(data.slice(0));
    if (size <= MOST_BYTES) return;
    if (mayChange) chunks.forEach((chunk) => filter.write(chunk));
    filter.disconnect();
  };
  filter.onstop = async () => {
    if (!mayChange) filter.close();
    const [began, own] = [Date.now() - heldMs, await new Blob(chunks).arrayBuffer()];
    const how = { isOld: mayChange && seen.answer?.isOld, waited: seen.isPage ? spentSince(began) : 0 };
    const handed = handOver(seen, toBase64(own), how).catch(() => /** @type {Ranked} */ ({}));
    if (!mayChange) return;
    const deadline = seen.isPage ? [after(began + (await longestWait()) - Date.now(), null)] : [];
    const ranked = await Promise.race([handed, ...deadline]);
    if (!ranked) seen.late = handed;
    filter.write(ranked?.body ? fromBase64(ranked.body) : own);
    filter.close();
  };
}
