"""`rerank list add`."""

import math
import sys

import click
import msgspec

from rerank_proxy.cli.cache.common import json_option
from rerank_proxy.cli.compare import by_option, sites_option
from rerank_proxy.cli.list.show import echo_things
from rerank_proxy.cli.terminal import printable
from rerank_proxy.engine.comparing.shops import shops_for
from rerank_proxy.errors import UserError
from rerank_proxy.home import Home, decode_saved_text
from rerank_proxy.rankings import ranking_meant
from rerank_proxy.saved.lines import read_lines
from rerank_proxy.saved.quantities import WantedAmount
from rerank_proxy.saved.searches import ListFile, with_added
from rerank_proxy.settings import SettingsFile
from rerank_proxy.sites import load_sites


@click.command("add")
@click.argument("words", nargs=-1, required=True)
@click.option("--amount", metavar="2kg", help="How much. [default: one pack of the usual size]")
@by_option
@sites_option
@click.option("--watch", is_flag=True, help="Check it daily while Rerank runs, and give alerts.")
@click.option(
    "--below", type=float, metavar="N", help="Watch it for a score under this, such as 11 for 11 a kg."
)
@json_option
def command(
    words: tuple[str, ...],
    amount: str | None,
    by: str | None,
    names: tuple[str, ...],
    watch: bool,
    below: float | None,
    as_json: bool,
) -> None:
    """Put a thing on the list, or change it.

    WORDS may hold the amount, as in "2 kg rice". With - for WORDS, each line of standard input is a thing.
    """
    is_piped = words == ("-",)
    text = decode_saved_text(sys.stdin.buffer.read(), "The input") if is_piped else " ".join(words)
    things, unclear = read_lines(text)
    if unclear or not things:
        reasons = "".join(f"\n“{line}”: {reason}" for line, reason in unclear)
        raise UserError(f"Nothing was added.{reasons or ' There are no words to search for.'}")
    try:
        given = "" if amount is None else str(WantedAmount.parse(amount))
    except ValueError as error:
        raise UserError(f"--amount: {error}.") from error
    if given and (twice := next((thing for thing in things if thing.amount), None)):
        raise UserError(f"“{twice}” has an amount already. Give either that or --amount.")
    if below is not None and not math.isfinite(below):
        raise UserError(f"--below takes a number, not {below}.")
    home = Home.default()
    _require_fit(home, by, names)
    things = [
        msgspec.structs.replace(
            each,
            amount=given or each.amount,
            by=by or None,
            sites=names,
            watched=watch or below is not None,
            below=below,
        )
        for each in things
    ]
    with ListFile(home).editing() as listed:
        narrowed = {each.topic.key: each.narrowed for each in listed}  # no option states them
        things = [msgspec.structs.replace(new, narrowed=narrowed.get(new.topic.key, ())) for new in things]
        listed[:] = with_added(listed, things)
    if as_json:
        echo_things(listed)
    else:
        click.echo("\n".join(printable(f"On the list: {thing}") for thing in things))


def _require_fit(home: Home, by: str | None, names: tuple[str, ...]) -> None:
    """Raise now if a shop is unknown or the ranking fits none, and not when the list is checked."""
    settings, errors = SettingsFile(home).current, []
    shops = shops_for(names, load_sites(home.sites)[0], settings)
    for site in shops if by else ():
        try:
            ranking_meant(by or "", site, settings, site.fields)
        except UserError as error:
            errors.append(error)
    if errors and len(errors) == len(shops):
        raise errors[0]
