/** Words to require, avoid or prefer, "at least" and "at most" for each value, and the hidden products. */

import { label } from "../lib/display-text.js";
import { button, element } from "../lib/dom.js";
import { numberBox, numberIn, numberText } from "../lib/numbers.js";

/**
 * @typedef {object} NarrowingActions
 * @property {(change: (wishes: Wish[]) => Wish[], isTyping?: boolean) => void} wish
 * @property {(id: string | null) => void} restore Null brings back every hidden product.
 */

/** @type {Record<string, string>} */
const SIZE_LABELS = { kg: "Weight, kg", litre: "Volume, litres", piece: "Pieces", tb: "Storage, TB" };
const ENDS = /** @type {const} */ (["at_least", "at_most"]);

export class Narrowing {
  #words = element("input", {
    id: "words",
    type: "text",
    autocomplete: "off",
    maxLength: 100,
    placeholder: "A brand, or “decaf”",
  });
  #forShop = element("input", { type: "checkbox" });
  #reach = element("span", { className: "quiet one-line" });
  #bounds = element("div", { className: "bounds" });
  #hidden = element("section", { className: "hidden-products" });
  node = element("div", { className: "narrowing" });
  /** @type {Map<HTMLInputElement | HTMLSelectElement, Pick<Wish, "kind" | "of">>} */
  #boxes = new Map();
  #shown = { bounds: "", hidden: "" };
  #actions;

  /** @param {NarrowingActions} actions */
  constructor(actions) {
    this.#actions = actions;
    const prefer = button("Prefer", () => this.#wish("prefer"));
    prefer.title = "Products with these words count as 20% better";
    const choices = [
      button("Require", () => this.#wish("require")),
      button("Avoid", () => this.#wish("avoid")),
      prefer,
    ];
    // The words alone do not say what is wished, so Enter moves on to the choice.
    this.#words.addEventListener("keyup", ({ key }) => key === "Enter" && choices[0].focus());
    this.node.append(
      element("label", { htmlFor: "words", className: "quiet" }, "Words in the name"),
      element("div", { className: "row words" }, this.#words, ...choices),
      element("label", { className: "row reach" }, this.#forShop, this.#reach),
      this.#bounds,
      this.#hidden,
    );
  }

  /** @param {Site} site */
  show(site) {
    const values = valuesOf(site);
    if (this.#forShop.disabled === Boolean(site.topic)) this.#forShop.checked = !site.topic;
    this.#forShop.disabled = !site.topic;
    this.#reach.textContent = `For every search in this shop${site.topic && `, not only ${site.topic}`}`;
    const shown = { bounds: String(values.map(({ called }) => called)), hidden: JSON.stringify(site.hidden) };
    if (shown.bounds !== this.#shown.bounds) this.#showBounds(values);
    if (shown.hidden !== this.#shown.hidden) this.#showHidden(site.hidden);
    this.#shown = shown;
    for (const [box, { kind, of }] of this.#boxes) {
      const value = `${site.wishes.findLast((each) => each.kind === kind && each.of === of)?.value ?? ""}`;
      if (box === document.activeElement) continue;
      box.value = box.type === "text" ? numberText(value) : value;
      box.setCustomValidity("");
    }
  }

  /** @param {"require" | "avoid" | "prefer"} kind */
  #wish(kind) {
    const typed = this.#words.value;
    this.#words.value = "";
    this.#words.focus();
    const wish = { kind, value: typed, for_shop: this.#forShop.checked };
    if (typed.trim()) this.#actions.wish((wishes) => [...wishes, wish]);
  }

  /** @param {Field[]} values */
  #showBounds(values) {
    this.#boxes.clear();
    const headings = ["", "At least", "At most"].map((text) =>
      element("span", { className: "quiet", "aria-hidden": true }, text),
    );
    const rows = values.flatMap((field) => {
      const name =
        valueLabel(field.called) + (field.unit && !field.derived ? `, ${unitSign(field.unit)}` : "");
      const boxes = ENDS.map((kind) => this.#box(field, kind));
      return [element("span", { className: "one-line", title: name }, name), ...boxes];
    });
    this.#bounds.replaceChildren(...headings, ...rows);
  }

  /**
   * @param {Field} field
   * @param {"at_least" | "at_most"} kind
   */
  #box(field, kind) {
    const box = boxFor(field);
    box.setAttribute("aria-label", `${valueLabel(field.called)}, ${kind.replace("_", " ")}`);
    const change = (/** @type {Wish[]} */ wishes) => {
      const value = box.type === "text" ? Number(numberIn(box.value)) : box.value;
      const bound = { kind, of: field.name, value, for_shop: this.#forShop.checked };
      const others = wishes.filter((each) => each.kind !== kind || each.of !== field.name);
      return box.value.trim() ? [...others, bound] : others;
    };
    box.addEventListener("input", () => box.validity.valid && this.#actions.wish(change, true));
    box.addEventListener("change", () => box.reportValidity());
    this.#boxes.set(box, { kind, of: field.name });
    return box;
  }

  /** @param {Site["hidden"]} hidden */
  #showHidden(hidden) {
    const items = hidden.map(({ id, title }) => {
      const name = title || `Product ${id}`;
      const restore = button("Bring back", () => this.#actions.restore(id), "bare");
      restore.setAttribute("aria-label", `Bring back ${name}`);
      return element(
        "li",
        { className: "row" },
        element("span", { className: "grow one-line", title: name }, name),
        restore,
      );
    });
    const all = hidden.length > 1 && button("Bring back all", () => this.#actions.restore(null), "bare");
    this.#hidden.hidden = !hidden.length;
    this.#hidden.replaceChildren(
      element(
        "div",
        { className: "row" },
        element("h2", { className: "grow" }, "Products that you hid"),
        all,
      ),
      element("ul", {}, ...items),
    );
  }
}

/** @param {string} name A field, or one over another. */
export function valueLabel(name) {
  if (Object.hasOwn(SIZE_LABELS, name)) return SIZE_LABELS[name];
  return label(name.replace(" / ", " per ").replace(/ tb$/, " TB"));
}

/** @param {string} unit A currency's code becomes its sign. */
function unitSign(unit) {
  if (!/^[A-Z]{3}$/.test(unit)) return unit;
  const parts = new Intl.NumberFormat(undefined, { style: "currency", currency: unit }).formatToParts(1);
  return parts.find(({ type }) => type === "currency")?.value ?? unit;
}

/**
 * The site's fields, and each unit price that it can be ranked by.
 * @param {Site} site
 * @returns {Field[]}
 */
export function valuesOf({ fields, unit_prices }) {
  return [...fields, ...unit_prices];
}

/** @param {Field} field */
function boxFor({ choices, is_date }) {
  if (choices.length) {
    const options = choices.map((value) => element("option", { value }, value));
    return element("select", {}, element("option", { value: "" }, "Any"), ...options);
  }
  // A year is not taken while its digits are still being typed.
  if (is_date) return element("input", { type: "date", min: "1000-01-01", max: "9999-12-31" });
  return numberBox("Any");
}
