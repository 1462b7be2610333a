// After "Rank this page" on a new site: labels the rows that are here, while Rerank learns the rest. The page
// is then loaded again, and ranked as any other is.
/* global after, ask, findCards, fetchAgain, selected */
/* exported FirstRanking */

/** It doubles each time. */
const FETCH_GAP_MS = 1000;
/** A reload that has not happened by then was called off. */
const RELOADING_MS = 10_000;

/** Tokens and times make two copies of a page differ by up to this share of its size. */
const SIZE_SLACK = 0.05;

class FirstRanking {
  /** @type {Lesson | null} */
  #lesson = null;
  /** @type {Map<string, Element>} */
  #cards = new Map();
  /** @type {{at: number, scrollY: number} | null} When and where the rows were first found on screen. */
  #start = null;
  #isListed = false;
  #wantsGuide = false;
  #fetchAt = 0;
  #fetches = 0;
  #display;
  #attention;

  /**
   * @param {Display} display
   * @param {Attention} attention
   */
  constructor(display, attention) {
    this.#display = display;
    this.#attention = attention;
  }

  /**
   * Whether this tells of a lesson, and not the guide. If learning fails, the page of the click keeps its ranking.
   * @param {Lesson} lesson
   */
  takes(lesson) {
    this.#lesson = lesson;
    const wasClickedHere = performance.timeOrigin < 1000 * (lesson.page?.taken_at ?? 0);
    return lesson.automatic || (wasClickedHere && !this.#wantsGuide && this.#findRows());
  }

  /** @param {Lesson} lesson */
  async refresh({ stage, wants_page, wants_reload, harmless_address }) {
    const isHere = this.#findRows();
    if (isHere) this.#start ??= { at: performance.now(), scrollY };
    if (isHere && wants_page) this.#showRequest(wants_page);
    const isUndisturbed =
      this.#attention.actedAt < (this.#start?.at ?? 0) && scrollY === this.#start?.scrollY;
    // Only the page that showed its request reloads, so the one that follows it does not.
    if (wants_reload !== null && this.#fetches && isUndisturbed && isFromGet(wants_reload)) {
      this.#fetches = 0;
      return ask("follow-and-reload");
    }
    if (stage === "done" && (!isHere || (isUndisturbed && harmless_address))) return this.#finish();
    await this.check();
  }

  async check() {
    const order = !this.#findRows() ? "other" : this.#isListed ? "list" : "labelled";
    await this.#display.draw(await ask("describe-first", { lesson: this.#lesson, order }));
    this.#display.label(this.#cards);
  }

  /** @param {Offer} offer */
  async carryOut({ action, name }) {
    if (action === "use-list" || action === "use-page") this.#isListed = action === "use-list";
    if (action === "guide") this.#wantsGuide = true;
    if (action === "choose") await ask("choose-first", { name });
    if (action === "finish") await this.#finish();
  }

  /** Whether the lesson's rows are on screen. The user may have gone on to another page of the site. */
  #findRows() {
    const { rows = [], rows_selector } = this.#lesson?.page ?? {};
    this.#cards = findCards(rows, [...this.#cards.values(), ...selected(rows_selector)]).byId;
    return this.#cards.size > rows.length / 2;
  }

  async #finish() {
    const address = this.#lesson?.harmless_address;
    await ask("teach", { action: "end" });
    if (!this.#findRows()) return;
    if (address && new URL(address).pathname === location.pathname)
      history.replaceState(history.state, "", address + location.hash);
    await ask("follow-and-reload");
    await after(RELOADING_MS, null); // meanwhile the bar would tell of the page that is on its way out
  }

  /**
   * Lets Rerank see the request as this browser sends it. The first may slip by on an open connection.
   * @param {string} address
   */
  async #showRequest(address) {
    if (performance.now() < this.#fetchAt) return;
    this.#fetchAt = Infinity;
    await fetchAgain(address);
    this.#fetchAt = performance.now() + FETCH_GAP_MS * 2 ** this.#fetches++;
  }
}

/**
 * Whether this page can be reloaded without posting a form again. No browser says how a page was asked for.
 * So it must be an app's own address, or about as large as the answer to a plain request for it.
 * @param {number} bytes
 */
function isFromGet(bytes) {
  const [load] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  if (!load) return false;
  const isAppsAddress = new URL(load.name).pathname !== location.pathname;
  return isAppsAddress || Math.abs(load.decodedBodySize - bytes) <= SIZE_SLACK * bytes;
}
