/** A slider and a direction for each field. */

import { element } from "../lib/dom.js";
import { MAX_WEIGHT, fromFormula, scaleFor, toFormula } from "../lib/weights.js";
import { valueLabel } from "./narrowing.js";

/** @import { Weight } from "../lib/weights.js" */

/** Only a first guess at the direction: more is better, but for these. */
const LESS_IS_BETTER = /price|cost|rent|fee|shipping|postage|mileage|km|distance|delay|duration|depth|^age$/;

export class Sliders {
  node = element("fieldset", { className: "sliders" });
  #legend = element("legend", { className: "quiet" });
  /** @type {Map<string, Weight>} */
  #weights = new Map();
  /** @type {Set<string>} The fields whose scale a formula has settled. */
  #settled = new Set();
  #changed;

  /** @param {(formula: string) => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * @param {Field[]} fields
   * @param {string} formula
   */
  show(fields, formula) {
    const written = fromFormula(formula);
    for (const { name, called } of fields) {
      const weight = written.get(name);
      if (weight) written.set(called, weight);
    }
    this.#settled = new Set(written.keys());
    this.#weights = new Map(
      fields.map(({ name, called, spread }) => [
        called,
        written.get(called) ?? { weight: 0, higher: !LESS_IS_BETTER.test(name), scale: scaleFor(spread) },
      ]),
    );
    this.node.replaceChildren(
      this.#legend,
      ...fields.map((field) => this.#row(field, /** @type {Weight} */ (this.#weights.get(field.called)))),
    );
    this.rescale(fields);
  }

  /**
   * A site that was just turned on has its first rows only now.
   * @param {Field[]} fields
   */
  rescale(fields) {
    this.node.disabled = !this.#settled.size && fields.every(({ spread }) => spread === null);
    this.#legend.textContent = this.node.disabled
      ? "Sliders need some products to measure. Search with Rerank on."
      : "How much does each matter to you?";
    for (const { called, spread } of fields) {
      const weight = this.#weights.get(called);
      if (weight && !this.#settled.has(called)) weight.scale = scaleFor(spread);
    }
  }

  /**
   * @param {Field} field
   * @param {Weight} weight
   */
  #row(field, weight) {
    const name = valueLabel(field.called);
    const id = `weight-${field.name.replace(" / ", "-per-")}`;
    const slider = element("input", { id, type: "range", min: 0, max: MAX_WEIGHT, value: weight.weight });
    const amount = element("span", { className: "amount", "aria-hidden": true });
    const direction = element(
      "select",
      { "aria-label": `${name}: which comes first` },
      ...ends(field).map((end, index) =>
        element("option", { selected: weight.higher === (index === 1) }, end),
      ),
    );
    const row = element("div", { className: "slider" });
    row.append(
      element("label", { htmlFor: id, className: "one-line", title: name }, name),
      direction,
      slider,
      amount,
    );
    const paint = () => {
      amount.textContent = weight.weight ? String(weight.weight) : "–";
      slider.setAttribute("aria-valuetext", weight.weight ? `${weight.weight} of ${MAX_WEIGHT}` : "Ignored");
      slider.style.setProperty("--filled", `${(100 * weight.weight) / MAX_WEIGHT}%`);
      row.classList.toggle("ignored", !weight.weight);
    };
    row.addEventListener("input", () => {
      Object.assign(weight, { weight: slider.valueAsNumber, higher: direction.selectedIndex === 1 });
      this.#settled.add(field.called);
      paint();
      this.#changed(toFormula(this.#weights));
    });
    paint();
    return row;
  }
}

/**
 * What to call the low end and the high end of a field.
 * @param {Field} field
 */
function ends({ choices, is_date }) {
  if (choices.length) return [`${choices[0]} first`, `${choices.at(-1)} first`];
  return is_date ? ["Earlier", "Later"] : ["Lower", "Higher"];
}
