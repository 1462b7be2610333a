// What earlier visits say of each product's price, with a chart that a click opens.
//
// That tells when the user was here before, even after a new cookie, so the shop's scripts must find every
// product alike. Each has the same button in a sealed root. The words beside it take no room and no clicks,
// which a script could probe for, and the chart opens in a box of one size.
/* global make, named, pressable, sealedRoot, sealedWords */
/* exported PriceNotes */

const SVG = "http://www.w3.org/2000/svg";
const LINE_HEIGHT = 11;

class PriceNotes {
  /** @type {Map<string, SealedNote>} By the id of its row. */
  #notes = new Map();

  constructor() {
    addEventListener("click", (event) => this.#openIfOnWords(event), { capture: true });
  }

  /**
   * Cards as text, less what their notes say. Redrawing a card for that would give the news away.
   * @param {unknown} cards
   */
  static outwardly(cards) {
    return JSON.stringify(cards, (key, value) => (key === "priceNote" ? Boolean(value) : value));
  }

  /**
   * The place for a card's note.
   * @param {CardModel} card
   * @param {string} placing The corner of the site's card that its label is in, or "inline".
   */
  slot({ id, priceNote }, placing) {
    if (!priceNote) return "";
    const note = new SealedNote(placing);
    this.#notes.set(id, note);
    return note.slot;
  }

  /** @param {CardModel[]} cards */
  show(cards) {
    const said = new Map(cards.map(({ id, priceNote }) => [id, priceNote]));
    for (const [id, note] of this.#notes) {
      const news = said.get(id);
      if (news) note.show(news);
      else this.#notes.delete(id);
    }
  }

  /** @param {MouseEvent} event */
  #openIfOnWords(event) {
    const isOnPage = event.target instanceof Element && !event.target.localName.startsWith("rerank-");
    const note = event.isTrusted && isOnPage && [...this.#notes.values()].find((each) => each.isAt(event));
    if (!note) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    note.open();
  }
}

class SealedNote {
  slot = make("span", "price-note");
  #button = pressable("", "chart", () => this.open());
  #words = make("span", "words");
  #panel = make("div", "panel");
  /** @type {CardNote | undefined} */
  #note;

  /** @param {string} placing */
  constructor(placing) {
    this.#panel.popover = "auto";
    this.#words.ariaHidden = "true";
    sealedRoot(this.slot, make("div", `note ${placing}`, this.#button, this.#words, this.#panel));
  }

  /** @param {CardNote} note */
  show(note) {
    const [old, { figure, text, tone }] = [this.#note, note];
    this.#note = note;
    if (old && old.figure === figure && old.text === text && old.tone === tone) return;
    const lines = [figure && sealedWords("b", "", figure), text && sealedWords("span", tone, text)];
    this.#words.replaceChildren(...lines.filter((line) => typeof line !== "string"));
    this.#button.className = `chart ${text ? tone : "idle"}`;
    named(this.#button, [figure, text, "Price history"].filter(Boolean).join(". "));
  }

  /** @param {MouseEvent} event */
  isAt({ clientX, clientY }) {
    const { left, right, top, bottom } = this.#words.getBoundingClientRect();
    const isWithin = clientX > left && clientX < right && clientY > top && clientY < bottom;
    return isWithin && this.slot.checkVisibility({ opacityProperty: true });
  }

  /** The browser closes it. It lies above all else, so it is placed by the window's edges. */
  open() {
    const { detail = "", chart = null } = this.#note ?? {};
    const summary = sealedWords("p", "quiet", chart?.summary ?? "Rerank has seen no earlier price.");
    const card = make("div", "", chart ? drawn(chart) : "", sealedWords("p", "", detail), summary);
    const { left, top, bottom } = this.slot.getBoundingClientRect();
    const [panel, isLow] = [this.#panel, top > innerHeight / 2];
    panel.replaceChildren(card);
    panel.classList.toggle("rising", isLow);
    panel.style.inset = isLow ? `auto auto ${innerHeight - top + 3}px` : `${bottom + 3}px auto auto`;
    panel.style.left = `max(4px, min(${left - 1}px, 100% - 308px))`;
    panel.togglePopover(true);
    const close = () => panel.isConnected && panel.togglePopover(false);
    panel.onclick = close;
    addEventListener("scroll", close, { capture: true, once: true });
  }
}

/** @param {NonNullable<PriceNote["chart"]>} chart */
function drawn({ box, shapes }) {
  const root = shape("svg", "", { viewBox: box, "aria-hidden": "true" });
  for (const [tag, look, attributes, text] of shapes) {
    if (tag === "text") {
      const place = { x: attributes.x, y: Number(attributes.y) - LINE_HEIGHT, width: 1, height: 1 };
      root.appendChild(shape("foreignObject", look, place)).append(sealedWords("span", "", text));
    } else root.append(shape(tag, look, attributes));
  }
  return root;
}

/**
 * @param {string} tag
 * @param {string} look
 * @param {Record<string, string | number>} attributes
 */
function shape(tag, look, attributes) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries({ ...attributes, class: look }))
    node.setAttribute(name, `${value}`);
  return node;
}
