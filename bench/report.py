"""An experiment's result, as a Markdown table and as a plot."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Literal, NamedTuple

from bench.measure import Cost

_COLOURS = {
    "planner": "#111111",
    "1d-baseline": "#e69f00",
    "1d-binary": "#56b4e9",
    "1d-rerank": "#009e73",
    "ta": "#cc79a7",
    "md-baseline": "#d55e00",
    "md-binary": "#0072b2",
    "md-rerank": "#009e73",
}


class Requests(NamedTuple):
    """A mean. If runs were capped, it is only a lower bound."""

    mean: float
    capped: int = 0

    @classmethod
    def of(cls, costs: Sequence[Cost]) -> "Requests":
        return cls(mean(cost.requests for cost in costs), sum(not cost.finished for cost in costs))

    def __str__(self) -> str:
        return f"≥ {self.mean:,.1f} ({self.capped} capped)" if self.capped else f"{self.mean:,.1f}"


@dataclass(frozen=True)
class Result:
    title: str
    columns: Sequence[str]
    rows: dict[str, Sequence[Requests | str]]
    plot: Literal["lines", "bars"] | None = None

    def markdown(self) -> str:
        lines = [[self.title, *self.columns], ["---", *["--:"] * len(self.columns)]]
        lines += [[name, *map(str, cells)] for name, cells in self.rows.items()]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def draw(results: Sequence[Result], path: Path) -> None:
    """One panel for each result. A hollow mark or a hatched bar includes capped runs."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter, ScalarFormatter

    figure = Figure(figsize=(5.4 * len(results), 3.6), layout="constrained")
    for panel, result in zip(figure.subplots(1, len(results), squeeze=False)[0], results, strict=True):
        width = 0.8 / len(result.rows)
        for number, (name, cells) in enumerate(result.rows.items()):
            colour, places = _COLOURS.get(name, f"C{number}"), range(len(cells))
            if result.plot == "lines":
                panel.plot(places, [cell.mean for cell in cells], color=colour, label=name)
                fills = ["white" if cell.capped else colour for cell in cells]
                panel.scatter(places, [cell.mean for cell in cells], c=fills, edgecolors=colour, zorder=3)
            else:
                places = [place - 0.4 + (number + 0.5) * width for place in places]
                hatches = ["//" if cell.capped else "" for cell in cells]
                heights = [cell.mean for cell in cells]
                bars = panel.bar(
                    places, heights, width, color=colour, edgecolor="white", hatch=hatches, label=name
                )
                panel.bar_label(bars, fmt="%.0f", fontsize=8)
        panel.set(title=result.title, ylabel="requests", yscale="log" if result.plot == "lines" else "linear")
        panel.set_xticks(range(len(result.columns)), result.columns)
        if result.plot == "lines":
            panel.set_yticks(
                [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500) if tick < 2 * panel.get_ylim()[1]]
            )
            panel.yaxis.set_major_formatter(ScalarFormatter())
            panel.yaxis.set_minor_formatter(NullFormatter())
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)


def with_section(page: str, name: str, text: str) -> str:
    """A page with what stands between an experiment's two markers replaced."""
    section = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    if not section.search(page):
        raise ValueError(f"the page has no section marked <!-- {name} -->")
    return section.sub(lambda match: f"{match[1]}{text}\n{match[2]}", page, count=1)
