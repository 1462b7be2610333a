// The card that guides a person while Rerank learns a site. It is in the page, since a popup closes at a click.
/* global ask, make, pressable, named, openShell, Overlays, locateRows, numberAt */
/* exported Guide */

const EXAMPLE_VALUES = 3;

class Guide {
  #highlights = new Overlays();
  #body = make("div", "guide-body");
  #progress = make("p", "quiet");
  #problem = make("p", "error");
  #card = make("section", "guide", this.#body, this.#problem);
  /** @type {Promise<ShadowRoot> | undefined} */
  #shell;
  /** @type {Lesson | null} */
  #lesson = null;
  #shown = "";
  #picking = false;
  #refresh;

  /** @param {() => void} refresh Asks how the lesson stands now. */
  constructor(refresh) {
    this.#refresh = refresh;
    this.#card.setAttribute("aria-label", "Teach Rerank this site");
    this.#problem.setAttribute("role", "alert");
    const move = pressable("⇄", "bare move", () => this.#card.classList.toggle("moved"));
    this.#card.append(named(move, "Move to the other side"));
    addEventListener("click", (event) => this.#pick(event), { capture: true });
  }

  /** @param {Lesson | null} lesson */
  async show(lesson) {
    this.#lesson = lesson;
    this.#card.hidden = !lesson;
    if (!lesson && !this.#shell) return;
    this.#shell ??= openShell("rerank-guide");
    const root = await this.#shell;
    if (!this.#card.isConnected) root.append(this.#highlights.layer, this.#card);
    this.#highlight(this.#lesson?.draft ?? null);
    this.#draw();
  }

  /** Only when something that is shown has changed, since it takes the focus from a name being typed. */
  #draw() {
    const lesson = this.#lesson;
    if (!lesson) return;
    const { stage, notes, draft, requests } = lesson;
    this.#progress.textContent = `Testing each guess on the site: ${requests} of 25 requests at most.`;
    const state = JSON.stringify([stage, notes, draft?.examples, draft?.fields, this.#picking]);
    if (state === this.#shown) return;
    this.#shown = state;
    const parts = { watching: this.#watching, testing: this.#testing, done: this.#done }[stage].call(
      this,
      lesson,
    );
    this.#body.replaceChildren(...parts);
  }

  /** @param {Lesson} lesson */
  #watching({ draft, notes }) {
    const steps = make(
      "ol",
      "steps",
      step(Boolean(draft), "Search", "for something with many results."),
      step(Boolean(draft?.examples.range), "Set a range,", "such as a lowest price, if the site can."),
      step(Boolean(draft?.examples.sort), "Sort", "the results, if the site can."),
    );
    steps.setAttribute("aria-live", "polite");
    const finish = pressable("Finish", "primary", () => this.#send("finish"));
    finish.disabled = !draft;
    return [
      make("h2", "", "Show Rerank this site"),
      steps,
      ...(draft ? this.#fields(draft) : []),
      ...notes.map((note) => make("p", "note", note)),
      make(
        "div",
        "buttons",
        pressable("Cancel", "", () => this.#close()),
        finish,
      ),
    ];
  }

  #testing() {
    return [
      make("h2", "", make("span", "mark busy"), "Nearly there"),
      this.#progress,
      make(
        "div",
        "buttons",
        pressable("Cancel", "", () => this.#close()),
      ),
    ];
  }

  /** @param {Lesson} lesson */
  #done({ name, notes }) {
    return [
      make("h2", "", make("span", "mark good"), `Rerank knows ${name}`),
      make("p", "", "It is turned on. Choose or change its ranking from Rerank’s toolbar button."),
      ...notes.map((note) => make("p", "quiet", note)),
      make(
        "div",
        "buttons",
        pressable("Done", "primary", () => this.#close()),
      ),
    ];
  }

  /** @param {LessonDraft} draft */
  #fields(draft) {
    const pick = pressable(this.#picking ? "Stop picking" : "Add a value that it missed", "", () => {
      this.#picking = !this.#picking;
      this.#draw();
      /** @type {HTMLElement | null} */ (this.#body.querySelector(".typed"))?.focus();
    });
    const typed = textBox("Or type a value as a row shows it", "", (text) => this.#add(text));
    typed.classList.add("typed");
    typed.placeholder = "Click a number in a row, or type it here";
    return [
      make("h3", "", "Values to rank by"),
      make("ul", "fields", ...draft.fields.map((name) => this.#field(name, draft))),
      ...(this.#picking ? [typed, pick] : [pick]),
    ];
  }

  /**
   * @param {string} name
   * @param {LessonDraft} draft
   */
  #field(name, { rows }) {
    const examples = rows.flatMap(({ texts }) => texts[name] ?? []).slice(0, EXAMPLE_VALUES);
    const rename = (/** @type {string} */ to) =>
      this.#send("rename", { name, to: to.trim().replace(/\s+/g, "_") });
    const remove = pressable("✕", "bare", () => this.#send("remove", { name }));
    remove.setAttribute("aria-label", `Remove ${name}`);
    const shown = make("span", "quiet one-line", examples.join(" · "));
    return make("li", "", textBox(`Name of ${name}`, name, rename), shown, remove);
  }

  /** @param {MouseEvent} event */
  #pick(event) {
    const { target } = event;
    if (!this.#picking || !event.isTrusted || !(target instanceof Element) || target.matches("rerank-guide"))
      return;
    event.preventDefault();
    event.stopImmediatePropagation();
    this.#add((numberAt(event.clientX, event.clientY) ?? target).textContent?.trim().slice(0, 500) ?? "");
  }

  /** @param {string} text */
  async #add(text) {
    if (await this.#send("add", { text })) this.#picking = false;
  }

  async #close() {
    this.#picking = false;
    if (await this.#send("end")) location.reload();
  }

  /**
   * @param {string} action
   * @param {object} [details]
   */
  async #send(action, details) {
    try {
      await ask("teach", { action, details });
      this.#problem.replaceChildren();
      this.#refresh();
      return true;
    } catch (error) {
      this.#problem.textContent = /** @type {Error} */ (error).message;
      return false;
    }
  }

  /** @param {LessonDraft | null} draft */
  #highlight(draft) {
    /** @type {[HTMLElement, Element][]} */
    const pairs = [];
    for (const { node, cells } of draft ? rowsInPage(draft) : []) {
      pairs.push([make("div", "over found-row"), node]);
      for (const [name, cell] of cells) {
        const box = make("div", "over found-value");
        if (pairs.length <= cells.size) box.append(make("span", "", name)); // named in the first row only
        pairs.push([box, seenInPlaceOf(cell, node)]);
      }
    }
    this.#highlights.show(pairs);
  }
}

/**
 * @param {LessonDraft} draft
 * @returns {Located[]}
 */
function rowsInPage({ rows, rows_selector, value_selectors }) {
  const selectors = Object.entries(value_selectors);
  try {
    if (rows_selector && selectors.length) {
      return [...document.querySelectorAll(rows_selector)].map((node) => {
        const cells = new Map();
        for (const [name, selector] of selectors) {
          const matches = [...node.querySelectorAll(selector)];
          // Of several, the profile's pattern picks one.
          const isRead = (/** @type {Element} */ cell) =>
            rows.some(({ texts }) => cell.textContent?.includes(texts[name]));
          const cell = (matches.length > 1 && matches.find(isRead)) || matches[0];
          // A price and a former price can have one selector, and a row that is not reduced has only the first.
          if (cell && ![...cells.values()].includes(cell)) cells.set(name, cell);
        }
        return { node, cells };
      });
    }
  } catch {
    // The proxy's parser knows a few selectors that browsers do not.
  }
  const top = (/** @type {Located} */ { node }) => node.getBoundingClientRect().top;
  return [...locateRows(rows).values()].sort((one, other) => top(one) - top(other));
}

/**
 * A value that is cut off from view, as the number behind a row of stars is, is outlined by what cuts it off.
 * @param {Element} cell
 * @param {Element} row
 */
function seenInPlaceOf(cell, row) {
  let seen = cell;
  for (let outer = cell.parentElement; outer && row.contains(outer); outer = outer.parentElement) {
    const [inner, frame] = [seen.getBoundingClientRect(), outer.getBoundingClientRect()];
    const [x, y] = [inner.left + inner.width / 2, inner.top + inner.height / 2];
    const isOutside = x < frame.left || x > frame.right || y < frame.top || y > frame.bottom;
    if (isOutside && getComputedStyle(outer).overflow !== "visible") seen = outer;
  }
  return seen;
}

/**
 * @param {boolean} done
 * @param {string} action
 * @param {string} rest
 */
function step(done, action, rest) {
  const mark = make("span", done ? "mark good" : "mark to-do");
  mark.setAttribute("role", "img");
  mark.setAttribute("aria-label", done ? "Done" : "To do");
  return make("li", "", mark, make("span", done ? "quiet" : "", make("strong", "", action), ` ${rest}`));
}

/**
 * @param {string} label
 * @param {string} value
 * @param {(text: string) => unknown} changed
 */
function textBox(label, value, changed) {
  const input = Object.assign(make("input", ""), { type: "text", value, spellcheck: false });
  input.setAttribute("aria-label", label);
  input.addEventListener("change", (event) => event.isTrusted && changed(input.value));
  return input;
}
