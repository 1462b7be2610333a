/**
 * Gets the token from the Rerank whose set-up page is open. `control/setup/pairing.py` is the other end, and
 * says why that is safe. Whoever holds the port is sent only a new public key and its digest.
 */

import { GREETING_MS, hex, proof } from "./challenge.js";

const CURVE = { name: "ECDH", namedCurve: "P-256" };
const POLL_MS = 400;

/**
 * @param {string | undefined} url
 * @returns {{url: string, port: number} | null} Null unless the address is like that of a set-up page.
 */
export function setupPageAt(url = "") {
  const parts = /^http:\/\/127\.0\.0\.1:(\d+)\/setup\/[\w-]+\//.exec(url);
  return parts && { url: parts[0], port: Number(parts[1]) };
}

/**
 * Agrees a secret with the other end. That is Rerank only if its terminal shows the same `number`.
 * @param {{url: string, port: number}} page
 * @returns {Promise<{number: string, pairing(): Promise<Pairing>}>} `pairing` waits for the terminal's answer.
 */
export async function introduce({ url, port }) {
  const { subtle } = crypto;
  const { publicKey, privateKey } = await subtle.generateKey(CURVE, false, ["deriveBits"]);
  const ours = new Uint8Array(await subtle.exportKey("raw", publicKey));
  const digest = hex(new Uint8Array(await subtle.digest("SHA-256", ours)));
  const { key } = await post(`${url}pairing/offer`, { digest });
  const theirs = await subtle.importKey("raw", bytesOf(key), CURVE, false, []);
  await post(`${url}pairing/reveal`, { key: hex(ours) });
  const secret = new Uint8Array(await subtle.deriveBits({ name: "ECDH", public: theirs }, privateKey, 256));
  const agreed = { token: hex(secret), port };
  const digits = String(BigInt(`0x${await proof(agreed, "number")}`) % 1_000_000n).padStart(6, "0");
  return {
    number: `${digits.slice(0, 3)} ${digits.slice(3)}`,
    async pairing() {
      let sealed;
      while (!(sealed = (await post(`${url}pairing/outcome`, { digest })).sealed)) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
      return { port, token: await unseal(sealed, await proof(agreed, "seal")) };
    },
  };
}

/**
 * @param {string} sealed
 * @param {string} key It seals nothing else, so the nonce can be zero.
 */
async function unseal(sealed, key) {
  const opener = await crypto.subtle.importKey("raw", bytesOf(key), "AES-GCM", false, ["decrypt"]);
  const cipher = { name: "AES-GCM", iv: new Uint8Array(12) };
  return new TextDecoder().decode(await crypto.subtle.decrypt(cipher, opener, bytesOf(sealed)));
}

/**
 * What a refusal says is not passed on: a stranger could put any instruction there.
 * @param {string} url
 * @param {object} body
 */
async function post(url, body) {
  const response = await fetch(url, {
    method: "POST",
    body: JSON.stringify(body),
    credentials: "omit",
    redirect: "error",
    signal: AbortSignal.timeout(GREETING_MS),
  });
  if (!response.ok) throw new Error("The other end refused.");
  return response.json();
}

/** @param {string} text In hexadecimal. */
function bytesOf(text) {
  return Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}
