/** Warnings, each beside its cause. One that is dismissed stays away for as long as it says the same. */

import { sentence } from "../lib/display-text.js";
import { button, element } from "../lib/dom.js";

export class Warnings {
  /**
   * Forgets the dismissal of a warning that has been mended, so that it shows if it comes back.
   * @param {SettingsWarning[]} all
   * @param {() => unknown} redraw
   */
  static async load(all, redraw) {
    /** @type {{dismissed: string[]}} */
    const { dismissed } = await chrome.storage.local.get({ dismissed: [] });
    const warnings = new Warnings(all, redraw);
    await warnings.#dismiss(all.map(keyOf).filter((key) => dismissed.includes(key)));
    return warnings;
  }

  #all;
  #redraw;
  /** @type {string[]} */
  #dismissed = [];
  /** Brings back those that were dismissed. */
  restorer = button("", () => this.#dismiss([]).then(this.#redraw));

  /**
   * @param {SettingsWarning[]} all
   * @param {() => unknown} redraw
   */
  constructor(all, redraw) {
    this.#all = all;
    this.#redraw = redraw;
  }

  /** @param {SettingsWarning["place"]} place */
  at(place) {
    return this.#all
      .filter((warning) => warning.place === place && !this.#dismissed.includes(keyOf(warning)))
      .map((warning) => this.#callout(warning));
  }

  /** @param {SettingsWarning} warning */
  #callout(warning) {
    const { text, file } = warning;
    const words = element(
      "span",
      { className: "grow" },
      /^[a-z]+ /.test(text) ? sentence(text) : text,
      file && element("code", {}, file),
    );
    const dismiss = async () => {
      await this.#dismiss([...this.#dismissed, keyOf(warning)]);
      callout.remove();
    };
    const callout = element("div", { className: "callout warning" }, words, button("Dismiss", dismiss));
    return callout;
  }

  /** @param {string[]} keys All that are dismissed from now on. */
  async #dismiss(keys) {
    this.#dismissed = keys;
    this.restorer.hidden = !keys.length;
    this.restorer.textContent = `Show ${keys.length} dismissed warning${keys.length === 1 ? "" : "s"}`;
    await chrome.storage.local.set({ dismissed: keys });
  }
}

/** @param {SettingsWarning} warning */
function keyOf({ text, file }) {
  return `${file}: ${text}`;
}
