/** Calls to Rerank on this computer, and the pairing that opens it. */

import { ApiError, probe } from "./challenge.js";

/** A copy from a store lacks the permission, and so stays on the browser route. */
export const HAS_PROXY_ROUTE = Boolean(globalThis.chrome?.proxy);

/** @type {(call: ApiCall) => Promise<any>} Only the background script has a connection. */
let send = viaBackground;
let isPrivateContext = false;

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @param {number} [timeoutMs]
 * @returns {Promise<any>}
 */
export function call(method, path, body, timeoutMs) {
  return callerFor(isPrivateContext)(method, path, body, timeoutMs);
}

/**
 * Whatever is about a tab must be called through this, so that Rerank saves nothing of a private one.
 * @param {boolean} isPrivate
 * @returns {typeof call}
 */
export function callerFor(isPrivate) {
  return (method, path, body, timeoutMs) => send({ method, path, body, timeoutMs, isPrivate });
}

/** For the popup of a private window. All its calls are then private. */
export function enterPrivateWindow() {
  isPrivateContext = true;
}

/** @param {typeof send} connection */
export function callThrough(connection) {
  send = connection;
}

/** @param {ApiCall} details */
async function viaBackground(details) {
  const { value, error, kind = "refused" } = await chrome.runtime.sendMessage({ type: "call", ...details });
  if (error) throw new ApiError(kind, error);
  return value;
}

/**
 * A pasted code takes the place of the copy's own pairing, until that is written anew.
 * @returns {Promise<Pairing & {proxied: boolean} | null>} `proxied` says that this browser may use the proxy.
 */
export async function currentPairing() {
  /** @type {[Pairing | null, {pairing?: Pairing, pastedOver?: string, proxied?: boolean}]} */
  const [provided, { pairing: pasted, pastedOver, proxied }] = await Promise.all([
    providedPairing(),
    chrome.storage.local.get(["pairing", "pastedOver", "proxied"]),
  ]);
  if (provided?.managed) return { ...provided, proxied: true };
  const pairing = !provided || pastedOver === codeOf(provided) ? pasted : provided;
  // A browser that was paired by a code alone may rely on the certificate.
  return pairing
    ? { ...pairing, proxied: HAS_PROXY_ROUTE && (proxied ?? Boolean(pasted && !pastedOver)) }
    : null;
}

/** @param {boolean} proxied Whether sites go through the proxy where this browser trusts the certificate. */
export function useProxy(proxied) {
  return chrome.storage.local.set({ proxied });
}

/**
 * Keeps a code from `rerank extension`, if Rerank shows that it knows it.
 * @param {string} code
 */
export async function pair(code) {
  const parts = /^(\d{1,5})-([0-9a-f]{32,})$/.exec(code.trim());
  if (!parts) throw new ApiError("refused", "That is not a whole pairing code. Copy it again.");
  await keepPairing({ port: Number(parts[1]), token: parts[2] });
}

/**
 * Throws an ApiError, and keeps nothing, unless the port shows that it knows the token.
 * @param {Pairing} pairing
 */
export async function keepPairing(pairing) {
  await probe(pairing);
  await chrome.storage.local.set({ pairing, pastedOver: codeOf(await providedPairing()) });
}

/**
 * `rerank setup` and `rerank browse` write copies of the extension with this file added.
 * @returns {Promise<Pairing | null>}
 */
export async function providedPairing() {
  try {
    return await (await fetch(chrome.runtime.getURL("pairing.json"), { cache: "no-store" })).json();
  } catch {
    return null;
  }
}

/** @param {Pairing | null} pairing */
function codeOf(pairing) {
  return pairing && `${pairing.port}-${pairing.token}`;
}
