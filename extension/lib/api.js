/** The control API of the proxy on this computer, and the pairing that opens it. */

const TIMEOUT_MS = 8000;

export class ApiError extends Error {
  /**
   * @param {"down" | "unpaired" | "refused"} kind
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export async function call(method, path, body) {
  const pairing = await currentPairing();
  if (!pairing) throw new ApiError("unpaired", "This browser is not paired with Rerank.");
  return send(pairing, method, path, body);
}

/** @returns {Promise<Pairing | null>} */
export async function currentPairing() {
  const { pairing } = await chrome.storage.local.get("pairing");
  return (await providedPairing()) ?? /** @type {Pairing | undefined} */ (pairing) ?? null;
}

/**
 * Keeps a code from `rerank extension`, if the proxy accepts it.
 * @param {string} code
 */
export async function pair(code) {
  const parts = /^(\d{1,5})-([0-9a-f]{32,})$/.exec(code.trim());
  if (!parts) throw new ApiError("refused", "That is not a whole pairing code. Copy it again.");
  const pairing = { port: Number(parts[1]), token: parts[2] };
  await send(pairing, "GET", "/api/state");
  await chrome.storage.local.set({ pairing });
}

/**
 * `rerank browse` loads its own copy of the extension, with this file added.
 * @returns {Promise<Pairing | null>}
 */
async function providedPairing() {
  if (!chrome.runtime.getManifest().host_permissions?.includes("*://*/*")) return null;
  try {
    return await (await fetch(chrome.runtime.getURL("pairing.json"), { cache: "no-store" })).json();
  } catch {
    return null;
  }
}

/**
 * @param {Pairing} pairing
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 */
async function send(pairing, method, path, body) {
  let response, answer;
  try {
    response = await fetch(`http://127.0.0.1:${pairing.port}${path}`, {
      method,
      headers: { Authorization: `Bearer ${pairing.token}`, "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
      credentials: "omit",
      redirect: "error",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    answer = await response.json();
  } catch {
    if (response?.status === 500) throw new ApiError("refused", "Rerank failed. Its terminal says why.");
    throw new ApiError("down", "Rerank is not running. Start it with: rerank serve");
  }
  if (response.status === 401) throw new ApiError("unpaired", "Rerank does not accept this pairing code.");
  if (!response.ok) throw new ApiError("refused", answer.error);
  return answer;
}
