// A page that the server drew, on the browser route: it goes to Rerank, and comes back ranked or as it was.
/* global ask, currentAddress, Attention, HeldPage, pageMarkup, relayAnswers, toBase64, fromBase64 */
/* global after, longestWait, spentSince, formWhenLate */
/* exported arrival, attention, parsed, activated */

const attention = new Attention();

/**
 * Resolves once the page that will stay has begun.
 * @returns {Promise<{arrived: Promise<Arrived | null>} | null>}
 */
async function awaitArrival() {
  if (document.readyState !== "loading" || !/html/.test(document.contentType)) return null;
  const [page, url, waitMs] = [new HeldPage(), currentAddress(), longestWait()];
  const wanted = activated().then(announce);
  // A page that comes slowly is shown as it grows.
  waitMs.then(after).then(() => document.readyState === "loading" && page.show());
  let mayBeWanted = true;
  wanted.then((held) => (mayBeWanted = held !== null));
  await parsed();
  if (!page.isHeld) {
    const markup = mayBeWanted ? pageMarkup() : ""; // now, before an app has drawn anything
    return { arrived: wanted.then((held) => held && arriveUnheld(held, url, markup)) };
  }

  const own = bytesOf(page.markup());
  await activated();
  const began = Date.now();
  const handed = wanted.then((held) => held && handOver(held, own, { isAsSent: true, began }));
  const awaited = wanted.then((held) => (held?.isRanked ? handed : null));
  const ranked = await Promise.race([awaited, after(await waitMs, "late")]).catch(() => null);
  const body = ranked !== "late" && ranked?.body;
  await page.write(new TextDecoder().decode(body ? fromBase64(body) : own));
  relayAnswers();
  attention.listen();
  const form = ranked === "late" ? await formWhenLate() : "written";
  return { arrived: handed.then((last) => last && { view: last.view, url, form }) };
}

/**
 * A page that went by as the site sent it. Its first scripts may have changed it, so a lesson gets the
 * browser's copy if there is one. That costs no request, and an earlier visit's copy teaches as well.
 * @param {Arrival} held
 * @param {string} url
 * @param {string} markup
 * @returns {Promise<Arrived | null>}
 */
async function arriveUnheld(held, url, markup) {
  const cached = /** @type {const} */ ({ cache: "only-if-cached", mode: "same-origin" });
  const copy = held.isExample ? await fetch(url, cached).catch(() => null) : null;
  const isCopied = copy?.ok && /html/.test(copy.headers.get("Content-Type") ?? "");
  const page = isCopied ? await copy.arrayBuffer() : bytesOf(markup);
  const ranked = await handOver(held, page, { isAsSent: false, isUtf8: !isCopied });
  return ranked && { view: ranked.view, url, form: held.isLate ? await formWhenLate() : "apart" };
}

/** @param {string} markup */
function bytesOf(markup) {
  return new TextEncoder().encode(markup).buffer;
}

/** @returns {Promise<Arrival | null>} */
function announce() {
  return ask("page-arrived", { referrer: document.referrer }).catch(() => null);
}

/**
 * @param {Arrival} held
 * @param {ArrayBuffer} page
 * @param {{isAsSent: boolean, isUtf8?: boolean, began?: number}} how `began` is when the wait did.
 * @returns {Promise<Ranked | null>}
 */
function handOver(held, page, { isAsSent, isUtf8 = true, began = Date.now() }) {
  const body = toBase64(page);
  const rank = (/** @type {Arrival | null} */ each) =>
    ask("rank-page", { ticket: each?.ticket, body, isAsSent, isUtf8, waited: spentSince(began) });
  // The browser may have stopped the background script, and the next one knows nothing of this page.
  return rank(held)
    .catch(() => announce().then(rank))
    .catch(() => null);
}

/** @returns {Promise<void>} */
function parsed() {
  return new Promise((resolve) => {
    if (document.readyState !== "loading") resolve();
    document.addEventListener("readystatechange", () => resolve(), { once: true });
  });
}

/** Asking about a page sets its search going, which must wait until the user has come to it. */
function activated() {
  return new Promise((resolve) => {
    if (!("prerendering" in document && document.prerendering)) resolve(null);
    document.addEventListener("prerenderingchange", resolve, { once: true });
  });
}

const arrival = awaitArrival();
