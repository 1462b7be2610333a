/** Sends Rerank's own requests, for as long as a tab is at the site if one searched, and reports the answers. */

import { callerFor } from "../../lib/api.js";
import { wouldGoRound } from "../routing.js";
import { isCarried } from "./choice.js";
import { proxyFor } from "./last-sent.js";
import { send } from "./sending.js";

const REPORT_MS = 15_000;

/**
 * @param {Errand} errand
 * @param {boolean} isPrivate
 */
export async function runErrand({ id, tab, request }, isPrivate) {
  const isWanted =
    (await isCarried(request.url, isPrivate)) && (tab.id === null || (await isOpen(tab, isPrivate)));
  const proxy = await proxyFor(request.url, tab);
  const fault = isWanted ? wouldGoRound(proxy, tab) && "own proxy" : "left";
  const outcome = fault ? { fault } : await send(request, proxy).catch(() => ({}));
  await callerFor(isPrivate)("POST", "/api/tab/report", { id, ...outcome }, REPORT_MS);
}

/**
 * Whether the tab that searched is still at the site, or another tab is.
 * @param {CarryingTab} wanted
 * @param {boolean} isPrivate
 */
async function isOpen({ id, origin }, isPrivate) {
  const tabs = (await chrome.tabs.query({})).filter(({ incognito }) => incognito === isPrivate);
  return tabs.some((tab) => tab.url?.startsWith(`${origin}/`) || (tab.id === id && tab.status === "loading"));
}
