/**
 * Sends the hosts that are turned on to the proxy while Rerank is linked, and leaves all else as it was.
 * The proxy cannot tell a private window from another, so none is sent there.
 */

import { HAS_PROXY_ROUTE } from "../lib/api.js";
import { proxyForOwn } from "./carry/sending.js";
import { pacScript, routeOf } from "./pac.js";
import { remembered } from "./remembered.js";

/** Firefox asks about each request, and keeps its own proxy settings for those that we pass over. */
const firefoxRequests = /** @type {any} */ (chrome.proxy)?.onRequest;

/** The browser of `rerank browse` is allowed on all sites, and is started with the proxy for them all. */
export const IS_OWN_BROWSER = Boolean(chrome.runtime.getManifest().host_permissions?.includes("*://*/*"));

const INSTEAD = "Sites are ranked without Rerank’s proxy.";

/** @type {ReturnType<typeof remembered<Routes | null>>} */
const currentRoutes = remembered(chrome.storage.session, "routes");

/** Call at once when the script starts, so that Firefox wakes it for a request. */
export function listenForRequests() {
  firefoxRequests?.addListener(IS_OWN_BROWSER ? chooseOwnProxy : chooseProxy, { urls: ["*://*/*"] });
}

/**
 * @param {ProxyState | null} state Null sends nothing to the proxy.
 * @param {string[]} trusted
 * @returns {Promise<string | null>} The reason, if this browser's settings stand in the way.
 */
export async function route(state, trusted) {
  if (!HAS_PROXY_ROUTE) return null;
  const routes = state?.hosts.length
    ? { port: state.port, hosts: state.hosts, names: state.names, trusted }
    : null;
  await currentRoutes.set(firefoxRequests ? routes : null);
  if (firefoxRequests) return null;
  // Clearing also makes Chromium forget that the proxy was down, which it would remember for minutes.
  await Promise.all([
    chrome.proxy.settings.clear({}),
    chrome.proxy.settings.clear({ scope: "regular_only" }),
  ]);
  if (!state || !routes) return null;
  const refusal = obstacle(await chrome.proxy.settings.get({}), state);
  if (!refusal) {
    const data = pacScript(routes, state.upstream);
    await chrome.proxy.settings.set({
      value: { mode: "pac_script", pacScript: { data } },
      scope: "regular_only",
    });
    await currentRoutes.set(routes);
  }
  return refusal;
}

/**
 * Takes the browser of `rerank browse` off the proxy while Rerank is away, and puts it back.
 * @param {ProxyState | null} state
 * @param {boolean} isStarting
 */
export async function routeOwnBrowser(state, isStarting) {
  const { upstream } = state ?? (await ownRoute());
  await chrome.storage.session.set({ isAway: !state, upstream });
  if (firefoxRequests) return;
  if (!state) {
    const data = pacScript({ port: 0, hosts: [], names: [], trusted: [] }, upstream);
    return chrome.proxy.settings.set({ value: { mode: "pac_script", pacScript: { data } } });
  }
  if ((await chrome.proxy.settings.get({})).levelOfControl !== "controlled_by_this_extension") return;
  await chrome.proxy.settings.clear({});
  // Chromium has kept that setting from its last run, so its first page went past the proxy.
  for (const { id } of isStarting ? await chrome.tabs.query({ url: "*://*/*" }) : []) {
    if (id) chrome.tabs.reload(id);
  }
}

/** @returns {Promise<{isAway: boolean, upstream: string | null}>} */
function ownRoute() {
  return chrome.storage.session.get({ isAway: false, upstream: null });
}

/**
 * Whether our request would leave by another way than the tab's own did. A Firefox container or private window
 * may have a proxy of its own, and a copy from a store cannot send a request there.
 * @param {{type?: string} | undefined} proxy The one that the tab's request took.
 * @param {CarryingTab} tab
 */
export function wouldGoRound(proxy, { cookie_store }) {
  return !HAS_PROXY_ROUTE && (proxy?.type ?? "direct") !== "direct" && cookie_store !== "firefox-default";
}

/** @param {string} url */
export async function goesToProxy(url) {
  const routes = await currentRoutes.get();
  // Chromium sends no request for this computer to a proxy.
  const isExempt = !firefoxRequests && /^((.*\.)?localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);
  return Boolean(routes) && !isExempt && routeOf(/** @type {Routes} */ (routes), url) === "site";
}

/**
 * Chromium has one proxy setting, so ours would replace any that is there.
 * @param {{levelOfControl: string, value: {mode: string}}} setting
 * @param {ProxyState} state
 */
function obstacle({ levelOfControl, value }, state) {
  if (levelOfControl === "not_controllable") {
    return `This browser’s proxy is set by its administrator. ${INSTEAD}`;
  }
  if (levelOfControl === "controlled_by_other_extensions") {
    return `Another extension controls this browser’s proxy. ${INSTEAD}`;
  }
  const hasProxy = value.mode === "system" ? state.system_proxy : value.mode !== "direct";
  return hasProxy && !state.upstream
    ? `This browser already uses a proxy, which Rerank will not replace unless it is named as upstream_proxy in the settings. ${INSTEAD}`
    : null;
}

/** @param {{url: string, incognito: boolean}} request */
async function chooseOwnProxy({ url, incognito }) {
  const { isAway, upstream } = await ownRoute();
  if (!isAway && !incognito) return undefined;
  if (!upstream || new URL(url).hostname === "127.0.0.1") return null;
  const { protocol, hostname, port } = new URL(upstream);
  const type = protocol.slice(0, -1);
  return { type, host: hostname, port: Number(port) || (type === "https" ? 443 : 80) };
}

/** @param {{url: string, incognito: boolean}} request */
async function chooseProxy({ url, incognito }) {
  const usersOwn = proxyForOwn(url);
  if (usersOwn) return [usersOwn, null];
  const routes = incognito ? null : await currentRoutes.get();
  const kind = routes && routeOf(routes, url);
  if (!routes || !kind) return undefined;
  const ours = { type: "http", host: "127.0.0.1", port: routes.port, failoverTimeout: 1 };
  // If the proxy is down, "direct" falls back to Firefox's own settings, and null to nothing.
  return [ours, kind === "check" ? null : { type: "direct" }];
}
