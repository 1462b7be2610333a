// Keeps the bar or the guide in step with the proxy. It asks when something happens, and while work goes on.
/* global ask, Bar, Guide */

const POLL_MS = 500;
const SETTLE_MS = 250;

function followProxy() {
  const bar = new Bar(refreshSoon);
  const guide = new Guide(refreshSoon);
  /** @type {string | null} The view that the page came with. A framework may clear its notice away. */
  let served = null;
  let timer = 0;
  let asked = 0;

  function refreshSoon(delay = 0) {
    timer ||= setTimeout(() => {
      timer = 0;
      // Fails only once the extension has been removed or updated.
      refresh().catch(() => Promise.allSettled([bar.show(null), guide.show(null)]));
    }, delay);
  }

  async function refresh() {
    const turn = ++asked;
    served = document.querySelector("[data-rerank-view]")?.getAttribute("data-rerank-view") ?? served;
    /** @type {PageStatus} */
    const { model, lesson } = await ask("status", { view: served });
    if (turn !== asked) return;
    if (model?.tone === "busy" || lesson?.busy) refreshSoon(document.hidden ? 4 * POLL_MS : POLL_MS);
    await Promise.all([bar.show(model), guide.show(lesson)]);
  }

  chrome.runtime.onMessage.addListener(({ type }, _sender, respond) => {
    if (type === "which-view") respond(served);
  });
  document.addEventListener("visibilitychange", () => document.hidden || refreshSoon());
  addEventListener("pageshow", ({ persisted }) => persisted && refreshSoon());
  addEventListener("pagehide", () => bar.leave());
  // A single-page app gets new results without loading a page.
  new PerformanceObserver((list) => {
    const entries = /** @type {PerformanceResourceTiming[]} */ (list.getEntries());
    if (entries.some(({ initiatorType }) => /fetch|xmlhttprequest/.test(initiatorType)))
      refreshSoon(SETTLE_MS);
  }).observe({ type: "resource" });
  refreshSoon();
}

if (document.body) followProxy();
