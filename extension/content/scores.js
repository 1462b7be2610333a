/* global make, Overlays, locateRows */
/* exported Scores */

/** Each row's score and the values behind it: on the row where it can be found, or else in a list. */
class Scores {
  overlays = new Overlays();
  list = make("ol", "score-list");

  constructor() {
    this.list.hidden = true;
    this.list.tabIndex = 0;
    this.list.setAttribute("aria-label", "Scores");
  }

  /** @param {BarModel["rows"]} rows */
  show(rows) {
    const marked = new Map(
      [...document.querySelectorAll("[data-rerank-id]")].map((row) => [
        row.getAttribute("data-rerank-id"),
        row,
      ]),
    );
    const drawn = locateRows(rows.filter(({ id }) => !marked.has(id)));
    /** @type {[HTMLElement, Element][]} */
    const pairs = [];
    const unplaced = [];
    for (const row of rows) {
      const score = make("span", "score", make("b", "", row.scoreText), ` ${row.valuesText}`);
      const target = marked.get(row.id) ?? drawn.get(row)?.node;
      if (target) pairs.push([make("div", "over", score), target]);
      else unplaced.push(make("li", "", make("span", "one-line", row.title || row.id), score));
    }
    this.overlays.show(pairs);
    this.list.replaceChildren(...unplaced);
    this.list.hidden = !unplaced.length;
  }
}
