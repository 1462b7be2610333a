"""The command line."""

import asyncio
import tempfile
from pathlib import Path

import click

from bench.browser.fetches import fetches
from bench.browser.waiting import waiting


@click.group()
def main() -> None:
    """Measure Rerank in Chromium."""


@main.command("waiting")
@click.option("--trace", is_flag=True, help="Also show each request, and each change on the screen.")
def measure_waiting(trace: bool) -> None:
    """Time the learning of a shop and two searches, where each answer takes 400 ms."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        asyncio.run(waiting(Path(folder), trace))


@main.command("fetches")
def measure_fetches() -> None:
    """Compare the processor time of a shop's own fetch with Rerank and without."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        asyncio.run(fetches(Path(folder)))


if __name__ == "__main__":
    main()
