// All that Rerank draws in a results page: the bar, and either labels on the site's cards or its own list.
/* global openShell, Bar, Labels, OwnList */
/* exported Display */

class Display {
  /** @type {BarModel | null} */
  model = null;
  /** @type {Map<string, Element>} The site's card for each row. */
  #cards = new Map();
  #bar = new Bar((offer) => this.press(offer));
  #labels = new Labels((offer) => this.press(offer));
  #list = new OwnList((offer) => this.press(offer));
  /** @type {Promise<ShadowRoot> | undefined} */
  #shell;
  #carryOut;

  /** @param {(offer: Offer) => Promise<unknown>} carryOut */
  constructor(carryOut) {
    this.#carryOut = carryOut;
    const [{ dialog }, { panel }] = [this.#list, this.#bar];
    const makeRoom = () => dialog.style.setProperty("--bar-height", `${panel.offsetHeight}px`);
    new ResizeObserver(makeRoom).observe(panel);
  }

  /** The cards that the user may be reading. */
  get listed() {
    return this.model?.list ? this.#list.cards : [...this.#cards.values()];
  }

  /** @param {Offer} offer */
  async press(offer) {
    try {
      await this.#carryOut(offer);
      this.#bar.complain("");
    } catch (error) {
      this.#bar.complain(/** @type {Error} */ (error).message);
    }
  }

  /** @param {BarModel | null} model */
  async draw(model) {
    this.model = model;
    if (!model && !this.#shell) return;
    const root = await (this.#shell ??= openShell("rerank-bar", () => this.draw(this.model)));
    if (model !== this.model) return;
    const [{ dialog }, { panel }] = [this.#list, this.#bar];
    if (!dialog.isConnected) root.append(dialog, this.#labels.layer);
    // Nothing outside an open list can be reached, so the bar goes into it.
    if (model?.list && panel.parentNode !== dialog) dialog.append(panel);
    if (!model?.list && panel.parentNode !== root) root.prepend(panel);
    root.host.toggleAttribute("data-listing", Boolean(model?.list));
    const { scrollHeight, clientHeight } = document.scrollingElement ?? document.documentElement;
    root.host.toggleAttribute("data-needs-room", model !== null && scrollHeight > clientHeight);
    this.#bar.show(model?.summary ?? null);
    this.#list.show(model?.list ?? null, model?.cards ?? []);
    this.label(this.#cards);
  }

  /** @param {Map<string, Element>} cards */
  label(cards) {
    const { model } = this;
    this.#cards = cards;
    this.#labels.show(model && !model.list ? model.cards : [], cards, Boolean(model?.withFigures));
  }
}
