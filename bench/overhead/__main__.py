"""Each measure prints its figure beside its target. Samples through the two proxies alternate."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median, quantiles

import click
from selectolax.lexbor import LexborHTMLParser

from bench.overhead.rig import Rig, running_rig

SEARCHES, CLIENTS = 5000, 20
CUTS = ("Ideal", "Premium", "Good", "Fair")


def report(figure: str, holds: bool, target: str) -> None:
    click.echo(f"{figure} ({'meets' if holds else 'MISSES'} the target: {target})")


def side_by_side(rig: Rig, path: str, samples: int) -> tuple[float, float, bytes]:
    """The median milliseconds through bare mitmdump and through Rerank, and the site's own body."""
    bare, rerank = rig.bare(), rig.rerank()
    rerank.get(path)  # a search is in history from here on
    times = [(bare.get(path), rerank.get(path)) for _ in range(samples)]
    if not path.startswith("/photo") and not rerank.status.endswith("exact; proven=24; requests=0"):
        raise RuntimeError(f"the page was not answered from history: {rerank.status!r}")
    return median(pair[0] for pair in times), median(pair[1] for pair in times), bare.body


def traffic(rig: Rig) -> None:
    for size in (2_000, 100_000):
        bare, ours, _ = side_by_side(rig, f"/photo?bytes={size}", 1000)
        figure = f"No search, {size // 1000} kB: {ours:.2f} ms against {bare:.2f} ms, {ours / bare:.2f} times"
        report(figure, ours <= 1.15 * bare, "1.15 times")


def pages(rig: Rig) -> None:
    """A page that the site sends again byte for byte is not parsed again, so both kinds are timed."""
    for kind, parameter in (("with new markup", "&stamped=1"), ("sent again unchanged", "")):
        bare, ours, _ = side_by_side(rig, f"/diamonds?kb=100{parameter}", 200)
        report(f"A 100 kB page from history, {kind}: {ours - bare:.1f} ms added", ours - bare <= 20, "20 ms")

        bare, ours, body = side_by_side(rig, f"/diamonds?kb=1000{parameter}", 50)
        added, parse = ours - bare, _parse_time(body)
        figure = f"{added:.1f} ms added, {added / parse:.1f} times a parse ({parse:.1f} ms)"
        report(f"A 1 MB page from history, {kind}: {figure}", added <= 3 * parse, "3 times")


def _parse_time(body: bytes) -> float:
    """The median milliseconds to parse a page and write it out again."""
    times = []
    for _ in range(50):
        began = time.perf_counter()
        assert LexborHTMLParser(body).html
        times.append(1000 * (time.perf_counter() - began))
    return median(times)


def stalls(rig: Rig) -> None:
    """One tab loads small files without a break, while another makes new searches of 1 MB pages."""
    searcher, other, waits = rig.rerank(), rig.rerank(), []
    other.get("/photo?bytes=2000")
    with ThreadPoolExecutor(1) as pool:
        searches = pool.submit(lambda: [searcher.get(f"/diamonds?kb=1000&cut={cut}&q=new") for cut in CUTS])
        while not searches.done():
            waits.append(other.get("/photo?bytes=2000"))
            time.sleep(0.005)
        searches.result()
    usual = quantiles(waits, n=100)[-1]
    figure = f"Another tab's {len(waits)} requests: longest {max(waits):.0f} ms, 99% under {usual:.0f} ms"
    report(figure, max(waits) <= 50, "50 ms")


def soak(rig: Rig) -> None:
    """One search in twenty has a keyword never seen before, so history keeps growing to the end."""
    numbers, memory, errors = itertools.count(), [], []

    def browse() -> None:
        client = rig.rerank()
        while (number := next(numbers)) < SEARCHES:
            try:
                client.get(f"/diamonds?q={number // 20}&cut={CUTS[number // 20 % 4]}&page={1 + number % 2}")
                if not client.status.startswith("exact"):
                    errors.append(client.status or "not reranked")
            except (OSError, RuntimeError) as error:
                errors.append(str(error))
                client = rig.rerank()
            if number % 50 == 0:
                memory.append(rig.resident_megabytes())

    with ThreadPoolExecutor(CLIENTS) as pool:
        for browsing in [pool.submit(browse) for _ in range(CLIENTS)]:
            browsing.result()
    middle, end = mean(memory[45:55]), mean(memory[-10:])
    report(
        f"{SEARCHES:,} searches from {CLIENTS} clients: {len(errors)} errors {set(errors) or ''}",
        not errors,
        "none",
    )
    report(f"Most resident memory: {max(memory):.0f} MB", max(memory) < 250, "250 MB")
    report(f"Half-way {middle:.0f} MB, at the end {end:.0f} MB", end <= 1.02 * middle, "no growth, within 2%")


MEASURES = {each.__name__: each for each in (traffic, pages, stalls, soak)}


@click.command(help="Measure the proxy's overhead. With no names, every measure runs.")
@click.argument("names", nargs=-1, type=click.Choice(list(MEASURES)))
def main(names: tuple[str, ...]) -> None:
    for name in names or MEASURES:
        with running_rig() as rig:
            MEASURES[name](rig)


if __name__ == "__main__":
    main()
