"""A trail as a chart of steps: SVG shapes for the label and for Rerank's page, or letters for a terminal.

Each visit is a dot. The line is dashed over a long gap, since any price may have come and gone in it.
"""

from itertools import pairwise
from typing import NamedTuple

import msgspec

from rerank_proxy.prices.telling import Teller

_WIDTH, _HEIGHT, _MARGIN, _FOOT = 280, 112, 8, 22
_LETTER_WIDTH = 6.5
_LONG_GAP_DAYS = 8
_ROWS = 8
_CIRCLE = "a2.5,2.5 0 1 0 5,0a2.5,2.5 0 1 0 -5,0"


class Stroke(NamedTuple):
    tag: str
    look: str
    attributes: dict[str, str | float]
    text: str = ""


class Chart(msgspec.Struct):
    box: str
    shapes: list[Stroke]
    summary: str


class _Dot(NamedTuple):
    x: float
    y: float
    """Both run from 0 to 1, the second from the highest price down."""
    day: int
    price: float
    sold_out: bool


def chart_of(teller: Teller) -> Chart:
    dots = _dots(teller)
    levels = {dot.y: teller.money(dot.price) for dot in dots if dot.y in (0, 0.5, 1)}
    left = _MARGIN + _LETTER_WIDTH * max(map(len, levels.values()))

    def across(x: float) -> float:
        return round(left + x * (_WIDTH - _MARGIN - left), 1)

    def down(y: float) -> float:
        return round(_MARGIN + y * (_HEIGHT - _MARGIN - _FOOT), 1)

    shapes = []
    for y, money in levels.items():
        shapes.append(Stroke("path", "level", {"d": f"M{left},{down(y)}H{across(1)}"}))
        shapes.append(Stroke("text", "end", {"x": left - _MARGIN, "y": down(y) + 4}, money))
    for x, look, day in ((0, "start", dots[0].day), (1, "end", dots[-1].day)):
        if x or day != dots[-1].day:
            shapes.append(Stroke("text", look, {"x": across(x), "y": _HEIGHT - 2}, teller.date(day)))
    lines = {"gap": "", "seen": ""}
    for old, new in pairwise(dots):
        look = "gap" if new.day - old.day > _LONG_GAP_DAYS else "seen"
        lines[look] += f"M{across(old.x)},{down(old.y)}H{across(new.x)}V{down(new.y)}"
    marks = {"dots": "", "sold-out": ""}
    for dot in dots:
        marks["sold-out" if dot.sold_out else "dots"] += f"M{across(dot.x) - 2.5:.1f},{down(dot.y)}{_CIRCLE}"
    shapes += [Stroke("path", look, {"d": path}) for look, path in (lines | marks).items() if path]
    return Chart(f"0 0 {_WIDTH} {_HEIGHT}", shapes, teller.summary)


def lines_of(teller: Teller, width: int) -> list[str]:
    """The same in plain letters: `o` is a visit, and `x` one that found the product sold out."""
    dots = _dots(teller)
    height = _ROWS if any(dot.y != 0.5 for dot in dots) else 1
    levels = {round(dot.y * (height - 1)): teller.money(dot.price) for dot in dots if dot.y in (0, 0.5, 1)}
    left = max(map(len, levels.values()))
    width = max(24, width - left - 2)
    grid = [[" "] * width for _ in range(height)]
    cells = [(round(dot.y * (height - 1)), round(dot.x * (width - 1)), dot) for dot in dots]
    for (row, start, old), (next_row, end, new) in pairwise(cells):
        grid[row][start:end] = ("." if new.day - old.day > _LONG_GAP_DAYS else "-") * (end - start)
        for between in range(min(row, next_row), max(row, next_row) + 1):
            grid[between][end] = "+" if between == row else "|"
    for row, column, dot in cells:
        grid[row][column] = "x" if dot.sold_out else "o"
    first = teller.date(dots[0].day) if dots[0].day != dots[-1].day else ""
    dates = first + teller.date(dots[-1].day).rjust(width - len(first))
    rows = (f"{levels.get(at, ''):>{left}}  {''.join(row)}".rstrip() for at, row in enumerate(grid))
    return [*rows, " " * (left + 2) + dates]


def _dots(teller: Teller) -> list[_Dot]:
    """Within one day there is no scale of time, so there the steps stand evenly apart."""
    visits = [(day, step) for step in teller.trail.steps for day in step.days]
    prices = [step.price for _, step in visits]
    (first, _), (last, _), low, high = visits[0], visits[-1], min(prices), max(prices)
    return [
        _Dot(
            (day - first) / (last - first) if last > first else (at + 1) / len(visits),
            (high - step.price) / (high - low) if high > low else 0.5,
            day,
            step.price,
            step.sold_out,
        )
        for at, (day, step) in enumerate(visits)
    ]
