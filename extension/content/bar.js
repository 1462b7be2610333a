// The bar at the foot of a results page. It never moves a row: a new order comes only by reloading.
/* global ask, make, pressable, openShell, Scores */

const POLL_MS = 500;
const SETTLE_MS = 250;

class Bar {
  #scores = new Scores();
  #mark = make("span", "mark");
  #headline = make("strong", "one-line");
  #detail = make("span", "quiet");
  #notes = make("div", "notes");
  #offers = make("div", "buttons");
  #scoresButton = pressable("Scores", "bare", () => this.#toggleScores());
  #foldButton = pressable("", "bare fold", () => this.#fold(!this.#panel.classList.contains("folded")));
  #panel = make("section", "bar");
  /** @type {BarModel | null} */
  #model = null;
  /** @type {Promise<ShadowRoot> | undefined} */
  #shell;
  /** @type {string | null} The view that the page came with. A framework may clear its notice away. */
  #served = null;
  #timer = 0;
  #asked = 0;

  constructor() {
    const words = make("div", "words", this.#headline, this.#detail);
    words.setAttribute("role", "status");
    this.#mark.setAttribute("aria-hidden", "true");
    this.#scoresButton.setAttribute("aria-pressed", "false");
    this.#panel.setAttribute("aria-label", "Rerank");
    const controls = make("div", "buttons", this.#offers, this.#scoresButton);
    this.#panel.append(
      this.#scores.list,
      make("div", "main", this.#mark, words, controls, this.#foldButton),
      this.#notes,
    );
    this.#fold(false);
  }

  start() {
    chrome.runtime.onMessage.addListener(({ type }, _sender, respond) => {
      if (type === "which-view") respond(this.#served);
    });
    this.refreshSoon(0);
    document.addEventListener("visibilitychange", () => this.refreshSoon(0));
    addEventListener("pageshow", (event) => event.persisted && this.refreshSoon(0));
    addEventListener("pagehide", () => this.#leave());
    // A single-page app gets new results without loading a page.
    new PerformanceObserver((list) => {
      const entries = /** @type {PerformanceResourceTiming[]} */ (list.getEntries());
      const fetched = entries.some(({ initiatorType }) => /fetch|xmlhttprequest/.test(initiatorType));
      if (fetched) this.refreshSoon(SETTLE_MS);
    }).observe({ type: "resource" });
  }

  /** @param {number} delay */
  refreshSoon(delay) {
    if (this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = 0;
      // Fails only once the extension has been removed or updated.
      this.#refresh().catch(() => this.#panel.remove());
    }, delay);
  }

  async #refresh() {
    const turn = ++this.#asked;
    const notice = document.querySelector("[data-rerank-view]");
    this.#served = notice?.getAttribute("data-rerank-view") ?? this.#served;
    const model = await ask("status", { view: this.#served });
    if (turn !== this.#asked) return;
    if (model?.tone === "busy") this.refreshSoon(document.hidden ? 4 * POLL_MS : POLL_MS);
    if (JSON.stringify(model) !== JSON.stringify(this.#model)) await this.#show(model);
  }

  /** @param {BarModel | null} model */
  async #show(model) {
    const sameOffers = JSON.stringify(model?.offers) === JSON.stringify(this.#model?.offers);
    this.#model = model;
    this.#panel.hidden = !model;
    this.#showScores();
    if (!model) return;
    this.#mark.className = `mark ${model.tone}`;
    this.#headline.textContent = this.#headline.title = model.headline;
    this.#detail.textContent = model.detail;
    this.#notes.replaceChildren(...model.notes.map((note) => make("p", "", note)));
    this.#scoresButton.hidden = !model.rows.length;
    // A button that is replaced loses the focus, or the click that is half done.
    if (!sameOffers) this.#offers.replaceChildren(...model.offers.map((offer) => this.#offerButton(offer)));
    this.#shell ??= openShell("rerank-bar");
    const root = await this.#shell;
    if (!this.#panel.isConnected) root.append(this.#scores.overlays.layer, this.#panel);
  }

  /** @param {Offer} offer */
  #offerButton({ action, label, primary }) {
    return pressable(label, primary ? "primary" : "", async () => {
      try {
        await ask(action === "repair" ? "repair" : "act", { view: this.#model?.view, action });
        if (action === "continue") return this.refreshSoon(0);
        this.#model = null; // reloading is not leaving
        location.reload();
      } catch (error) {
        this.#notes.replaceChildren(make("p", "error", /** @type {Error} */ (error).message));
      }
    });
  }

  #leave() {
    if (this.#model?.tone === "busy") ask("act", { view: this.#model.view, action: "leave" }).catch(() => {});
  }

  #toggleScores() {
    const pressed = this.#scoresButton.getAttribute("aria-pressed") === "true";
    this.#scoresButton.setAttribute("aria-pressed", String(!pressed));
    this.#showScores();
  }

  #showScores() {
    const wanted = this.#scoresButton.getAttribute("aria-pressed") === "true";
    this.#scores.show(wanted && this.#model ? this.#model.rows : []);
  }

  /** @param {boolean} folded */
  #fold(folded) {
    this.#panel.classList.toggle("folded", folded);
    this.#foldButton.title = folded ? "Open the Rerank bar" : "Fold the Rerank bar away";
    this.#foldButton.setAttribute("aria-label", this.#foldButton.title);
    this.#foldButton.setAttribute("aria-expanded", String(!folded));
  }
}

if (document.body) new Bar().start();
