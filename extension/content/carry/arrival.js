// A page that the server drew, on the browser route: its rows stay out of sight until they are ranked.
/* global ask, currentAddress, selected, swapRows */
/* exported arrival */

/** The most that any page is held back, while it is found out whether it is a search. */
const FINDING_OUT_MS = 400;
/** An animation hides without changing the document, and ends by itself whatever becomes of this script. */
const HIDDEN = { opacity: [0, 0], visibility: ["hidden", "hidden"] };

/** @returns {Promise<Arrived | null>} */
async function awaitArrival() {
  if (document.readyState !== "loading" || !/html/.test(document.contentType)) return null;
  if ("prerendering" in document && document.prerendering) {
    await new Promise((resolve) => document.addEventListener("prerenderingchange", resolve, { once: true }));
  }
  const [began, url] = [Date.now(), currentAddress()];
  const blank = document.documentElement.animate({ opacity: [0, 0] }, FINDING_OUT_MS);
  const wanted = await announce();
  const showRows =
    wanted?.isRanked && wanted.rows ? hideRows(wanted.rows, began + 1000 * wanted.wait) : () => {};
  blank.cancel();
  if (!wanted) return null;

  let hasActed = false;
  for (const type of ["pointerdown", "keydown"])
    addEventListener(type, () => (hasActed = true), { once: true });
  const markup = wanted.isRanked ? undefined : await parsed().then(pageMarkup);
  const rank = (/** @type {Arrival | null} */ held) =>
    ask("rank-drawn", { ticket: held?.ticket, began, markup });
  /** @type {Ranked} */
  const { view, swap } = await rank(wanted)
    // The browser has stopped the background script, and the next one knows nothing of this page.
    .catch(() => announce().then(rank))
    .catch(() => ({}));
  if (swap) await parsed();
  // Once the old order has been seen and touched, nothing may move under the user's hand.
  const isTooLate = hasActed && Date.now() > began + 1000 * wanted.wait;
  const isSwapped = Boolean(swap && !isTooLate && swapRows(swap));
  // Otherwise the bar shows them, once Rerank's own list is there to cover them.
  if (isSwapped || !view) showRows();
  return { view, url, isSwapped, showRows };
}

/** @returns {Promise<Arrival | null>} */
function announce() {
  return ask("page-arrived", { referrer: document.referrer }).catch(() => null);
}

/**
 * Also those that are yet to be parsed.
 * @param {string} selector
 * @param {number} until
 * @returns {() => void} Shows them sooner.
 */
function hideRows(selector, until) {
  /** @type {Map<Element, Animation>} */
  const hidden = new Map();
  const observer = new MutationObserver(hide);
  function hide() {
    if (Date.now() >= until) return show();
    for (const row of selected(selector)) {
      if (!hidden.has(row)) hidden.set(row, row.animate(HIDDEN, Math.max(0, until - Date.now())));
    }
  }
  function show() {
    observer.disconnect();
    for (const animation of hidden.values()) animation.cancel();
  }
  observer.observe(document, { subtree: true, childList: true });
  hide();
  return show;
}

/** Before the page's deferred scripts run, so that they find the new rows. */
function parsed() {
  return new Promise((resolve) => {
    if (document.readyState !== "loading") resolve(null);
    document.addEventListener("readystatechange", resolve, { once: true });
  });
}

function pageMarkup() {
  // eslint-disable-next-line no-restricted-properties -- it is only read
  return `<!doctype html>${document.documentElement.outerHTML}`;
}

const arrival = awaitArrival().catch(() => null);
