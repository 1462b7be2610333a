// The bar at the foot of a results page. It shows what it is given, and reports what is pressed.
/* global make, named, pressable, replaceKeepingFocus, SealedStrip */
/* exported Bar */

class Bar {
  panel = make("section", "bar");
  #mark = make("span", "mark");
  #headline = make("strong", "");
  #detail = make("span", "quiet");
  #offers = make("div", "offers");
  #kinds = make("div", "rankings kinds");
  #rankings = make("div", "rankings");
  #sealedRankings = new SealedStrip((offer) => this.#pressed(offer));
  #comparing = make("div", "offers");
  #sealed = new SealedStrip((offer) => this.#pressed(offer));
  #elsewhere = make("div", "rankings elsewhere", this.#comparing, this.#sealed.slot);
  #problem = make("p", "error");
  #notes = make("div", "notes");
  #messages = make("ul", "");
  #technical = make("details", "", make("summary", "", "Technical details"), this.#messages);
  #choices = make("div", "offers");
  #details = make("div", "details", this.#notes, this.#technical, this.#choices);
  #detailsButton = pressable("Details", "bare", () => this.#showDetails(Boolean(this.#details.hidden)));
  #foldButton = pressable("", "bare fold", () => this.#fold(!this.panel.classList.contains("folded")));
  /** @type {Map<HTMLElement, string>} */
  #drawn = new Map();
  #pressed;

  /** @param {(offer: Offer) => unknown} pressed */
  constructor(pressed) {
    this.#pressed = pressed;
    const words = make("div", "words", this.#headline, this.#detail);
    words.setAttribute("role", "status");
    this.#problem.setAttribute("role", "alert");
    this.#mark.setAttribute("aria-hidden", "true");
    this.#rankings.setAttribute("role", "group");
    this.#rankings.setAttribute("aria-label", "Rank by");
    this.#kinds.setAttribute("role", "group");
    this.#kinds.setAttribute("aria-label", "Kinds and wishes");
    this.panel.setAttribute("aria-label", "Rerank");
    const controls = make("div", "buttons", this.#offers, this.#detailsButton);
    const main = make("div", "main", this.#mark, words, controls, this.#foldButton);
    this.panel.append(main, this.#details, this.#problem, this.#elsewhere, this.#kinds, this.#rankings);
    this.#showDetails(false);
    this.#fold(false);
  }

  get showsDetails() {
    return !this.#details.hidden;
  }

  /** @param {Summary | null} summary */
  show(summary) {
    this.panel.hidden = !summary;
    if (!summary) return;
    const { tone, headline, detail, notes, technical, offers, choices, rankings, kinds } = summary;
    this.#mark.className = `mark ${tone}`;
    this.#fill(this.#headline, [headline], (text) => new Text(text));
    this.#fill(this.#detail, [detail], (text) => new Text(text));
    this.#fill(this.#notes, notes, (note) => make("p", "", note));
    this.#fill(this.#messages, technical, (message) => make("li", "", message));
    this.#fill(this.#offers, offers, (offer) => this.#button(offer));
    this.#fill(this.#choices, choices, (offer) => this.#button(offer));
    const sealed = rankings.length && summary.sealedRankings;
    if (sealed) this.#sealedRankings.show(sealed);
    this.#fill(this.#rankings, sealed ? [...rankings, null] : rankings, (offer) =>
      offer ? this.#button(offer) : this.#sealedRankings.slot,
    );
    this.#fill(this.#kinds, kinds, (piece) => make("span", "", ...piece.map((offer) => this.#button(offer))));
    const { elsewhere } = summary;
    this.#elsewhere.hidden = !elsewhere;
    this.#fill(this.#comparing, elsewhere?.offers ?? [], (offer) => this.#button(offer));
    if (elsewhere) this.#sealed.show(elsewhere.wishes, elsewhere.hint, elsewhere.isBetter);
    this.#technical.hidden = !technical.length;
    this.#detailsButton.hidden = !notes.length && !technical.length && !choices.length;
    if (this.#detailsButton.hidden) this.#showDetails(false);
  }

  /** @param {string} message Why what was pressed did not work. Empty takes it away. */
  complain(message) {
    this.#problem.textContent = message;
  }

  /**
   * Only what has changed: a button that is replaced loses a click that is half done, and text is read aloud.
   * @template Item
   * @param {HTMLElement} parent
   * @param {Item[]} items
   * @param {(item: Item) => Node} draw
   */
  #fill(parent, items, draw) {
    const state = JSON.stringify(items);
    if (state !== this.#drawn.get(parent)) replaceKeepingFocus(parent, items.map(draw));
    this.#drawn.set(parent, state);
  }

  /** @param {Offer} offer */
  #button(offer) {
    const button = pressable(offer.label, offer.primary ? "primary" : "", () => this.#pressed(offer));
    button.dataset.key = `${offer.action} ${offer.name}`;
    if (offer.isOn !== undefined) button.setAttribute("aria-pressed", String(offer.isOn));
    return offer.hint ? named(button, offer.hint) : button;
  }

  /** @param {boolean} shown */
  #showDetails(shown) {
    this.#details.hidden = !shown;
    this.#detailsButton.setAttribute("aria-expanded", String(shown));
  }

  /** @param {boolean} folded */
  #fold(folded) {
    this.panel.classList.toggle("folded", folded);
    named(this.#foldButton, folded ? "Open the Rerank bar" : "Fold the Rerank bar away");
    this.#foldButton.setAttribute("aria-expanded", String(!folded));
  }
}
