/** While the page of `rerank setup` is open in this browser, tells Rerank which of its steps are done. */

import { call } from "../lib/api.js";
import { setupPageAt } from "../lib/introduction.js";
import { pairIfSetup } from "./pairing.js";

const SETUP_PAGE = { url: "http://127.0.0.1/setup/*" };
const REPORT_MS = 1000;
/** A page that is left open must not keep the background script awake for good. */
const WATCH_MS = 10 * 60_000;
/** The badges of a page that is in the user's order. */
const RANKED = ["✓", "~", "…"];

let watchUntil = 0;
let isWatching = false;

/** Call at once when the background script starts. */
export function followSetup() {
  chrome.tabs.onUpdated.addListener((_id, { status }, tab) => {
    if (status !== "complete") return;
    watchIfSetup(tab);
    pairIfSetup(tab);
  });
  chrome.tabs.onActivated.addListener(({ tabId }) => chrome.tabs.get(tabId).then(watchIfSetup, () => {}));
  chrome.runtime.onInstalled.addListener(async () => {
    const tab = (await chrome.tabs.query(SETUP_PAGE)).at(-1);
    if (!tab?.id) return;
    watchIfSetup(tab);
    await chrome.tabs.update(tab.id, { active: true });
    await chrome.windows.update(tab.windowId, { focused: true });
    await pairIfSetup(tab);
  });
}

/** @param {chrome.tabs.Tab} tab */
async function watchIfSetup({ url }) {
  if (!setupPageAt(url)) return;
  watchUntil = Date.now() + WATCH_MS;
  if (isWatching) return;
  isWatching = true;
  try {
    while (Date.now() < watchUntil && (await chrome.tabs.query(SETUP_PAGE)).length) {
      await call("POST", "/api/setup/progress", await progress()).catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, REPORT_MS));
    }
  } finally {
    isWatching = false;
  }
}

async function progress() {
  const tabs = await chrome.tabs.query({});
  // Only a site that we are allowed on shows its address. Its tab may have closed by now.
  const badges = await Promise.all(
    tabs.filter(({ url }) => url).map(({ id }) => chrome.action.getBadgeText({ tabId: id }).catch(() => "")),
  );
  return {
    browser: location.protocol === "moz-extension:" ? "firefox" : "chromium",
    pinned: (await chrome.action.getUserSettings()).isOnToolbar,
    installed: (await chrome.management.getSelf()).installType !== "development",
    ranked: badges.some((badge) => RANKED.includes(badge)),
  };
}
