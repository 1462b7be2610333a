/** The one connection to Rerank. Nothing but a nonce goes over it until the other end has proved itself. */

import { currentPairing } from "../lib/api.js";
import { ApiError, GREETING_MS, newNonce, probe, proof } from "../lib/challenge.js";
import { browserId } from "./identity.js";

const TIMEOUT_MS = 8000;
const RETRY_MS = 3000;
/** A browser stops a script that has been idle for 30 seconds, and then nobody would see Rerank stop. */
const KEEP_AWAKE_MS = 20_000;
/** Windows takes two seconds to refuse a connection, and a stranger may never answer. */
const SLOW_FAILURE_MS = 1500;

/** @typedef {{onChange(): unknown, onErrand(errand: Errand, isPrivate: boolean): unknown}} Listener */

/** @type {Listener | undefined} */
let listener;
/** @type {WebSocket | undefined} */
let linked;
/** @type {Promise<WebSocket> | undefined} */
let attempt;
/** @type {Map<number, {resolve(value: unknown): void, reject(error: Error): void}>} */
const unanswered = new Map();
let lastId = 0;
let retry = 0;

/** @param {Listener} wanted It is told when Rerank comes, goes or has a new state, and of each errand. */
export function listenToRerank(wanted) {
  listener = wanted;
}

export function isLinked() {
  return linked !== undefined;
}

/**
 * @param {ApiCall} call
 * @returns {Promise<any>}
 */
export async function send({ method, path, body, timeoutMs = TIMEOUT_MS, isPrivate }) {
  const socket = linked ?? (await linkUnlessSlow());
  const id = ++lastId;
  let timer = 0;
  return new Promise((resolve, reject) => {
    if (socket !== linked) return reject(new ApiError("down"));
    unanswered.set(id, { resolve, reject });
    timer = setTimeout(() => reject(new ApiError("refused", "Rerank did not answer in time.")), timeoutMs);
    socket.send(
      `${JSON.stringify({ id, method, path, is_private: isPrivate })}\n${JSON.stringify(body ?? {})}`,
    );
  }).finally(() => {
    clearTimeout(timer);
    unanswered.delete(id);
  });
}

/** Tries to reach Rerank, and waits for that unless the last try was slow to fail. */
async function linkUnlessSlow() {
  const trying = link();
  const { slowFailure } = await chrome.storage.session.get("slowFailure");
  if (slowFailure) throw new ApiError(/** @type {Trouble} */ (slowFailure));
  return trying;
}

function link() {
  if (attempt) return attempt;
  const began = Date.now();
  clearTimeout(retry);
  attempt = open();
  attempt.then(adopt, async (/** @type {ApiError} */ { kind = "down" }) => {
    attempt = undefined;
    retry = setTimeout(link, RETRY_MS);
    await chrome.storage.session.set({ slowFailure: Date.now() > began + SLOW_FAILURE_MS && kind });
  });
  return attempt;
}

async function open() {
  const pairing = await currentPairing();
  if (!pairing) throw new ApiError("unpaired", "This browser is not paired with Rerank.");
  await probeAgainIfSilent(pairing);
  const [ours, browser] = [newNonce(), await browserId()];
  const socket = new WebSocket(`ws://127.0.0.1:${pairing.port}/api/link`);
  const timer = setTimeout(() => socket.close(), GREETING_MS);
  try {
    await next(socket, "open");
    socket.send(JSON.stringify({ nonce: ours }));
    const { nonce: theirs, proof: given } = JSON.parse((await next(socket, "message")).data);
    if (given !== (await proof(pairing, "rerank", ours, theirs))) throw new Error("It is not Rerank.");
    socket.send(JSON.stringify({ proof: await proof(pairing, "extension", ours, theirs), browser }));
    if (socket.readyState !== WebSocket.OPEN) throw new Error("It has gone.");
    return socket;
  } catch {
    socket.close();
    throw new ApiError("down");
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Firefox can lose a request that is under way just as Rerank begins to listen.
 * @param {Pairing} pairing
 */
function probeAgainIfSilent(pairing) {
  let timer = 0;
  const second = new Promise((resolve) => (timer = setTimeout(() => resolve(probe(pairing)), RETRY_MS)));
  return Promise.race([probe(pairing), second]).finally(() => clearTimeout(timer));
}

/**
 * @param {WebSocket} socket
 * @param {"open" | "message"} type
 * @returns {Promise<any>}
 */
function next(socket, type) {
  return new Promise((resolve, reject) => {
    socket.addEventListener(type, resolve, { once: true });
    socket.onclose = reject;
  });
}

/** @param {WebSocket} socket */
function adopt(socket) {
  const keepingAwake = setInterval(() => chrome.runtime.getPlatformInfo(), KEEP_AWAKE_MS);
  linked = socket;
  chrome.storage.session.remove("slowFailure");
  socket.onmessage = ({ data }) => receive(data);
  socket.onclose = () => {
    // Rerank has gone, so no page need wait to hear how slowly its port refuses.
    chrome.storage.session.set({ slowFailure: "down" });
    clearInterval(keepingAwake);
    linked = attempt = undefined;
    for (const { reject } of unanswered.values()) reject(new ApiError("down"));
    listener?.onChange();
  };
}

/** @param {string} message A line of JSON that says what it is, and then its body. */
function receive(message) {
  const end = message.indexOf("\n");
  const { id, status, news, is_private } = JSON.parse(message.slice(0, end));
  const body = JSON.parse(message.slice(end));
  if (news === "changed") listener?.onChange();
  else if (news === "errand") listener?.onErrand(body, is_private);
  else if (status < 400) unanswered.get(id)?.resolve(body);
  else unanswered.get(id)?.reject(new ApiError("refused", body.error));
}
