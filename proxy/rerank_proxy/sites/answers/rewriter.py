"""An answer's rows as they are stored, and the same answer with other rows in their slots."""

import itertools
from collections.abc import Collection, Sequence

from rerank_core.query import Row
from rerank_proxy.sites.answers.context import Context
from rerank_proxy.sites.answers.parsing.documents import Document
from rerank_proxy.sites.rewriting.keys import Keys
from rerank_proxy.sites.rewriting.moving import Moving, OwnPage
from rerank_proxy.sites.rewriting.notice import Notice, dim
from rerank_proxy.sites.rewriting.page_data.page import PageData
from rerank_proxy.sites.rewriting.rows import LEFT_OPEN, Immovable, Move, Replacements, Source


class Rewriter:
    def __init__(self, document: Document, context: Context, ids: Sequence[str], policy: str = "") -> None:
        """`policy` is the answer's Content-Security-Policy header."""
        self._document, self._packer, self._ids = document, context.packer, ids
        self._packer.meet(document.tokens(), document.base)
        rows, keys, data = document.once(_rows_with_data, tuple(ids), policy)
        query = context.query
        rows_before = ((query.page or 1) - 1) * (query.size or context.profile.search.page_size)
        self._page = OwnPage(context.url, rows, rows_before, keys, data, document.around, policy)

    def pack(self) -> list[bytes]:
        """Each row's markup, fit to be stored."""
        return self._packer.pack(self._page.rows, self._ids)

    def rewrite(
        self, slots: Sequence[int], rows: Sequence[Row], notice: Notice | None, dimmed: Collection[str] = ()
    ) -> str:
        """`dimmed` holds the ids of the rows that fail the user's condition."""
        changes = self._moving(slots, rows).changes()
        return self._document.write(slots, _with_dimmed(changes, rows, dimmed), notice)

    def _moving(self, slots: Sequence[int], rows: Sequence[Row]) -> Moving:
        own = {self._ids[slot]: self._page.rows[slot] for slot in slots}
        positions = itertools.chain(slots, itertools.count(slots[-1] + 1 if slots else 0))
        moves = []
        for row, to in zip(rows, positions, strict=False):
            source = own.get(row.id)
            moves.append(Move(source or self._packer.unpack(row.markup), row.id, row.link, to, bool(source)))
        if self._document.left_open or not all(move.source.html or move.source.json for move in moves):
            raise Immovable(LEFT_OPEN)
        return Moving(self._page, slots, moves)

    def annotate(self, slots: Sequence[int], notice: Notice) -> str:
        return self._document.write(slots, None, notice)


def _rows_with_data(
    document: Document, ids: Sequence[str], policy: str
) -> tuple[list[Source], Keys, PageData]:
    sources = document.sources(ids)
    keys = Keys(ids, [source.html for source in sources])
    data = PageData(document.holders(keys, policy), keys)
    return (
        [source._replace(data=data.entries_of(i), position=i) for i, source in enumerate(sources)],
        keys,
        data,
    )


def _with_dimmed(changes: Replacements, rows: Sequence[Row], dimmed: Collection[str]) -> Replacements:
    marked = [
        source._replace(html=dim(source.html)) if row.id in dimmed else source
        for row, source in zip(rows, changes.rows, strict=True)
    ]
    return changes._replace(rows=marked)
