// Keeps the bar or the guide in step with Rerank and the screen. It asks when something happens, and
// while work goes on.
/* global ask, currentAddress, arrival, parsed, activated, attention, Display, RankedPage, FirstRanking, Guide */

const POLL_MS = 500;
const SETTLE_MS = 250;
const CHECK_MS = 50;
/** A page that never stops changing is checked for no more than this share of the time. */
const CHECKING_SHARE = 0.1;

/** @param {Promise<Arrived | null> | undefined} arriving */
function followProxy(arriving) {
  const refreshSoon = oneAtATime(refresh);
  const checkSoon = oneAtATime(check);
  const display = new Display(async (offer) => inCharge?.carryOut(offer).finally(() => refreshSoon()));
  attention.listed = () => display.listed;
  const page = new RankedPage(display, attention, refreshSoon);
  const firstRanking = new FirstRanking(display, attention);
  const guide = new Guide(refreshSoon);
  /** @type {RankedPage | FirstRanking | null} */
  let inCharge = null;
  let address = currentAddress();
  let checkCost = 0;

  async function refresh() {
    const arrived = await arriving;
    address = currentAddress();
    // It fails only once the extension has been removed or updated.
    /** @type {Lesson | null} */
    const lesson = await ask("lesson").catch(() => null);
    /** @type {BarModel | null} A bar that just went would leave the user guessing. */
    const stopped = display.model && (await ask("describe-stopped").catch(() => null));
    inCharge = lesson && firstRanking.takes(lesson) ? firstRanking : lesson || stopped ? null : page;
    if (arrived?.view) page.views.noteArrival(arrived);
    if (inCharge !== page) page.forget();
    await guide.show(inCharge === firstRanking ? null : lesson);
    if (lesson && inCharge === firstRanking) await firstRanking.refresh(lesson);
    else await (inCharge ? page.refresh() : display.draw(stopped));
    if (page.isBusy || lesson?.busy || (lesson?.automatic && lesson.stage !== "done")) {
      refreshSoon(document.hidden ? 4 * POLL_MS : POLL_MS);
    }
  }

  async function check() {
    if (address !== currentAddress()) refreshSoon();
    const began = performance.now();
    const checking = inCharge?.check();
    checkCost = performance.now() - began;
    await checking?.catch(() => refreshSoon());
  }

  const noteChange = () => checkSoon(Math.max(CHECK_MS, checkCost / CHECKING_SHARE));
  const changes = { subtree: true, childList: true, characterData: true, attributes: true };
  new MutationObserver(noteChange).observe(document.documentElement, changes);
  for (const type of ["resize", "popstate", "transitionend", "animationend"])
    addEventListener(type, noteChange);

  chrome.runtime.onMessage.addListener(({ type }, _sender, respond) => {
    if (type === "which-view") respond(page.views.held?.view.id ?? null);
    if (type === "summary") respond(display.model?.summary ?? null);
    if (type === "refresh") respond(refreshSoon());
    if (type === "to-first-page") page.turnToFirstPage().then(respond, () => respond());
    return type === "to-first-page"; // its answer comes later
  });
  document.addEventListener("visibilitychange", () => document.hidden || refreshSoon());
  addEventListener("pageshow", ({ persisted }) => persisted && refreshSoon());
  addEventListener("pagehide", () => page.leave());
  // A single-page app gets new results without loading a page.
  new PerformanceObserver((list) => {
    const entries = /** @type {PerformanceResourceTiming[]} */ (list.getEntries());
    if (entries.some(({ initiatorType }) => /fetch|xmlhttprequest/.test(initiatorType)))
      refreshSoon(SETTLE_MS);
  }).observe({ type: "resource" });
  refreshSoon();
}

/**
 * @param {() => Promise<void>} work It runs at the earliest time asked for, and never twice at once.
 * @returns {(delay?: number) => void}
 */
function oneAtATime(work) {
  let [timer, due] = [0, Infinity];
  let running = Promise.resolve();
  function start() {
    due = Infinity;
    return work();
  }
  return (delay = 0) => {
    if (performance.now() + delay >= due) return;
    clearTimeout(timer);
    due = performance.now() + delay;
    timer = setTimeout(() => (running = running.then(start).catch(console.error)), delay);
  };
}

async function followWhenReady() {
  const begun = await arrival;
  await parsed();
  await activated();
  if (document.body) followProxy(begun?.arrived);
}

followWhenReady();
