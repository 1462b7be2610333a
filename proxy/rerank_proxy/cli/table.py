"""Prints rows of text in columns. Rich's own tables would take ten seconds over a full store's searches."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

import click
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from rerank_proxy.cli.terminal import printable

_GAP = "  "
_PIPE_WIDTH = 500  # one line for each row, for grep
_NARROWEST = 2  # some letters are that wide


def echo_table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, words: Iterable[str]) -> None:
    """`words` names the columns that are set to the left. The others hold numbers."""
    console, left = Console(), set(words)
    table = [[printable(cell) for cell in row] for row in (headings, *rows)]
    room = (console.width if console.is_terminal else _PIPE_WIDTH) - len(_GAP) * (len(headings) - 1)
    widths = _fitted([max(map(cell_len, column)) for column in zip_longest(*table, fillvalue="")], room)

    def padded(text: str, heading: str, width: int) -> str:
        padding = " " * (width - cell_len(text))
        return text + padding if heading in left else padding + text

    def lines_of(row: Sequence[str]) -> Iterator[str]:
        cells = (_folded(cell, width, console) for cell, width in zip(row, widths, strict=False))
        for line in zip_longest(*cells, fillvalue=""):
            yield _GAP.join(map(padded, line, headings, widths)).rstrip()

    rule = ("-" if console.options.ascii_only else "─") * (sum(widths) + len(_GAP) * (len(widths) - 1))
    body = "\n".join([rule, *(line for row in table[1:] for line in lines_of(row))])
    # Left to choose the stream itself, click would write UTF-8 where ASCII was asked for.
    click.secho("\n".join(lines_of(table[0])), bold=True, file=console.file)
    click.echo(body, file=console.file)


def _fitted(widths: list[int], room: int) -> list[int]:
    """The widest columns are narrowed until all fit."""
    most = min(max(widths), room)
    while most > _NARROWEST and sum(min(width, most) for width in widths) > room:
        most -= 1
    return [min(width, max(most, _NARROWEST)) for width in widths]


def _folded(cell: str, width: int, console: Console) -> list[str]:
    if cell_len(cell) <= width:
        return [cell]
    return [line.plain.rstrip() for line in Text(cell).wrap(console, width, overflow="fold")]
