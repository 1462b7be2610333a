/**
 * Makes a ranking, previews it from history, and applies or saves it.
 *
 * A ranking or a wish takes effect as it is chosen. Sliders and typing make a draft, which waits for Apply.
 * Wishes are a list beside the formula, and only Rerank puts the two together.
 */

import { button, element } from "../lib/dom.js";
import { messageOf } from "../lib/messages.js";
import { fromFormula } from "../lib/weights.js";
import { FormulaBox } from "./formula-box.js";
import { Narrowing, valuesOf } from "./narrowing.js";
import { PreviewList } from "./preview.js";
import { RankingList } from "./ranking-list.js";
import { Sliders } from "./sliders.js";
import { DealSwitches } from "./deal-switches.js";
import { tabs } from "./tabs.js";
import { WishList } from "./wish-list.js";

/**
 * @typedef {object} EditorActions
 * @property {(wanted: Wanted, isTyping?: boolean) => void} apply
 * @property {(name: string) => void} choose
 * @property {(name: string, formula: string) => Promise<unknown>} save
 * @property {(id: string | null) => void} restore
 */

export class Editor {
  node = element("div", { className: "editor" });
  #list = new RankingList((name) => this.#choose(name));
  #narrowing = new Narrowing({
    wish: (change, isTyping) => this.#wish(change, isTyping),
    restore: (id) => this.#actions.restore(id),
  });
  #sliders = new Sliders((formula) => this.#edit(formula));
  #box = new FormulaBox(
    (formula) => this.#edit(formula),
    () => this.#applyButton.click(),
  );
  #wishes = new WishList((change) => this.#wish(change));
  #deals = new DealSwitches((change) => this.#wish(change));
  #preview = new PreviewList();
  #applyButton = button("Apply", () => this.#apply({ ...this.#applied, formula: this.#draft }), "primary");
  #saveButton = button("Save as…", () => this.#askName());
  #undoButton = button("Undo", () => this.#undo());
  #news = element("p", { className: "news", role: "status" });
  #footer = element("div", { className: "footer" });
  /** @type {Wanted[]} What was in effect before, the latest last. */
  #earlier = [];
  /** @type {Element | null} The box whose keys so far are one step to undo. */
  #typingIn = null;
  #site;
  #page;
  #actions;
  /** @type {string | null} */
  #draft;
  /** @type {Wanted} */
  #applied;
  #usable = false;

  /**
   * @param {Site} site
   * @param {AboutPage} page
   * @param {EditorActions} actions
   */
  constructor(site, page, actions) {
    this.#site = site;
    this.#page = page;
    this.#actions = actions;
    this.#draft = site.formula;
    this.#applied = { formula: site.formula, wishes: site.wishes };
    const panels = {
      Rankings: this.#list.node,
      "Narrow down": this.#narrowing.node,
      Sliders: this.#sliders.node,
      Formula: this.#box.node,
    };
    const [list, panel] = tabs(panels, firstTab(site), () => this.#fillTabs());
    this.node.append(
      list,
      panel,
      this.#deals.node,
      this.#wishes.node,
      this.#preview.node,
      this.#news,
      this.#footer,
    );
    this.#showButtons();
  }

  /**
   * @param {Site} site
   * @param {AboutPage} page
   */
  update(site, page) {
    const { formula, wishes } = site;
    const follows = this.#draft === this.#applied.formula && formula !== this.#draft;
    const hasOtherValues = namesIn(site) !== namesIn(this.#site);
    [this.#site, this.#page, this.#applied] = [site, page, { formula, wishes }];
    this.#list.show(site);
    this.#narrowing.show(site);
    this.#deals.show(site);
    this.#wishes.show(site.wishes);
    this.#edit(follows ? formula : this.#draft);
    if (follows || hasOtherValues) this.#fillTabs();
    this.#sliders.rescale(valuesOf(site));
  }

  /** The draft as text. The default ranking goes by its name. */
  get #text() {
    return this.#draft ?? this.#site.rankings.find(({ chosen }) => chosen)?.formula ?? "";
  }

  #fillTabs() {
    this.#sliders.show(valuesOf(this.#site), this.#text);
    this.#box.show(this.#site.fields, this.#text);
  }

  /** @param {string} name */
  #choose(name) {
    this.#noteStep();
    this.#draft = this.#applied.formula; // so that it follows what comes of the choice
    this.#actions.choose(name);
  }

  /**
   * A site without prices has no default ranking, so there the first that is offered goes with a wish.
   * @param {(wishes: Wish[]) => Wish[]} change
   */
  #wish(change, isTyping = false) {
    const { rankings, fields } = this.#site;
    const usual = rankings.some(({ chosen }) => chosen) ? null : (rankings[0]?.formula ?? fields[0].name);
    const formula = this.#applied.formula ?? usual;
    this.#apply({ formula, wishes: change(this.#applied.wishes) }, isTyping);
  }

  /** @param {Wanted} wanted */
  #apply(wanted, isTyping = false) {
    this.#noteStep(isTyping ? document.activeElement : null);
    this.#send(wanted, isTyping);
  }

  /** @param {Element | null} [typingIn] */
  #noteStep(typingIn = null) {
    if (!typingIn || typingIn !== this.#typingIn) this.#earlier.push(this.#applied);
    this.#typingIn = typingIn;
    this.#news.textContent = "";
  }

  #undo() {
    this.#typingIn = null;
    if (this.#draft === this.#applied.formula) this.#send(this.#earlier.pop() ?? this.#applied);
    else this.#edit(this.#applied.formula);
    this.#fillTabs();
  }

  /** @param {Wanted} wanted */
  #send(wanted, isTyping = false) {
    const follows = this.#draft === this.#applied.formula;
    this.#applied = wanted;
    this.#edit(follows ? wanted.formula : this.#draft);
    this.#actions.apply(wanted, isTyping);
  }

  /** @param {string | null} formula */
  async #edit(formula) {
    const isChanged = formula !== this.#draft;
    this.#draft = formula;
    if (isChanged) [this.#usable, this.#news.textContent] = [Boolean(this.#text.trim()), ""];
    this.#enableButtons();
    const preview = await this.#preview.show(this.#page, formula);
    if (!preview) return;
    this.#usable = Boolean(this.#text.trim()) && !preview.error;
    this.#enableButtons();
    this.#box.showProblem(preview);
  }

  #enableButtons() {
    const applied = this.#site.on && this.#usable && this.#draft === this.#site.formula;
    this.#applyButton.textContent = applied ? "Applied" : "Apply";
    this.#applyButton.disabled = applied || !this.#usable;
    this.#saveButton.disabled = !this.#usable || this.#draft === null;
    this.#undoButton.disabled = !this.#earlier.length && this.#draft === this.#applied.formula;
  }

  #showButtons() {
    this.#footer.replaceChildren(this.#undoButton, this.#saveButton, this.#applyButton);
  }

  #askName() {
    const name = element("input", {
      type: "text",
      required: true,
      maxLength: 80,
      placeholder: "A name for this ranking",
      "aria-label": "Name",
    });
    const close = () => {
      this.#showButtons();
      this.#saveButton.focus();
    };
    const save = element("button", { className: "primary" }, "Save");
    const form = element("form", { className: "row grow" }, name, button("Cancel", close), save);
    name.addEventListener("input", () => {
      const taken = this.#site.rankings.some((one) => one.saved && one.name === name.value.trim());
      save.textContent = taken ? "Replace" : "Save";
    });
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      try {
        await this.#actions.save(name.value, this.#text);
        this.#news.textContent = `Saved as “${name.value.trim()}”. It is under Rankings.`;
        close();
      } catch (error) {
        this.#news.textContent = messageOf(error);
      }
    });
    this.#footer.replaceChildren(form);
    name.focus();
  }
}

/**
 * The tab in which the site's ranking was made.
 * @param {Site} site
 */
function firstTab({ formula, rankings }) {
  if (!formula) return rankings.length ? "Rankings" : "Sliders";
  if (rankings.some(({ chosen }) => chosen)) return "Rankings";
  return fromFormula(formula).size ? "Sliders" : "Formula";
}

/** @param {Site} site */
function namesIn(site) {
  return String(valuesOf(site).map(({ called }) => called));
}
