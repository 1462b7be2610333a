"""The command line."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click

from bench.experiments import paper_experiments as paper
from bench.experiments import planner_experiments as planner
from bench.experiments.first_page import first_page
from bench.experiments.ordinary import ordinary
from bench.experiments.series import series
from bench.report import Result, draw, with_section

_ROOT = Path(__file__).parent.parent
_QUICK_STRIDE = 5
_PAGES = {
    "bench/paper-experiments.md": (
        *(paper.algorithms, paper.top, paper.search_order, paper.page_size, paper.table_size),
        *(paper.site_order, series, paper.dense_index, paper.worst_case),
    ),
    "docs/internals/benchmark.md": (planner.requests, ordinary),
    "bench/README.md": (
        *(planner.effort, planner.unseen, first_page, planner.baselines),
        *(planner.waiting, planner.growth, planner.expiry, planner.browsing),
    ),
}
_EXPERIMENTS = {run.__name__.replace("_", "-"): (run, page) for page, runs in _PAGES.items() for run in runs}
_TIMED = "effort"


def _run(name: str, stride: int) -> tuple[str, list[Result], float]:
    started = time.process_time()
    return name, _EXPERIMENTS[name][0](stride), time.process_time() - started


def _run_all(names: list[str], stride: int, jobs: int) -> Iterator[tuple[str, list[Result], float]]:
    """The experiment that takes times has the machine to itself. The others share its cores."""
    if _TIMED in names:
        yield _run(_TIMED, stride)
    others = [name for name in names if name != _TIMED]
    with ProcessPoolExecutor(max(1, min(jobs, len(others)))) as pool:
        yield from pool.map(_run, others, [stride] * len(others))


@click.command(epilog=f"Experiments: {', '.join(_EXPERIMENTS)}.")
@click.argument("names", nargs=-1, type=click.Choice(list(_EXPERIMENTS)), metavar="[EXPERIMENT]...")
@click.option("--quick", is_flag=True, help="Run a fifth of the searches.")
@click.option(
    "--plots", type=click.Path(file_okay=False, path_type=Path), default="build/bench", show_default=True
)
@click.option("--docs", is_flag=True, help="Also write the tables into the pages that show them.")
@click.option("--jobs", type=click.IntRange(min=1), help="Experiments to run at once.  [default: one a core]")
def main(names: tuple[str, ...], quick: bool, plots: Path, docs: bool, jobs: int | None) -> None:
    """Count the requests that each algorithm needs, and check every answer against brute force."""
    if quick and docs:
        raise click.UsageError("The docs hold the figures of a full run: leave out --quick.")
    stride = _QUICK_STRIDE if quick else 1
    for name, results, seconds in _run_all(list(names or _EXPERIMENTS), stride, jobs or os.cpu_count() or 1):
        text = "\n\n".join(result.markdown() for result in results)
        click.echo(f"## {name} ({seconds:.0f} s)\n\n{text}\n")
        if results[0].plot:
            draw(results, plots / f"bench-{name}.png")
        if docs:
            page = _ROOT / _EXPERIMENTS[name][1]
            page.write_text(with_section(page.read_text("utf-8"), name, text), "utf-8")


if __name__ == "__main__":
    main()
