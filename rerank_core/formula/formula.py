"""A formula, and the questions that a search asks of it."""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from rerank_core.box import Box
from rerank_core.fields import Field
from rerank_core.formula.clip import clip
from rerank_core.formula.condition_parser import ConditionParser, Where
from rerank_core.formula.conditions import Conditional
from rerank_core.formula.deals import with_deals
from rerank_core.formula.headline import Headline, headline_of, names_in, without_phrases
from rerank_core.formula.operations import Column, Direction
from rerank_core.formula.tree import Node
from rerank_core.offers import IN_STOCK, is_sold_out
from rerank_core.query import Row

_REMEMBERED_CLIPS = 512


class Formula:
    """Gives each row a score. A row whose score is missing or undefined is unranked, and so is one that
    fails the condition.

    A box is taken as it is: a field that it does not name may be anything, whatever range was declared.
    """

    def __init__(
        self,
        text: str,
        fields: tuple[str, ...],
        tree: Node,
        where: Where | None = None,
        hidden: Collection[str] = (),
        warnings: tuple[str, ...] = (),
        deals: tuple[str, ...] = (),
    ) -> None:
        self.text = text
        self.fields = tuple(dict.fromkeys((*fields, *deals)))
        """The names that the formula uses, in order of first use. Each `has` or `is` counts as one."""
        self.hidden = frozenset(hidden)
        """The ids of rows that are left out as if they failed the condition."""
        self.warnings = warnings
        """Where the text may not mean what was meant, as in `max(carat, 0,5)`."""
        self.deals = deals
        """The lower prices, such as `member_price`, that stand in for `price` in the score."""
        self._written, self._where, self._condition = tree, where, where.condition if where else None
        self._score = with_deals(tree, deals)
        self._tree = Conditional(self._score, where.condition) if where else self._score
        # A search clips the same boxes again after every answer that leaves its threshold alone.
        self._clip = lru_cache(_REMEMBERED_CLIPS)(partial(clip, self._tree))

    @classmethod
    def parse(cls, text: str, fields: Iterable[Field]) -> "Formula":
        """Read a formula over some fields, or raise FormulaError."""
        parser = ConditionParser(text, fields)
        tree, where = parser.parse_formula()
        return cls(text, tuple(dict.fromkeys(parser.used)), tree, where, warnings=parser.warnings())

    def hiding(self, row_ids: Collection[str]) -> "Formula":
        """The same formula, under which these rows are left out."""
        return Formula(self.text, self.fields, self._written, self._where, row_ids, self.warnings, self.deals)

    def paying(self, deals: Iterable[str]) -> "Formula":
        """The same formula for a shopper who gets these of the `DEAL_NAMES`, wherever a row has them."""
        used = tuple(deals) if "price" in self.score_fields else ()
        return Formula(self.text, self.fields, self._written, self._where, self.hidden, self.warnings, used)

    @property
    def meaning(self) -> tuple[str, ...]:
        """A key that is the same for two formulas that score alike, whatever they hide."""
        return self.text, *self.deals

    @property
    def minds_stock(self) -> bool:
        """Whether a row that is sold out fails the condition. It does unless the formula names `in_stock`."""
        return IN_STOCK not in self.fields

    def leaves_out(self, row: Row) -> bool:
        """Whether a row is ruled out whatever the condition says: it is hidden, or sold out."""
        return row.id in self.hidden or (self.minds_stock and is_sold_out(row))

    @property
    def has_condition(self) -> bool:
        return self._condition is not None

    @property
    def limits(self) -> Box:
        """A box outside which no row passes the condition."""
        return self._condition.limits if self._condition else Box()

    @property
    def condition_text(self) -> str:
        return self._where.text if self._where else ""

    @property
    def score_text(self) -> str:
        """What stands before `where`."""
        text = self.text.strip()
        return text[: -len(self._where.text)].rstrip()[: -len("where")].rstrip() if self._where else text

    @property
    def score_fields(self) -> tuple[str, ...]:
        """Those of `fields` that stand before the condition."""
        return tuple(dict.fromkeys(names_in(self._written)))

    @property
    def base(self) -> Node:
        """The score without its condition and preferred words, which do not change what a row costs."""
        return without_phrases(self._written)

    @property
    def headline(self) -> Headline | None:
        return headline_of(self.base)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def score(self, values: Mapping[str, float]) -> float | None:
        if self._condition and not self.passes(
            {name: np.array(values.get(name), float) for name in self.fields}
        ):
            return None
        return self._score.value(values)

    def passes(self, columns: Mapping[str, Column]) -> NDArray[np.bool_]:
        """Which rows meet the condition."""
        with np.errstate(all="ignore"):
            return self._condition.truth(columns).true if self._condition else np.array(True)

    def scores(self, columns: Mapping[str, Column]) -> Column:
        """Score many rows at once, to the last bit as `score` does. NaN stands for missing or unranked."""
        return _scores(self._tree, columns)

    def bare_scores(self, columns: Mapping[str, Column]) -> Column:
        """`scores` as if there were no condition."""
        return _scores(self._score, columns)

    def bounds(self, box: Box) -> tuple[float, float] | None:
        """The least and the most that a point of the box may score. None if no point has a score."""
        return None if box.is_empty else self._tree.interval(box.spans)

    def clip(self, box: Box, threshold: float, fields: Mapping[str, Field]) -> Box | None:
        """A part of the box that holds all its points that score below the threshold; None if none do."""
        return self._clip(box, threshold, tuple(fields[name] for name in self.fields))

    def direction(self, name: str, box: Box) -> Direction:
        """Whether a higher value raises the score (1), lowers it (-1) or leaves it (0), all over the box.

        None if it may do either. Points without a score are not judged.
        """
        return self._tree.direction(name, box.spans)


def _scores(tree: Node | Conditional, columns: Mapping[str, Column]) -> Column:
    with np.errstate(all="ignore"):
        scores = tree.column(columns)
    return np.where(np.isfinite(scores), scores, np.nan)
