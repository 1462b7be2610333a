"""Reads a whole formula: a score, and perhaps a condition.

formula    = sum [ "where" either ]
either     = both { "or" both }
both       = negated { "and" negated }
negated    = "not" negated | "(" either ")" | comparison
comparison = sum sign sum { sign sum } | field sign quoted | has | is

None of the four words is reserved, since a site's field may be called by any of them.
"""

from datetime import date
from typing import NamedTuple

from rerank_core.formula.conditions import COMPARISONS, And, Condition, Is, Not, Or, Relation
from rerank_core.formula.parser import Parser
from rerank_core.formula.phrases import is_phrase_name, is_thing_name
from rerank_core.formula.slips import advice_at
from rerank_core.formula.tokens import Token
from rerank_core.formula.tree import Constant, Node, Variable

_AFTER_A_NUMBER = (*COMPARISONS, "+", "-", "*", "/", "^")
_EPOCH = date(1970, 1, 1)


class Where(NamedTuple):
    condition: Condition
    text: str


class ConditionParser(Parser):
    def parse_formula(self) -> tuple[Node, Where | None]:
        score = self.parse_score()
        has_condition = self._take_word("where")
        text = self._text[self._next.position :].strip()
        condition = self._either() if has_condition else None
        if self._next.kind == "end":
            return score, Where(condition, text) if condition else None
        if condition is None and self._next.text in COMPARISONS:
            raise self._error("A comparison goes after where, as in price where rating >= 4.", self._next)
        if self._next.text not in self._names and (advice := advice_at(self._tokens, self._index)):
            raise self._error(advice, self._next)
        if condition is not None and (self._next.kind == "name" or self._next.text in (",", "&", "|")):
            raise self._error("Join conditions with and or or, and write numbers as in 4.5.", self._next)
        raise self._unexpected()

    def _take_word(self, word: str) -> Token | None:
        return self._take(self._next.text) if self._next.text.lower() == word else None

    def _either(self) -> Condition:
        condition = self._both()
        while token := self._take_word("or"):
            self._count_operation(token)
            condition = Or(condition, self._both())
        return condition

    def _both(self) -> Condition:
        condition = self._negated()
        while token := self._take_word("and"):
            self._count_operation(token)
            condition = And(condition, self._negated())
        return condition

    def _negated(self) -> Condition:
        token = self._next
        with self._nested():
            if not self._is_at_a_field() and self._take_word("not"):
                return Not(self._negated())
            if token.text == "(" and self._after_bracket().text not in _AFTER_A_NUMBER:
                self._take("(")
                condition = self._either()
                self._close(token)
                return condition
            return self._comparison()

    def _is_at_a_field(self) -> bool:
        return self._next.text in self._fields and self._tokens[self._index + 1].text in _AFTER_A_NUMBER

    def _after_bracket(self) -> Token:
        """The token after the bracket that opens here has closed.

        It tells `(a + b) > 1` from `(a > 1 or b > 1)`.
        """
        depth = 0
        for index in range(self._index, len(self._tokens) - 1):
            depth += {"(": 1, ")": -1}.get(self._tokens[index].text, 0)
            if depth == 0:
                return self._tokens[index + 1]
        return self._tokens[-1]

    def _comparison(self) -> Condition:
        left = self._sum()
        condition: Condition | None = None
        while sign := self._take(*COMPARISONS):  # as in 5 <= price <= 10
            self._count_operation(sign)
            right = self._quoted_value(left) if self._next.kind == "quoted" else self._sum()
            comparison = Relation(sign.text, left, right)
            condition, left = And(condition, comparison) if condition else comparison, right
        if condition:
            return condition
        if isinstance(left, Variable) and is_thing_name(left.name):
            return Is(left.name)
        if isinstance(left, Variable) and is_phrase_name(left.name):
            return Relation(">", left, Constant(0.5))
        raise self._error(f"Expected one of {' '.join(COMPARISONS)} here, as in rating >= 4.", self._next)

    def _quoted_value(self, compared: Node) -> Constant:
        """One of a choice's values, or a date, as the number that rows hold for it."""
        token, field = self._next, isinstance(compared, Variable) and self._fields.get(compared.name)
        text = token.text[1:-1].strip()
        self._take(token.text)
        if field and field.choices:
            folded = [choice.casefold() for choice in field.choices]
            if text.casefold() not in folded:
                raise self._error(f"{field.name} is one of {', '.join(field.choices)}.", token)
            return Constant(float(folded.index(text.casefold())))
        if field and field.is_date:
            try:
                return Constant(float((date.fromisoformat(text) - _EPOCH).days))
            except ValueError:
                raise self._error('Write a date as in "2024-12-31".', token) from None
        raise self._error(
            f'Only a choice or a date compares with a text. For words, write has("{text}").', token
        )
