// Places in a shop's page for what the user saw before, or saw or wished in other shops.
//
// The shop's scripts can read the rest of what Rerank draws. They cannot read these, measure them or search
// them: the root is closed, its size and font are fixed, and its words are drawn by a style and are not text.
/* global ask, make, pressable, named, replaceKeepingFocus */
/* exported SealedStrip, sealedRoot, sealedWords */

/** @type {Promise<[string, CSSStyleSheet]> | undefined} */
let sealedStyle;

/**
 * Fills an element, whose size the ordinary styles give, with something that is sealed.
 * @param {HTMLElement} slot
 * @param {HTMLElement} content
 */
async function sealedRoot(slot, content) {
  const root = slot.appendChild(make("span", "")).attachShadow({ mode: "closed" });
  sealedStyle ??= ask("style", { isSealed: true }).then((css) => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(css);
    return [css, sheet];
  });
  const [css, sheet] = await sealedStyle;
  try {
    root.adoptedStyleSheets = [sheet];
  } catch {
    // Firefox 140 would take the sheet only through the page's side, which would give the root away.
    root.append(make("style", "", css));
  }
  root.append(content);
}

/**
 * @param {"b" | "p" | "span"} tag
 * @param {string} className
 * @param {string} words
 */
function sealedWords(tag, className, words) {
  const node = make(tag, className);
  node.dataset.words = words;
  return node;
}

/** A line of the bar: a hint, and buttons. */
class SealedStrip {
  slot = make("div", "sealed");
  #line = make("div", "strip");
  #drawn = "";
  #pressed;

  /** @param {(offer: Offer) => unknown} pressed */
  constructor(pressed) {
    this.#pressed = pressed;
  }

  /**
   * @param {Offer[]} offers
   * @param {string} [hint]
   * @param {boolean} [isBetter]
   */
  show(offers, hint = "", isBetter = false) {
    const state = JSON.stringify([hint, offers]);
    if (state === this.#drawn) return;
    if (!this.#drawn) sealedRoot(this.slot, this.#line);
    this.#drawn = state;
    const words = sealedWords("span", isBetter ? "better" : "", hint);
    words.setAttribute("role", "note");
    const buttons = offers.map((offer) => {
      const button = pressable("", offer.isOn ? "on" : "", () => this.#pressed(offer));
      Object.assign(button.dataset, { words: offer.label, key: offer.name });
      return named(button, offer.hint ?? offer.label);
    });
    replaceKeepingFocus(this.#line, [...(hint ? [named(words, hint)] : []), ...buttons]);
  }
}
