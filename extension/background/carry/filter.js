/** In Firefox, an answer is held and rewritten on its way in, so the page is what the proxy would make it. */
/* global toBase64, fromBase64 */

import { handOver, interestIn, isWanted } from "./engine.js";
import { WATCHED, noteAnswer, seenAs } from "./traffic.js";

const MOST_BYTES = 16 * 1024 * 1024;
/** The doctype, comments, and the tags that open a page and name its charset. */
const OPENING =
  /^(?:\xef\xbb\xbf)?(?:\s|<!--[^]*?-->|<[!?](?!--)[^>]*>|<(?:html|head|meta)\b(?:"[^"]*"|'[^']*'|[^"'>])*>)*/i;

/** The copy that `rerank browse` loads has none. */
const webRequest = /** @type {any} */ (chrome.webRequest) ?? {};

export const canFilter = "filterResponseData" in webRequest;

export function filterAnswers() {
  webRequest.onHeadersReceived.addListener(consider, WATCHED, ["blocking", "responseHeaders"]);
}

/** @param {Parameters<typeof noteAnswer>[0]} details */
async function consider(details) {
  noteAnswer(details);
  const seen = seenAs(details.requestId);
  if (!seen || seen.isOurs || seen.isFiltered || seen.tabId < 0) return;
  const interest = await interestIn(seen);
  if (interest && isWanted(seen, interest)) hold(seen, interest);
}

/**
 * @param {Seen} seen
 * @param {Interest} interest
 */
function hold(seen, interest) {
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
    const own = new Uint8Array(await new Blob(chunks).arrayBuffer());
    // Our requests go out from the site's tab, and it gets our script only once a page has begun.
    const opening = mayChange && seen.isPage ? own.slice(0, openingLength(own)) : new Uint8Array();
    if (opening.length) filter.write(opening);
    const isOld = mayChange && seen.answer?.isOld;
    const { body } = await handOver(seen, isOld ? null : toBase64(own.buffer)).catch(() => ({ body: null }));
    if (!mayChange) return;
    const served = body ? fromBase64(body) : own;
    // If the opening has changed, it goes out twice. A browser ignores those tags the second time.
    filter.write(served.slice(opening.every((byte, at) => served[at] === byte) ? opening.length : 0));
    filter.close();
  };
}

/** @param {Uint8Array} page */
function openingLength(page) {
  return OPENING.exec(String.fromCharCode(...page.subarray(0, 4096)))?.[0].length ?? 0;
}
