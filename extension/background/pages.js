/** Serves the bar in a page. The page's script never holds the token, and can name no other site. */

import { call } from "../lib/api.js";
import { scoreText, summarise, valuesText } from "../lib/words.js";

/** @type {Record<Tone, string>} */
const BADGE_COLOURS = { good: "#14743c", warn: "#8f4e00", busy: "#4f46e5", quiet: "#5d5c70" };

/** @typedef {{tabId: number, url: string}} Page */

/**
 * @param {Page} page
 * @param {string | null} id The view that the page says it is.
 * @returns {Promise<BarModel | null>}
 */
export async function barModel({ tabId, url }, id) {
  /** @type {View | null} */
  const view = await call("POST", "/api/view", { url, view: id }).catch(() => null);
  const summary = view && summarise(view);
  await showBadge(tabId, summary);
  if (!view || !summary) return null;
  const rows = view.rows.map((row) => ({ ...row, score: scoreText(row.score), values: valuesText(row) }));
  return { ...summary, view: view.id, rows };
}

/**
 * @param {Page} page
 * @param {string} view
 * @param {string} action
 */
export async function act({ url }, view, action) {
  await call("POST", `/api/view/${encodeURIComponent(action)}`, { url, view });
}

/** A page's script cannot read the extension's files unless every site could. */
export async function barStyle() {
  const sheets = ["lib/theme.css", "content/bar.css"].map(async (path) =>
    (await fetch(chrome.runtime.getURL(path))).text(),
  );
  return (await Promise.all(sheets)).join("\n");
}

/**
 * @param {number | undefined} tabId Undefined sets what every tab without a state of its own shows.
 * @param {Pick<Summary, "tone" | "badge" | "headline" | "detail"> | null} summary
 */
export async function showBadge(tabId, summary) {
  const title = summary ? `Rerank: ${summary.headline}\n${summary.detail}` : "Rerank";
  // The tab may have closed by now.
  await Promise.allSettled([
    chrome.action.setBadgeText({ tabId, text: summary?.badge ?? "" }),
    chrome.action.setBadgeBackgroundColor({ tabId, color: BADGE_COLOURS[summary?.tone ?? "quiet"] }),
    chrome.action.setBadgeTextColor({ tabId, color: "#fff" }),
    chrome.action.setTitle({ tabId, title }),
  ]);
}
