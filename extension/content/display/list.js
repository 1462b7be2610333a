// Rerank's own list: plain cards over the page, for when the site's rows cannot be shown in the ranked order.
/* global make, pressable, replaceKeepingFocus, figureOf, hideButton, kindButton, PriceNotes */
/* exported OwnList */

const SITES_PAGE = { action: "use-page", label: "Show the site’s page" };
const MORE = { action: "more", label: "Show more" };

class OwnList {
  /** Modal, so that the keyboard stays out of the page behind it. */
  dialog = make("dialog", "own-list");
  #title = make("h2", "");
  #why = make("p", "quiet");
  #cards = make("ol", "cards");
  #more = pressable("", "more", () => this.#askForMore());
  #scroller = make("div", "scroller", this.#cards, this.#more);
  /** @type {Map<string, HTMLElement>} Each card by all that it shows, so that only a changed one is redrawn. */
  #drawn = new Map();
  #notes = new PriceNotes();
  /** @type {number | null} Where the cards that the user is waiting for will begin. */
  #awaited = null;
  #pressed;

  /** @param {(offer: Offer) => unknown} pressed */
  constructor(pressed) {
    this.#pressed = pressed;
    const close = pressable(SITES_PAGE.label, "", () => pressed(SITES_PAGE));
    const header = make("div", "list-head", make("div", "", this.#title, this.#why), close);
    this.dialog.append(header, this.#scroller);
    this.dialog.setAttribute("aria-label", "Rerank’s list");
    // With the focus here, the arrow keys scroll at once.
    Object.assign(this.#scroller, { tabIndex: -1, autofocus: true });
    this.dialog.addEventListener("cancel", (event) => event.isTrusted && pressed(SITES_PAGE));
  }

  get cards() {
    return this.dialog.open ? [...this.#cards.children] : [];
  }

  /**
   * @param {ListModel | null} list
   * @param {CardModel[]} cards
   */
  show(list, cards) {
    if (!list) return this.dialog.close();
    this.#title.textContent = list.title;
    this.#why.textContent = list.why;
    this.#more.textContent = list.isLoading ? "Finding more…" : MORE.label;
    this.#more.setAttribute("aria-disabled", String(list.isLoading));
    this.#draw(cards);
    this.#notes.show(cards);
    if (!this.dialog.matches(":modal") && this.dialog.isConnected) {
      this.dialog.close();
      this.dialog.showModal();
    }
    if (this.#awaited !== null && cards.length > this.#awaited) {
      this.#cards.children[this.#awaited].querySelector("a")?.focus({ preventScroll: true });
      this.#awaited = null;
    }
    this.#more.hidden = !list.hasMore && !list.isLoading;
  }

  #askForMore() {
    if (this.#more.getAttribute("aria-disabled") === "true") return;
    this.#awaited = this.#cards.childElementCount;
    this.#pressed(MORE);
  }

  /** @param {CardModel[]} cards */
  #draw(cards) {
    const keys = cards.map(PriceNotes.outwardly);
    if (keys.join() === [...this.#drawn.keys()].join()) return;
    this.#drawn = new Map(keys.map((key, index) => [key, this.#drawn.get(key) ?? this.#card(cards[index])]));
    this.#cards.classList.toggle(
      "with-pictures",
      cards.some(({ picture }) => picture),
    );
    const { scrollTop } = this.#scroller;
    replaceKeepingFocus(this.#cards, [...this.#drawn.values()]);
    this.#scroller.scrollTop = scrollTop;
  }

  /** @param {CardModel} card */
  #card(card) {
    const picture = make("div", "picture");
    if (isWebAddress(card.picture)) {
      const image = Object.assign(make("img", ""), { alt: "", loading: "lazy", src: card.picture });
      image.addEventListener("error", () => image.remove());
      picture.append(image);
    }
    const name = card.title || card.id;
    const title = isWebAddress(card.link) ? Object.assign(make("a", "", name), { href: card.link }) : name;
    if (title instanceof HTMLElement) title.dataset.key = `open ${card.id}`;
    const facts = card.facts.map(([label, text]) =>
      make("div", "", make("dt", "", label), make("dd", "", text)),
    );
    return make(
      "li",
      card.isDimmed ? "card dimmed" : "card",
      picture,
      make("div", "standing", make("span", "place", card.place), figureOf(card)),
      make("h3", "", title),
      this.#notes.slot(card, "inline"),
      facts.length ? make("dl", "", ...facts) : "",
      kindButton(card, this.#pressed),
      hideButton(card, this.#pressed),
    );
  }
}

/** @param {string} address Sellers write these, and a `javascript:` link would run as the site. */
function isWebAddress(address) {
  return /^https?:\/\//i.test(address);
}
