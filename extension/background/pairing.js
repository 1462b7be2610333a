/** Pairs a copy that came without a pairing, as a store's does, when a set-up page opens. */

import { currentPairing, keepPairing, providedPairing } from "../lib/api.js";
import { ApiError, newNonce } from "../lib/challenge.js";
import { setupPageAt } from "../lib/introduction.js";
import { sync } from "./link.js";

/**
 * Any program can serve such a page. So unless the port knows the token that we have, the user is asked.
 * @param {chrome.tabs.Tab} tab
 */
export async function pairIfSetup({ url, incognito, windowId }) {
  const page = setupPageAt(url);
  if (!page || incognito || (await providedPairing()) || (await sync()).status === "up") return;
  try {
    // Rerank may only have moved to another port.
    await keepPairing({ port: page.port, token: (await currentPairing())?.token ?? newNonce() });
    await sync();
  } catch (error) {
    if (!(error instanceof ApiError && error.kind === "unpaired")) return;
    await chrome.tabs.create({ url: chrome.runtime.getURL(`options/pair.html#${page.url}`), windowId });
  }
}
