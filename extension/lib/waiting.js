// How long a page is held for its ranking. It is both a script in pages and a module of the background's.

/** Left over from the wait, for the page's way to Rerank and back. */
const RETURN_MS = 500;

async function longestWait() {
  const { wait = 0 } = await chrome.storage.local.get("wait").catch(() => ({ wait: 0 }));
  return 1000 * Number(wait);
}

/**
 * The seconds of the wait that Rerank may not spend.
 * @param {number} began
 */
function spentSince(began) {
  return (Date.now() - began + RETURN_MS) / 1000;
}

/**
 * What becomes of a page whose ranking missed the wait. Under a very short one it would miss it again after
 * a reload, so the ranking is shown apart from the page.
 * @returns {Promise<"late" | "apart">}
 */
async function formWhenLate() {
  return (await longestWait()) < RETURN_MS ? "apart" : "late";
}

/**
 * @template const Value
 * @param {number} ms
 * @param {Value} [value]
 * @returns {Promise<Value>}
 */
function after(ms, value) {
  return new Promise((resolve) => setTimeout(resolve, ms, value));
}

Object.assign(globalThis, { longestWait, spentSince, formWhenLate, after });
