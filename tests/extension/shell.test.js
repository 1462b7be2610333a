import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

const SHELL = readFileSync(new URL("../../extension/content/shell.js", import.meta.url), "utf8");

/** A page's `ask`, whose messages meet these outcomes in turn. */
function askMeeting(outcomes) {
  async function sendMessage() {
    const outcome = outcomes.shift();
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
  const page = { chrome: { runtime: { sendMessage } }, location: { href: "http://shop.test/" }, setTimeout };
  return runInNewContext(`${SHELL}; ask`, page);
}

test("a message that a stopped background script lost is sent again", async () => {
  assert.equal(await askMeeting([undefined, new Error("closed"), { value: 7 }])("view"), 7);
});

test("an answer ends the asking, even an error or one with no value", async () => {
  await assert.rejects(askMeeting([{ error: "Not your page." }, { value: 7 }])("view"), /Not your page/);
  assert.equal(await askMeeting([{}, { value: 7 }])("figures"), undefined);
});

test("a background script that never answers is named as the cause", async () => {
  await assert.rejects(askMeeting([])("view"), /does not answer/);
});
