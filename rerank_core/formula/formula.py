"""A formula, and the questions that a search asks of it."""

from collections.abc import Iterable, Mapping
from functools import lru_cache, partial

import numpy as np

from rerank_core.box import Box
from rerank_core.fields import Field
from rerank_core.formula.clip import clip
from rerank_core.formula.operations import Column, Direction
from rerank_core.formula.parser import Parser
from rerank_core.formula.tree import Node

_REMEMBERED_CLIPS = 512


class Formula:
    """Gives each row a score. A row whose score is missing or undefined is unranked.

    A box is taken as it is: a field that it does not name may be anything, whatever range was declared.
    """

    def __init__(self, text: str, fields: tuple[str, ...], tree: Node) -> None:
        self.text = text
        self.fields = fields
        """The names that the formula uses, in order of first use."""
        self._tree = tree
        # A search clips the same boxes again after every answer that leaves its threshold alone.
        self._clip = lru_cache(_REMEMBERED_CLIPS)(partial(clip, tree))

    @classmethod
    def parse(cls, text: str, fields: Iterable[Field]) -> "Formula":
        """Read a formula over some fields, or raise FormulaError."""
        parser = Parser(text, [field.name for field in fields])
        tree = parser.parse()
        return cls(text, tuple(dict.fromkeys(parser.used)), tree)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def score(self, values: Mapping[str, float]) -> float | None:
        return self._tree.value(values)

    def scores(self, columns: Mapping[str, Column]) -> Column:
        """`score` for many rows at once, to the last bit. NaN stands for missing, and for unranked."""
        with np.errstate(all="ignore"):
            scores = self._tree.column(columns)
        return np.where(np.isfinite(scores), scores, np.nan)

    def bounds(self, box: Box) -> tuple[float, float] | None:
        """No score in the box lies outside these. None if no point of the box has a score."""
        return None if box.is_empty else self._tree.interval(box.spans)

    def clip(self, box: Box, threshold: float, fields: Mapping[str, Field]) -> Box | None:
        """A part of the box that holds all its points that score below the threshold; None if none do."""
        return self._clip(box, threshold, tuple(fields[name] for name in self.fields))

    def direction(self, name: str, box: Box) -> Direction:
        """Whether a higher value raises the score (1), lowers it (-1) or leaves it (0), all over the box.

        None if it may do either. Points without a score are not judged.
        """
        return self._tree.direction(name, box.spans)
