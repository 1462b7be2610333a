// Shows the steps for this browser, and ticks them off as Rerank hears of them.

const POLL_MS = 700;
const BROWSERS = [
  { sign: /Firefox\/(\d+)/, family: "firefox", lowest: 140, address: "about:debugging" },
  { sign: /Edg\/(\d+)/, family: "chromium", lowest: 123, address: "edge://extensions" },
  { sign: /Chrome\/(\d+)/, family: "chromium", lowest: 123, address: "chrome://extensions" },
];

const byId = (id) => document.getElementById(id);
const browser = BROWSERS.find(({ sign, lowest }) => Number(sign.exec(navigator.userAgent)?.[1]) >= lowest);

/** Text that is set again would lose its selection, and be read aloud again. */
function say(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function show({ copies, at_login, browsers, is_pairing }) {
  const progress = browsers[browser.family];
  const done = {
    running: true,
    added: Boolean(progress),
    pinned: progress?.pinned,
    ranked: progress?.ranked,
  };
  const left = Object.keys(done).filter((step) => !done[step]);
  for (const step of Object.keys(done)) {
    byId(step).classList.toggle("done", !left.includes(step));
    byId(step).ariaCurrent = step === left[0] ? "step" : null;
  }
  byId("at-login").hidden = !at_login;
  byId("not-at-login").hidden = at_login;
  byId("pairing").hidden = !is_pairing;
  byId("loading").hidden = is_pairing;
  byId("loaded").hidden = Boolean(progress?.installed);
  say("place", copies[browser.family] ?? "");
  const steps = left.length === 1 ? "One step is left. It is" : `${left.length} steps are left. Each is`;
  say("status", done.ranked ? "All set. You can close this page." : `${steps} ticked off as you do it.`);
}

async function poll() {
  const checklist = await fetch("checklist")
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
  if (checklist) show(checklist);
  else say("status", "");
  byId("steps").hidden = !checklist;
  byId("stopped").hidden = Boolean(checklist);
  setTimeout(poll, POLL_MS);
}

function begin() {
  const system = navigator.userAgent.includes("Mac OS") ? "mac" : "other";
  const others = `[data-family]:not([data-family=${browser.family}]), [data-system]:not([data-system=${system}])`;
  for (const node of document.querySelectorAll(others)) node.remove();
  say("address", browser.address);
  byId("copy").addEventListener("click", async () => {
    getSelection().selectAllChildren(byId("place")); // ready for Ctrl-C, if the browser refuses
    await navigator.clipboard.writeText(byId("place").textContent);
    say("copy", "Copied");
  });
  poll();
}

if (browser) begin();
else byId("unsupported").hidden = false;
