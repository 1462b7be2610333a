"""Draws the picture of a proof for the docs, from a real run: `python -m bench.picture`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bench.measure import TOP
from bench.site import Site
from bench.workload import Case
from rerank_core import Query, Search

_CASE = Case("diamonds", "-price / carat", (("cut", "Ideal"),), "price / carat")
_CARATS, _PRICES = (0.15, 1.3), (0, 2600)
_BLUE, _RED = "#0072b2", "#d55e00"


def main() -> None:
    site = Site(_CASE.matching, "typical")
    search, queries = Search(site.catalog, _CASE.parsed, _CASE.box), [Query(_CASE.box)]
    while queries:
        search.feed(queries[0], site.answer(queries[0]))
        queries = search.next_queries(TOP)
    knowledge, columns = search.knowledge, site.table.columns
    carats, prices = knowledge.matches.column("carat"), knowledge.matches.column("price")

    figure = Figure(figsize=(9, 5), layout="constrained")
    panel = figure.subplots()
    for number, box in enumerate(knowledge.covered):
        (left, right), (bottom, top) = np.clip(box["carat"][:2], 0, 9), np.clip(box["price"][:2], -9, 9999)
        shape = Rectangle((left - 0.005, bottom), right - left + 0.01, top - bottom, color=_BLUE, alpha=0.16)
        panel.add_patch(shape).set_label("" if number else "complete boxes: every row in them is known")
    panel.scatter(columns["carat"], columns["price"], 4, "#bbbbbb", label="rows never fetched")
    panel.scatter(carats, prices, 9, _BLUE, label="rows fetched")
    panel.scatter(carats[:TOP], prices[:TOP], 26, _RED, label="the best ten")
    panel.plot(_CARATS, np.multiply(_CARATS, knowledge.threshold(TOP)), _RED, label="the score of the tenth")
    panel.text(
        0.8, 80, "A better row would lie below the line,\nso in a box, so it would be known.", fontsize=12
    )
    requests = len(knowledge.history.answers)
    title = f"price / carat over {len(site.table):,} diamonds, proven in {requests} requests"
    panel.set(xlim=_CARATS, ylim=_PRICES, xlabel="carat", ylabel="price", title=title)
    panel.legend(loc="upper left", framealpha=1)
    figure.savefig(Path(__file__).parent.parent / "docs" / "images" / "proof.png", dpi=100)


if __name__ == "__main__":
    main()
