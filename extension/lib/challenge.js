/** Finds out whether a port is Rerank's, without giving the token away. `control/challenge.py` answers. */

/** Of the exchange with Rerank. */
const VERSION = 1;
/** Only a program that holds the port and says nothing takes this long. */
export const GREETING_MS = 15_000;

/** @type {Record<Trouble, string>} */
export const TROUBLES = {
  down: "Rerank is not running. Start it with: rerank setup",
  unpaired: "Rerank does not accept this pairing code.",
  "old-extension": "This extension is older than Rerank. Run “rerank setup”, and restart the browser.",
  "old-rerank": "Rerank is older than this extension. Upgrade it, then run “rerank stop” and “rerank setup”.",
};

export class ApiError extends Error {
  /**
   * @param {Trouble | "refused"} kind
   * @param {string} [message]
   */
  constructor(kind, message) {
    super(kind === "refused" ? message : (message ?? TROUBLES[kind]));
    this.kind = kind;
  }
}

export function newNonce() {
  return hex(crypto.getRandomValues(new Uint8Array(16)));
}

/**
 * Signs a challenge. The step keeps a proof from being sent back, and the port from being passed on.
 * @param {Pairing} pairing
 * @param {"probe" | "rerank" | "extension" | "number" | "seal"} step
 * @param {...string} nonces
 */
export async function proof({ token, port }, step, ...nonces) {
  const bytes = (/** @type {string} */ text) => new TextEncoder().encode(text);
  const key = await crypto.subtle.importKey("raw", bytes(token), { name: "HMAC", hash: "SHA-256" }, false, [
    "sign",
  ]);
  return hex(new Uint8Array(await crypto.subtle.sign("HMAC", key, bytes([step, port, ...nonces].join(" ")))));
}

/**
 * Throws an ApiError unless a Rerank that suits this extension has the port. It sends only a nonce.
 *
 * A socket is opened only after this. A browser gives one the cookies of 127.0.0.1, and after a few have
 * failed it delays the next, for up to a minute.
 * @param {Pairing} pairing
 */
export async function probe(pairing) {
  const nonce = newNonce();
  const response = await fetch(`http://127.0.0.1:${pairing.port}/api/proof?nonce=${nonce}`, {
    credentials: "omit",
    redirect: "error",
    cache: "no-store",
    signal: AbortSignal.timeout(GREETING_MS),
  }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  // A Rerank from before the challenge wants the token for every route.
  if (response?.status === 401 && /^The token is missing/.test(answer?.error))
    throw new ApiError("old-rerank");
  if (!answer?.proof) throw new ApiError("down");
  if (answer.proof !== (await proof(pairing, "probe", nonce))) throw new ApiError("unpaired");
  if (answer.version !== VERSION)
    throw new ApiError(answer.version > VERSION ? "old-extension" : "old-rerank");
}

/** @param {Uint8Array} bytes */
export function hex(bytes) {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
