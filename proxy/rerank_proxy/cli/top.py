"""`rerank top`: rank one search in the terminal."""

import asyncio
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import click

from rerank_proxy.cli.terminal import warn
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home

if TYPE_CHECKING:
    from rerank_core import Formula
    from rerank_core.search import AlgorithmMaker
    from rerank_proxy.engine.ranking.standalone import RankedSearch

_AT_LEAST_ONE = click.FloatRange(min=1, max=1e300)


@click.command("top")
@click.argument("url")
@click.option(
    "--by", metavar="FORMULA", help="The lowest score comes first. [default: the site's ranking, or Best buy]"
)
@click.option(
    "-n", "wanted", type=click.IntRange(1, 10**6), default=10, show_default=True, help="How many rows."
)
@click.option("--budget", type=click.IntRange(min=0), help="The most extra requests. Lifts the daily cap.")
@click.option("--offline", is_flag=True, help="Rank what is stored, and send nothing.")
@click.option("--scope", "scope_id", metavar="ID", help="With --offline: which stored search to use.")
@click.option("--refresh", is_flag=True, help="Trust nothing that is stored, and ask again.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@click.option("--algorithm", metavar="NAME", default="planner", help="One of the paper's, such as md-rerank.")
@click.option("--dense-n", type=_AT_LEAST_ONE, help="The paper's n: how many rows the site has.")
@click.option("--dense-s", type=_AT_LEAST_ONE, help="The paper's s: the rows that make a region dense.")
@click.option("--dense-c", type=_AT_LEAST_ONE, help="The paper's c: how much denser than even that is.")
def command(
    url: str,
    by: str | None,
    wanted: int,
    budget: int | None,
    offline: bool,
    scope_id: str | None,
    refresh: bool,
    as_json: bool,
    as_csv: bool,
    algorithm: str,
    dense_n: float | None,
    dense_s: float | None,
    dense_c: float | None,
) -> None:
    """Rank one search in the terminal.

    URL is the address of a results page, as your browser shows it.
    """
    from rerank_core.algorithms import Density, algorithm_named
    from rerank_proxy.cli import ranking_output as output
    from rerank_proxy.cli.sites.learn import meet_address
    from rerank_proxy.engine.ranking.standalone import StandaloneSearch, search_at
    from rerank_proxy.engine.services import Services
    from rerank_proxy.figures import Figures
    from rerank_proxy.rankings import BEST_BUY, Wanted, parse_ranking, ranking_meant
    from rerank_proxy.settings import SettingsFile
    from rerank_proxy.sites import load_sites
    from rerank_proxy.slips import slips_in

    if as_json and as_csv:
        raise click.UsageError("Choose either --json or --csv.")
    if scope_id and not offline:
        raise click.UsageError("--scope goes with --offline.")
    if refresh and offline:
        raise click.UsageError("--refresh asks the site, so it cannot go with --offline.")

    home = Home.default()
    sites, errors = load_sites(home.sites)
    if not offline and meet_address(home, sites.values(), url):
        sites, errors = load_sites(home.sites)
    settings = SettingsFile(home).current
    warn(slips := slips_in(home, settings, sites))
    request = search_at(url, sites, errors)
    site, fields = sites[request.profile.name], request.catalog.fields
    ranking = Wanted.of(settings, site.name, request.topic)
    if by is not None:  # the prices that the user can get hold under any ranking
        ranking = Wanted(by, tuple(wish for wish in ranking.wishes if wish.kind == "deal"))
    if ranking.ranking is None and "price" not in request.catalog.by_name:
        raise click.UsageError("This site's rows have no price, so say how to rank them, with --by.")
    text = ranking_meant(BEST_BUY if ranking.ranking is None else ranking.ranking, site, settings, fields)
    ranking, formula = ranking._replace(ranking=text), parse_ranking(text, fields)
    warn(warning for warning in formula.warnings if not any(warning in slip for slip in slips))

    def maker(formula: "Formula") -> "AlgorithmMaker | None":
        try:
            return algorithm_named(
                algorithm, formula, request.catalog, Density(n=dense_n, s=dense_s, c=dense_c)
            )
        except ValueError as error:
            raise UserError(f"--algorithm: {error}.") from error

    maker(formula)  # before anything is sent

    async def look_up() -> "RankedSearch":
        async with Services.open(home) as services:
            services.fetcher.direct.fallback_proxy = proxy_from_environment
            lookup = StandaloneSearch(services, request, ranking, wanted)
            if offline:
                return await lookup.offline(scope_id)
            with output.progress(wanted) as show:
                return await lookup.online(budget, maker, refresh=refresh, on_progress=show)

    write = output.write_json if as_json else output.write_csv if as_csv else output.write_table
    found = asyncio.run(look_up())
    write(found, Figures(found.catalog or request.catalog, found.formula))


def proxy_from_environment(url: str) -> str | None:
    from urllib.request import getproxies, proxy_bypass

    parts = urlsplit(url)
    return None if proxy_bypass(parts.netloc) else getproxies().get(parts.scheme)
