// Each ranked row's figure, laid over the site's card. The site's markup is left as it is.
/* global make, named, pressable, textsIn, boxOf, Overlays, PriceNotes */
/* exported Labels, figureOf, hideButton, kindButton */

const CORNERS = ["top left", "top right", "bottom right", "bottom left"];
const LABEL = { width: 120, height: 30 };
const SAMPLE_CARDS = 8;
const DIMMED = { opacity: [0.5, 0.5] };

class Labels {
  #overlays = new Overlays(() => this.#yieldToPage());
  layer = this.#overlays.layer;
  /** @type {Map<HTMLElement, Element>} Each label, and its card. */
  #cards = new Map();
  #notes = new PriceNotes();
  /** @type {Animation[]} */
  #dimming = [];
  /** @type {{state: string, nodes: Element[]}} */
  #shown = { state: "", nodes: [] };
  #pressed;

  /** @param {(offer: Offer) => unknown} pressed */
  constructor(pressed) {
    this.#pressed = pressed;
  }

  /**
   * @param {CardModel[]} cards
   * @param {Map<string, Element>} byId
   * @param {boolean} withFigures
   */
  show(cards, byId, withFigures) {
    const [state, nodes] = [PriceNotes.outwardly([cards, withFigures, [...byId.keys()]]), [...byId.values()]];
    if (state === this.#shown.state && nodes.every((node, index) => node === this.#shown.nodes[index])) {
      this.#notes.show(cards);
      return this.#overlays.arrange();
    }
    this.#shown = { state, nodes };
    for (const animation of this.#dimming.splice(0)) animation.cancel();
    this.#cards.clear();
    const corner = freestCorner(nodes.slice(0, SAMPLE_CARDS));
    for (const card of cards) {
      const node = byId.get(card.id);
      // An animation changes no attribute, so no framework and no security policy can object.
      if (node && card.isDimmed && !node.querySelector("[data-rerank-dimmed]")) {
        this.#dimming.push(node.animate(DIMMED, { fill: "forwards" }));
      }
      if (node && (withFigures || card.hiding?.isOn)) {
        const label = make("span", `label ${corner}`, figureOf(card), hideButton(card, this.#pressed));
        label.append(kindButton(card, this.#pressed), this.#notes.slot(card, corner));
        if (corner.includes("bottom")) label.style.marginBottom = `${emptyFoot(node)}px`;
        this.#cards.set(label, node);
      }
    }
    this.#notes.show(cards);
    this.#overlays.show([...this.#cards].map(([label, node]) => [make("div", "over", label), node]));
  }

  /** A label is on top of everything, so it steps back where a menu or a sticky header covers its card. */
  #yieldToPage() {
    const covered = [...this.#cards].map(([label, card]) => {
      const { left, top, width, height } = label.getBoundingClientRect();
      if (top > innerHeight || top + height < 0) return false;
      const below = document.elementsFromPoint(left + width / 2, top + height / 2);
      const uppermost = below.find(({ localName }) => !localName.startsWith("rerank-"));
      return Boolean(uppermost) && !card.contains(uppermost ?? null) && uppermost !== card.parentElement;
    });
    [...this.#cards.keys()].forEach((label, index) => label.classList.toggle("covered", covered[index]));
  }
}

/** @param {CardModel} card */
function figureOf({ figure, remark, facts, isUnsure }) {
  const node = make("span", isUnsure ? "figure unsure" : "figure", make("b", "", figure));
  if (remark) node.append(make("span", "quiet", ` ${remark}`));
  node.title = facts.map((fact) => fact.join(" ")).join("\n");
  return node;
}

/**
 * @param {CardModel} card
 * @param {(offer: Offer) => unknown} pressed
 */
function hideButton({ hiding }, pressed) {
  if (!hiding) return "";
  const [text, className] = hiding.isOn ? ["Undo", "bare undo"] : ["", "bare hide"];
  const button = pressable(text, className, () => pressed(hiding));
  button.dataset.key = `hide ${hiding.name}`;
  return named(button, hiding.label);
}

/**
 * @param {CardModel} card
 * @param {(offer: Offer) => unknown} pressed
 */
function kindButton({ settingAside }, pressed) {
  return settingAside ? pressable(settingAside.label, "bare undo kind", () => pressed(settingAside)) : "";
}

/**
 * The corner where a label covers the least of the cards' text and controls.
 * @param {Element[]} cards
 */
function freestCorner(cards) {
  const covered = CORNERS.map(() => 0);
  for (const card of cards) {
    const box = boxOf(card);
    const parts = contentOf(card);
    for (const [index, corner] of CORNERS.entries()) {
      const left = corner.includes("left") ? box.left : box.right - LABEL.width;
      const top = corner.includes("top") ? box.top : box.bottom - emptyFoot(card) - LABEL.height;
      for (const part of parts) {
        const across = Math.min(part.right, left + LABEL.width) - Math.max(part.left, left);
        const down = Math.min(part.bottom, top + LABEL.height) - Math.max(part.top, top);
        covered[index] += Math.max(0, across) * Math.max(0, down);
      }
    }
  }
  return CORNERS[covered.indexOf(Math.min(...covered))];
}

/** @param {Element} card Where its text and controls are. */
function contentOf(card) {
  return [...textsIn(card), ...card.querySelectorAll("button, input, select")].map(boxOf);
}

/** @param {Element} card How much blank it ends in. A label there would seem to belong to the card below. */
function emptyFoot(card) {
  const { top, bottom } = boxOf(card);
  return Math.max(0, bottom - Math.max(top + LABEL.height, ...contentOf(card).map((part) => part.bottom)));
}
