// A results page: holds its view against the screen, draws what follows, and does what the user presses.
/* global ask, findCards, judgeScreen, Views, currentAddress, selected */
/* exported RankedPage */

/** How long the site's scripts get to draw the rows, before they are said to be in another order. */
const DRAWING_MS = 1200;
/** While the search goes on, a new order is worth its flicker only after a while, and for much of the page. */
const EARLY_REORDERING = { afterMs: 5000, share: 0.25 };

class RankedPage {
  views = new Views();
  /** @type {Map<string, Element>} */
  #cards = new Map();
  #described = "";
  /** Whether this is a search that came with no view. */
  #isUnranked = false;
  /** When the rows arrived that are expected now, and when the screen last agreed with them. */
  #rows = { key: "", arrivedAt: 0, agreedAt: 0 };
  /** @type {"opened" | "closed" | null} What has become of the list that opens by itself. */
  #fallback = null;
  /** The list has been ordered anew, and the page under it has not. */
  #isPageBehind = false;
  #isReloading = false;
  /** @type {Promise<unknown> | undefined} */
  #turn;
  #wasOffered = false;
  #display;
  #attention;
  #refreshSoon;

  /**
   * @param {Display} display
   * @param {Attention} attention
   * @param {(delay?: number) => void} refreshSoon
   */
  constructor(display, attention, refreshSoon) {
    this.#display = display;
    this.#attention = attention;
    this.#refreshSoon = refreshSoon;
  }

  get #view() {
    return this.views.held?.view ?? null;
  }

  get isBusy() {
    return this.#view?.state === "searching" || Boolean(this.#view?.loading_more);
  }

  /** Asks Rerank how the page stands. */
  async refresh() {
    const before = this.#view;
    const { arrivedAt, agreedAt } = this.#rows;
    const wasShown = agreedAt > arrivedAt || performance.now() > arrivedAt + DRAWING_MS;
    const held = await this.views.find((view) => this.#look(view).screen.order !== "other", wasShown);
    if (held?.view.id !== before?.id) [this.#fallback, this.#isPageBehind] = [null, false];
    this.views.held = held;
    const key = held ? `${held.view.id} ${held.view.in_page}` : currentAddress();
    const now = performance.now();
    if (key !== this.#rows.key) this.#rows = { key, arrivedAt: now, agreedAt: now };
    this.#isUnranked = !held && (await this.#isLeftUnranked());
    await this.check();
    if (this.#view?.kinds?.is_mistaken) return this.#takeWiserRanking();
    await (this.views.isLate ? this.#takeLateRanking() : this.#takeBetterRows());
  }

  /** Something else has taken the display over. */
  forget() {
    [this.views.held, this.#isUnranked, this.#described] = [null, false, ""];
  }

  /** Looks at the screen again, which may have changed with no word from Rerank. */
  async check() {
    const view = this.#view;
    const { cards, screen } = view ? this.#look(view) : { cards: new Map(), screen: stretch("other", 0) };
    this.#cards = cards;
    const isInPlace = screen.order !== "other";
    if (isInPlace) this.#rows.agreedAt = performance.now();
    const situation = {
      screen: view?.rows.length && !view.outdated ? this.#whatToShow(view, screen) : screen,
      isInPlace: isInPlace || this.#isPageBehind,
      isFromWorker: isFromWorker(),
      isLate: this.views.isLate,
    };
    const message = { view, situation: view || this.#isUnranked ? situation : null };
    // Prices grow older with each minute.
    const described = JSON.stringify([message, new Date().setSeconds(0, 0)]);
    this.#display.label(cards);
    if (described === this.#described) return;
    this.#described = described;
    const model = await ask("describe", message);
    if (described === this.#described) await this.#display.draw(model);
  }

  leave() {
    if (this.isBusy && !this.#isReloading) this.#send("act", { action: "leave" }).catch(() => {});
  }

  /** @param {View} view */
  #look({ rows, in_page, parts }) {
    const expected = rows.slice(0, in_page);
    const cards = findCards(expected, [...this.#cards.values()]);
    return { cards: cards.byId, screen: judgeScreen({ rows: expected, parts }, cards) };
  }

  /**
   * The list opens by itself only over rows that the user has not touched: a sort of theirs is no fault.
   * @param {View} view
   * @param {OnScreen} screen
   * @returns {OnScreen}
   */
  #whatToShow(view, screen) {
    const isUntouched = this.#attention.actedAt < this.#rows.arrivedAt;
    if (screen.order !== "other" && this.#fallback === "opened" && isUntouched) this.#fallback = null;
    if (view.own_list || this.#fallback === "opened") return stretch("list", view.rows.length);
    if (screen.order !== "other") return screen;
    const wait = this.#rows.agreedAt + DRAWING_MS - performance.now();
    if (view.in_page && wait > 0 && !this.views.isApartFromPage) {
      this.#refreshSoon(wait);
      return stretch("unknown", 0);
    }
    // The view of an address that the app has left says nothing of this one.
    if (this.views.held?.url !== currentAddress()) {
      this.#refreshSoon();
      return stretch("unknown", 0);
    }
    if (this.#fallback || this.views.isLate || !isUntouched || this.#attention.isTyping) return screen;
    this.#fallback = "opened";
    return stretch("list", view.rows.length);
  }

  /** Whether the address is a search of which Rerank knows nothing, and will not. */
  async #isLeftUnranked() {
    if (!(await ask("is-search"))) {
      if (!this.#wasOffered) this.#offerPage().catch(() => {});
      return false;
    }
    const wait = this.#rows.arrivedAt + DRAWING_MS - performance.now();
    if (wait <= 0 && !(await this.views.fetchOwnAddress())) return true;
    this.#refreshSoon(wait);
    return false;
  }

  /**
   * A page with the shop's rows may be a list that its profile does not know of yet. Only the page that was
   * loaded is offered, since an app may show a list's rows for a moment at the address of a product.
   */
  async #offerPage() {
    this.#wasOffered = true;
    const [loaded] = performance.getEntriesByType("navigation");
    const isAsLoaded = () => loaded?.name.replace(/#.*/, "") === currentAddress();
    if (!isAsLoaded() || !selected(await ask("rows-selector")).length || !isAsLoaded()) return;
    const answer = await ask("offer-page");
    if (answer?.may_load_again && isAsLoaded() && !this.#attention.isReading)
      location.replace(currentAddress());
    else if (answer?.is_taken) this.#refreshSoon();
  }

  /** Until the user begins to read. Later pages are left alone: better rows belong before them. */
  async #takeBetterRows() {
    const view = this.#view;
    if (!view?.better_rows || view.outdated || view.offset || this.#attention.isReading || this.#isReloading)
      return;
    const [isLast, isListed] = [view.state !== "searching", Boolean(this.#display.model?.list)];
    const { afterMs, share } = EARLY_REORDERING;
    const isWorthIt = performance.now() > afterMs && view.better_rows >= share * view.shown;
    const isOffered = isListed || !view.shown || this.#display.model?.summary.offers[0]?.action === "accept";
    const isHarmless = isListed ? !view.loading_more : !view.may_act;
    if ((isLast || isWorthIt) && isOffered && isHarmless && (await this.#mayReorder(isLast)))
      await this.#display.press({ action: "accept", label: "" });
  }

  /** Best buy is worked out anew at a reload, from all the matches that the search has found. */
  async #takeWiserRanking() {
    const view = this.#view;
    const mayReload = view && !view.may_act && !view.outdated && !this.isBusy && !this.#isReloading;
    if (mayReload && (await this.#mayReorder(true))) await this.#reload();
  }

  /** The ranking is ready by now, so the page will not have to wait again. */
  async #takeLateRanking() {
    const view = this.#view;
    if (!view?.in_page || view.may_act || this.#isReloading) return;
    await (this.#turn ??= ask("take-turn"));
    if (await this.#mayReorder(view.state !== "searching")) await this.#reload();
  }

  /** @param {boolean} isLast Whether the search has ended. */
  async #mayReorder(isLast) {
    if (this.#attention.isReading) return false;
    const isAllowed = await ask("may-reorder", { loadedAt: performance.timeOrigin, isLast });
    return isAllowed && !this.#attention.isReading;
  }

  /** @param {Offer} offer */
  async carryOut({ action, name, wish, isOn }) {
    switch (action) {
      case "figures":
        this.#described = "";
        return ask("figures", { shown: !isOn });
      case "use-page":
        this.#fallback = "closed";
        await this.#send("act", { action });
        return this.#isPageBehind && this.#reload();
      case "use-list":
      case "continue":
      case "more":
        return this.#send("act", { action });
      case "accept":
        if (this.#view?.kinds?.is_mistaken) return this.#reload();
        if (!this.#display.model?.list) return this.#reload(this.#send("act", { action }));
        this.#isPageBehind ||= !this.#fallback;
        return this.#send("act", { action: "relist" });
      case "compare":
      case "watch":
        return this.#send(action, {});
      case "choose":
        return isOn || this.#rankAnew(this.#send("choose", { name }));
      case "wish":
        return this.#rankAnew(this.#send("wish", { wish, wished: !isOn }));
      case "hide":
        // It stays in its place until the next load, so that this can be undone there.
        await this.#send("hide", { id: name, hidden: !isOn });
        return isOn && this.#view?.rows.some((row) => row.id === name && row.ruled_out) && this.#reload();
      case "unhide":
        return this.#rankAnew(this.#send("hide", { id: null, hidden: false }));
      case "use-ranking":
        return this.#rankAnew(this.#send("act", { action }));
      case "repair":
        return this.#reload(ask("repair"));
      case "reload":
        return this.#view?.outdated ? this.#rankAnew() : this.#reload();
      default:
        return this.#reload(this.#send("act", { action }));
    }
  }

  /** Gives the tab the address of its list's first page, for the reload that follows a change of ranking. */
  async turnToFirstPage() {
    leaveOut(this.#view?.idle_parameters ?? []);
    const address = await ask("first-page", { view: this.#view?.id });
    if (!address) return;
    history.replaceState(null, "", address);
    scrollTo({ top: 0, behavior: "instant" });
  }

  /** @param {Promise<unknown>} [change] */
  async #rankAnew(change) {
    await change;
    await this.#reload(this.turnToFirstPage());
  }

  /** @param {Promise<unknown>} [first] */
  async #reload(first) {
    await first;
    this.#isReloading = true;
    leaveOut(this.#view?.idle_parameters ?? []);
    await ask("reload", { bypassCache: Boolean(navigator.serviceWorker?.controller) });
  }

  /**
   * @param {string} type
   * @param {object} details
   */
  #send(type, details) {
    return ask(type, { ...details, url: this.views.held?.url, view: this.#view?.id });
  }
}

/**
 * @param {OnScreen["order"]} order
 * @param {number} to
 * @returns {OnScreen}
 */
function stretch(order, to) {
  return { order, from: 0, to };
}

/**
 * Takes parameters out of the tab's address, so that a reload does not put a product in the basket again.
 * @param {string[]} names
 */
function leaveOut(names) {
  const url = new URL(location.href);
  const pairs = url.search.slice(1).split("&");
  url.search = pairs.filter((pair) => !names.some((name) => new URLSearchParams(pair).has(name))).join("&");
  if (names.length && url.href !== location.href) history.replaceState(history.state, "", url);
}

function isFromWorker() {
  const [loaded] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  return Boolean(navigator.serviceWorker?.controller ?? loaded?.workerStart);
}
