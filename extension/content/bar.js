// The bar at the foot of a results page. It never moves a row: a new order comes only by reloading.
/* global ask, make, pressable, openShell, Scores */
/* exported Bar */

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
  #refresh;

  /** @param {() => void} refresh Asks how the page stands now. */
  constructor(refresh) {
    this.#refresh = refresh;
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

  /** @param {BarModel | null} model */
  async show(model) {
    if (JSON.stringify(model) === JSON.stringify(this.#model)) return;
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
        if (action === "continue") return this.#refresh();
        this.#model = null; // reloading is not leaving
        location.reload();
      } catch (error) {
        this.#notes.replaceChildren(make("p", "error", /** @type {Error} */ (error).message));
      }
    });
  }

  leave() {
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
