/** Stays awake while Rerank is linked. The browser may still stop it, so all that lasts is in storage. */

import { call, callThrough, callerFor, currentPairing } from "../lib/api.js";
import { TROUBLES } from "../lib/challenge.js";
import { announceAlerts, openAlerts } from "./alerts.js";
import { followSetup } from "./checklist.js";
import { permissionsFor } from "../lib/hosts.js";
import { messageOf } from "../lib/messages.js";
import { tabRecord } from "./carry/choice.js";
import { announceCookies, interestIn } from "./carry/engine.js";
import { runErrand } from "./carry/errands.js";
import { canFilter, filterAnswers } from "./carry/filter.js";
import { CARRYING_REQUESTS } from "./carry/pages.js";
import { watchOwnAnswers } from "./carry/sending.js";
import { watchTraffic } from "./carry/traffic.js";
import { isUnsettled, sync } from "./link.js";
import { PAGE_REQUESTS, showBadge } from "./pages.js";
import { IS_OWN_BROWSER, listenForRequests } from "./routing.js";
import { wakeBar } from "./scripts.js";
import { listenToRerank, send } from "./socket.js";

/** Reading a new site's page takes seconds on a busy computer. */
const READING_MS = 60_000;

/** @type {Promise<unknown>} The popup's latest click on a new site. "Allow" may come while it is at work. */
let addingSite = Promise.resolve();

const TYPING_PAUSE_MS = 1000;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let typingPause;

/**
 * What the popup and the options page may ask. Each is given the `call` for the tab that it names.
 * @type {Record<string, (message: any, forTab: typeof call) => Promise<unknown>>}
 */
const FROM_EXTENSION = {
  call: send,
  sync: ({ recheck }) => follow(recheck),
  reload: ({ tabId }) => chrome.tabs.reload(tabId, { bypassCache: true }),
  async change({ site, changes, tabId }, call) {
    await call("PATCH", `/api/sites/${encodeURIComponent(site)}`, changes);
    await followAndReload(tabId);
  },
  /** A bound is saved at each key, since the popup may close at any time. The page waits for a pause. */
  async rank({ site, route, body, tabId, isTyping }, call) {
    await call("POST", route === "choose" ? "/api/choose" : "/api/ranking", body);
    await call("PATCH", `/api/sites/${encodeURIComponent(site)}`, { enabled: true });
    clearTimeout(typingPause);
    const reload = () => followAndReload(tabId, { isRankedAnew: true });
    if (isTyping) typingPause = setTimeout(reload, TYPING_PAUSE_MS);
    else await reload();
  },
  async lesson({ action, url, hosts, tabId }, call) {
    await call("POST", `/api/lesson/${action}`, { url, hosts });
    await followAndReload(tabId, { otherHosts: hosts });
  },
  async rankPage({ url, hosts, tabId }, call) {
    const [{ result: html }] = await chrome.scripting.executeScript({ target: { tabId }, func: pageSource });
    const tab = (await currentPairing())?.proxied
      ? undefined
      : await tabRecord(await chrome.tabs.get(tabId), url);
    const ranked = await call("POST", "/api/lesson/rank", { url, html, hosts, tab }, READING_MS);
    // A page that could not be read is left to the guide, which must see it load.
    if (!ranked) return followAndReload(tabId, { otherHosts: hosts });
    await follow();
    await wakeBar(tabId);
  },
  async restore({ url, view, id, tabId }, call) {
    await call("POST", "/api/hide", { url, view, id, hidden: false });
    await followAndReload(tabId, { isRankedAnew: true });
  },
};

/** @type {Record<string, (page: import("./pages.js").Page, message: any) => Promise<unknown>>} */
const FROM_PAGE = {
  ...PAGE_REQUESTS,
  ...CARRYING_REQUESTS,
  /** A lesson changes which scripts the site needs, so the page is loaded only once they are in place. */
  "follow-and-reload": ({ tabId }) => followAndReload(tabId),
  async repair({ url, call }) {
    await call("POST", "/api/lesson/start", { url });
    await follow();
  },
  "rows-selector": async ({ url, call }) => (await call("POST", "/api/page/offer", { url })).rows,
  async "offer-page"({ tabId, url, call }) {
    const [{ result: html }] = await chrome.scripting.executeScript({ target: { tabId }, func: pageSource });
    // The tab may have gone on to another page meanwhile.
    if ((await chrome.tabs.get(tabId)).url?.replace(/#.*/, "") !== url) return null;
    const answer = await call("POST", "/api/page/offer", { url, html });
    if (answer.is_taken) await follow();
    return answer;
  },
};

/** Runs in the page. A framework may have copied a typed password into its markup. */
function pageSource() {
  // eslint-disable-next-line no-restricted-properties -- it is only read
  const markupOf = (/** @type {Element} */ node) => node.outerHTML;
  const passwords = [...document.querySelectorAll("input[type=password][value]")].map(markupOf);
  return `<!doctype html>${passwords.reduce((page, field) => page.replace(field, ""), markupOf(document.documentElement))}`;
}

/**
 * Not while the browser asks whether to allow the site: a reload would take Firefox's question away.
 * @param {number | undefined} tabId
 * @param {{otherHosts?: string[], isRankedAnew?: boolean}} [how] `otherHosts` are those that the question is
 *   about, besides the page's own.
 */
async function followAndReload(tabId, { otherHosts = [], isRankedAnew = false } = {}) {
  await follow();
  const url = tabId && (await chrome.tabs.get(tabId)).url;
  if (!tabId || !url) return;
  const isAllowed = await chrome.permissions.contains(permissionsFor([new URL(url).hostname, ...otherHosts]));
  if (!isAllowed) return;
  if (isRankedAnew) await chrome.tabs.sendMessage(tabId, { type: "to-first-page" }).catch(() => {});
  // The browser may hold a copy from before the site was turned on.
  await chrome.tabs.reload(tabId, { bypassCache: true });
}

/** @param {boolean} [recheck] */
async function follow(recheck) {
  const link = await sync(recheck);
  const troubles = { ...TROUBLES, up: null, down: "It is not running.", unpaired: "Click to pair it." };
  const trouble = troubles[link.status];
  const badge = link.status === "down" ? "off" : "!";
  const tone = link.status === "down" ? "quiet" : "warn";
  await showBadge(undefined, trouble ? { tone, badge, headline: "not at work", detail: trouble } : null);
  if (link.state?.has_alerts) await announceAlerts().catch(console.error);
  return link;
}

async function followIfUnsettled() {
  if (await isUnsettled()) await follow();
}

/**
 * @param {any} message
 * @param {chrome.runtime.MessageSender} sender
 */
async function handle(message, { url = "", tab }) {
  if (url.startsWith(chrome.runtime.getURL(""))) {
    const isPrivate = Boolean(message.tabId) && (await chrome.tabs.get(message.tabId)).incognito;
    return FROM_EXTENSION[message.type](message, callerFor(isPrivate));
  }
  // The sender's address does not follow an app's history.pushState, but its origin cannot be forged.
  if (!tab?.id || new URL(message.url).origin !== new URL(url).origin) throw new Error("Not your page.");
  const page = { tabId: tab.id, url: message.url, isPrivate: tab.incognito, call: callerFor(tab.incognito) };
  return FROM_PAGE[message.type](page, message);
}

chrome.runtime.onMessage.addListener((message, sender, respond) => {
  const handled = handle(message, sender);
  if (message.type === "rankPage") addingSite = handled.catch(() => {});
  handled.then(
    (value) => respond({ value }),
    (error) => respond({ error: messageOf(error), kind: error?.kind }),
  );
  return true;
});

// The browser's question closes the popup, so its work is carried on from here.
chrome.permissions.onAdded.addListener(async ({ origins }) => {
  await addingSite;
  await follow();
  const inFront = { active: true, lastFocusedWindow: true };
  const [tab] = await chrome.tabs.query(inFront);
  if (!tab?.id || !tab.url) return;
  const lesson = await callerFor(tab.incognito)("POST", "/api/lesson", { url: tab.url }).catch(() => null);
  // A page whose rows have just been ranked stays as it is, and learning goes on in it.
  if (lesson?.automatic) await wakeBar(tab.id);
  else if (lesson || (await chrome.tabs.query({ ...inFront, url: origins })).length)
    await chrome.tabs.reload(tab.id, { bypassCache: true });
});
chrome.permissions.onRemoved.addListener(() => follow());
chrome.notifications.onClicked.addListener(openAlerts);

// Nothing tells us when Rerank starts or a certificate is imported.
chrome.alarms.create("sync", { periodInMinutes: 0.5 });
chrome.alarms.onAlarm.addListener(followIfUnsettled);
chrome.tabs.onUpdated.addListener((_id, { status }) => status === "loading" && followIfUnsettled());
chrome.tabs.onActivated.addListener(followIfUnsettled);
chrome.windows.onFocusChanged.addListener(followIfUnsettled);
chrome.runtime.onStartup.addListener(followIfUnsettled);

chrome.windows.onRemoved.addListener(async () => {
  if ((await chrome.windows.getAll()).some(({ incognito }) => incognito)) return;
  await chrome.storage.session.remove("figures");
  await call("DELETE", "/api/private").catch(() => {});
});

callThrough(send);
listenToRerank({ onChange: follow, onErrand: (...errand) => runErrand(...errand).catch(console.error) });
if (!IS_OWN_BROWSER) {
  watchTraffic(interestIn, announceCookies);
  watchOwnAnswers();
  if (canFilter) filterAnswers();
}
listenForRequests();
followSetup();
follow();
