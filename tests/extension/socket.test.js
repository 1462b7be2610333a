// Windows, by imitation: a refused connection stays unanswered until the test lets it fail.

import assert from "node:assert/strict";
import { mock, test } from "node:test";
import { setImmediate as turn } from "node:timers/promises";

import { proof } from "../../extension/lib/challenge.js";

const pairing = { port: 8643, token: "secret" };
const HELLO = { method: "POST", path: "/api/hello", isPrivate: false };
const session = {};
const refusals = [];
let isRunning = true;
let socket;

globalThis.chrome = {
  runtime: { getURL: (name) => name },
  storage: {
    local: { get: async () => ({}) },
    session: {
      get: async () => ({ ...session }),
      set: async (values) => Object.assign(session, values),
      remove: async (key) => delete session[key],
    },
  },
};

globalThis.fetch = async (url) => {
  if (url === "pairing.json") return Response.json(pairing);
  if (!isRunning) return new Promise((_, refuse) => refusals.push(refuse));
  return Response.json({ proof: await proof(pairing, "probe", url.split("=")[1]), version: 1 });
};

globalThis.WebSocket = class extends EventTarget {
  constructor() {
    super();
    socket = this;
    queueMicrotask(() => this.dispatchEvent(new Event("open")));
  }

  async send(text) {
    const { nonce, id } = JSON.parse(text.split("\n")[0]);
    if (id) this.onmessage({ data: `${JSON.stringify({ id, status: 200 })}\n"hello"` });
    if (!nonce) return;
    const data = JSON.stringify({ nonce: "theirs", proof: await proof(pairing, "rerank", nonce, "theirs") });
    this.dispatchEvent(new MessageEvent("message", { data }));
  }
};

test("once Rerank has stopped, no call waits for its port to refuse", async () => {
  mock.timers.enable({ apis: ["setTimeout", "setInterval", "Date"] });
  const { send, isLinked } = await import("../../extension/background/socket.js");
  assert.equal(await send(HELLO), "hello");

  isRunning = false;
  socket.onclose();
  for (let tries = 0; tries < 3; tries++) {
    await assert.rejects(send(HELLO), { kind: "down" });
    while (!refusals.length) await turn();
    mock.timers.tick(2000);
    refusals.pop()(new TypeError("Failed to fetch"));
    await turn();
  }

  isRunning = true;
  mock.timers.tick(3000);
  while (!isLinked()) await turn();
  assert.equal(await send(HELLO), "hello");
});
