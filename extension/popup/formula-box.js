/** The box in which a formula is typed, with completion and the proxy's errors as it changes. */

import { complete } from "./completion.js";
import { button, element } from "../lib/dom.js";

export class FormulaBox {
  #options = element("div", {
    id: "completions",
    role: "listbox",
    "aria-label": "Completions",
    hidden: true,
  });
  #problem = element("p", { id: "formula-problem", className: "error", role: "status" });
  #chips = element("div", { className: "chips", role: "group", "aria-label": "Insert a field" });
  #input = element("input", {
    id: "formula",
    type: "text",
    role: "combobox",
    autocomplete: "off",
    spellcheck: false,
    "aria-autocomplete": "list",
    "aria-expanded": false,
    "aria-controls": "completions",
    "aria-describedby": "formula-problem",
  });
  node = element(
    "div",
    { className: "formula" },
    element("label", { htmlFor: "formula", className: "quiet" }, "Formula: the lowest score comes first"),
    element("div", { className: "anchor" }, this.#input, this.#options),
    this.#problem,
    this.#chips,
    element(
      "p",
      { className: "quiet" },
      "Also ",
      element("code", {}, "+ - * / ^ abs min max log sqrt ceil default"),
      ", and conditions such as ",
      element("code", {}, 'where not has("used")'),
    ),
  );
  /** @type {string[]} */
  #fields = [];
  /** @type {string[]} */
  #choices = [];
  #active = 0;
  #changed;

  /**
   * @param {(formula: string) => void} changed
   * @param {() => void} submitted
   */
  constructor(changed, submitted) {
    this.#changed = changed;
    this.#input.addEventListener("input", () => {
      this.#offer(this.#completion().choices);
      changed(this.#input.value);
    });
    this.#input.addEventListener("blur", () => this.#offer([]));
    this.#input.addEventListener("keydown", (event) => {
      if (this.#choices.length && this.#steer(event.key)) event.preventDefault();
      else if (event.key === "Enter") submitted();
    });
  }

  /**
   * @param {Field[]} fields
   * @param {string} formula
   */
  show(fields, formula) {
    this.#fields = fields.map(({ called }) => called);
    this.#input.value = formula;
    this.#input.placeholder = this.#fields.slice(0, 2).join(" / ");
    const insert = (/** @type {string} */ name) =>
      this.#replace(name, this.#input.selectionStart ?? 0, this.#input.selectionEnd ?? 0);
    this.#chips.replaceChildren(...this.#fields.map((name) => button(name, () => insert(name))));
  }

  /** @param {Preview} preview */
  showProblem({ error, warnings = [] }) {
    this.#input.setAttribute("aria-invalid", String(error !== null));
    this.#problem.textContent = error?.message ?? warnings.join(" ");
  }

  #completion() {
    return complete(this.#input.value, this.#input.selectionStart ?? 0, this.#fields);
  }

  /**
   * @param {string} key
   * @returns {boolean} Whether the key was meant for the list.
   */
  #steer(key) {
    const size = this.#choices.length;
    if (key === "ArrowDown") this.#offer(this.#choices, (this.#active + 1) % size);
    else if (key === "ArrowUp") this.#offer(this.#choices, (this.#active + size - 1) % size);
    else if (key === "Enter" || key === "Tab") this.#accept(this.#choices[this.#active]);
    else if (key === "Escape") this.#offer([]);
    else return false;
    return true;
  }

  /** @param {string[]} choices */
  #offer(choices, active = 0) {
    [this.#choices, this.#active] = [choices, active];
    this.#options.replaceChildren(...choices.map((choice, index) => this.#option(choice, index)));
    this.#options.hidden = !choices.length;
    this.#input.setAttribute("aria-expanded", String(choices.length > 0));
    if (choices.length) this.#input.setAttribute("aria-activedescendant", `completion-${active}`);
    else this.#input.removeAttribute("aria-activedescendant");
  }

  /**
   * @param {string} choice
   * @param {number} index
   */
  #option(choice, index) {
    const state = { id: `completion-${index}`, role: "option", "aria-selected": index === this.#active };
    const option = element("div", state, choice);
    option.addEventListener("mousedown", (event) => {
      event.preventDefault(); // the box keeps the focus
      this.#accept(choice);
    });
    return option;
  }

  /** @param {string} choice */
  #accept(choice) {
    const { start, end } = this.#completion();
    this.#replace(choice, start, end);
  }

  /**
   * @param {string} text
   * @param {number} start
   * @param {number} end
   */
  #replace(text, start, end) {
    this.#input.setRangeText(text, start, end, "end");
    this.#input.focus();
    this.#offer([]);
    this.#changed(this.#input.value);
  }
}
