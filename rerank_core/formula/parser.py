"""Reads a score's text into a tree. The text is never run as Python.

sum     = product { ("+" | "-") product }
product = signed { ("*" | "/") signed }
signed  = ("+" | "-") signed | atom [ "^" signed ]
atom    = number | field | ("has" | "is") "(" quoted ")" | function "(" sum { "," sum } ")" | "(" sum ")"
"""

import contextlib
import difflib
import math
import unicodedata
from collections.abc import Collection, Iterable, Iterator

from rerank_core.fields import Field
from rerank_core.formula.errors import FormulaError
from rerank_core.formula.operations import (
    FUNCTIONS_OF_MANY,
    FUNCTIONS_OF_ONE,
    NEGATE,
    OPERATORS,
    SQUARE,
    Operation,
)
from rerank_core.formula.phrases import PHRASE_FUNCTIONS, phrase_name
from rerank_core.formula.slips import advice_at, split_number, warnings_about
from rerank_core.formula.tokens import Token, tokens_of
from rerank_core.formula.tree import Applied, Constant, Node, Variable
from rerank_core.offers import OFFER_NAMES, USUAL_PRICE
from rerank_core.sizes import SIZE_NAMES

MAX_DEPTH = 32
MAX_OPERATIONS = 200

FUNCTIONS = (*FUNCTIONS_OF_ONE, *FUNCTIONS_OF_MANY, "default", *PHRASE_FUNCTIONS)


class Parser:
    def __init__(self, text: str, fields: Iterable[Field]) -> None:
        self._text, self._tokens = text, tokens_of(text)
        self._fields = {field.name: field for field in fields}
        self._fields = {each.alias: each for each in self._fields.values() if each.alias} | self._fields
        self._names = list(dict.fromkeys([*self._fields, *SIZE_NAMES]))
        self._index = self._depth = self._operations = 0
        self.used: list[str] = []
        """The variables met, in order."""

    def parse_score(self) -> Node:
        first = self._next
        if first.kind == "end":
            raise self._error(f"The formula is empty. {self._offer()}", first)
        if first.text.lower() == "where" and first.text not in self._names:
            raise self._error("Say what to rank by first, as in price where rating >= 4.", first)
        return self._sum()

    def warnings(self) -> tuple[str, ...]:
        dates = [name for name, field in self._fields.items() if field.is_date]
        return tuple(dict.fromkeys(warnings_about(self._tokens, dates)))

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    def _take(self, *texts: str) -> Token | None:
        token = self._next
        if token.text not in texts:
            return None
        self._index += 1
        return token

    def _sum(self) -> Node:
        tree = self._product()
        while token := self._take("+", "-"):
            tree = self._apply(token, OPERATORS[token.text], tree, self._product())
        return tree

    def _product(self) -> Node:
        tree = self._signed()
        while token := self._take("*", "/"):
            tree = self._apply(token, OPERATORS[token.text], tree, self._signed())
        return tree

    def _signed(self) -> Node:
        with self._nested():
            if token := self._take("-"):
                return self._apply(token, NEGATE, self._signed())
            return self._signed() if self._take("+") else self._power()

    @contextlib.contextmanager
    def _nested(self) -> Iterator[None]:
        if self._depth > MAX_DEPTH:
            raise self._error(f"A formula may be nested at most {MAX_DEPTH} deep.", self._next)
        self._depth += 1
        yield
        self._depth -= 1

    def _power(self) -> Node:
        base = self._atom()
        if not (token := self._take("^")):
            return base
        exponent = self._signed()
        if exponent == Constant(2):
            return self._apply(token, SQUARE, base)
        return self._apply(token, OPERATORS["^"], base, exponent)

    def _atom(self) -> Node:
        token = self._next
        if self._take("("):
            tree = self._sum()
            self._close(token)
            return tree
        if token.kind == "quoted":
            raise self._error(f"To look for words, write has({token.text}).", token)
        if token.kind not in ("number", "name"):
            if advice := advice_at(self._tokens, self._index):
                raise self._error(advice, token)
            found = "the formula ends" if token.kind == "end" else f"found {token.text!r}"
            raise self._error(f"Expected a number, a field or '(' here, but {found}.", token)
        self._index += 1
        if token.kind == "number":
            return self._number(token)
        is_call = self._next.text == "(" and (token.text in FUNCTIONS or token.text not in self._names)
        return self._call(token) if is_call else self._field(token)

    def _number(self, token: Token) -> Node:
        if not math.isfinite(number := float(token.text)):
            raise self._error("This number is too large.", token)
        return Constant(number)

    def _field(self, token: Token) -> Node:
        # An accent may be a letter of its own, as in text that was copied on macOS.
        for name in (token.text, unicodedata.normalize("NFC", token.text)):
            if name in self._names or name in (*OFFER_NAMES, USUAL_PRICE):
                self.used.append(self._fields[name].name if name in self._fields else name)
                return Variable(self.used[-1])
        if token.text in FUNCTIONS:
            raise self._error(f"{token.text} is a function: write {token.text}(...).", token)
        raise self._unknown("field", token, self._names, self._offer())

    def _call(self, name: Token) -> Node:
        if name.text not in FUNCTIONS:
            raise self._unknown("function", name, FUNCTIONS, f"The functions are {', '.join(FUNCTIONS)}.")
        if name.text in PHRASE_FUNCTIONS:
            return self._phrase(name.text)
        start = self._index
        first, *others = self._arguments()
        if name.text not in FUNCTIONS_OF_MANY and len(others) > (name.text == "default"):
            for index in range(start, self._index):
                if advice := split_number(self._tokens, index):
                    raise self._error(advice, self._tokens[index])
        if name.text == "default":
            if len(others) != 1 or not isinstance(first, Variable) or first.fallback:
                raise self._error("default takes a field and a value, as in default(shipping, 0).", name)
            return Variable(first.name, others[0])
        if name.text in FUNCTIONS_OF_ONE:
            if others:
                raise self._error(f"{name.text} takes one value, not {len(others) + 1}.", name)
            return self._apply(name, FUNCTIONS_OF_ONE[name.text], first)
        if not others:
            raise self._error(f"{name.text} takes two values or more, with commas between them.", name)
        for other in others:
            first = self._apply(name, FUNCTIONS_OF_MANY[name.text], first, other)
        return first

    def _phrase(self, function: str) -> Node:
        opening, quoted = self._tokens[self._index : self._index + 2]
        name = phrase_name(function, quoted.text[1:-1]) if quoted.kind == "quoted" else None
        if name is None:
            example = "dark roast" if function == "has" else "olive oil"
            raise self._error(
                f'{function} takes words between quotes, as in {function}("{example}").', quoted
            )
        self._index += 2
        self._close(opening)
        self.used.append(name)
        return Variable(name)

    def _arguments(self) -> list[Node]:
        opening = self._next
        self._index += 1
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        self._close(opening)
        return arguments

    def _close(self, opening: Token) -> None:
        if self._next.kind == "end":
            raise self._error("This bracket is never closed.", opening)
        if not self._take(")"):
            raise self._unexpected()

    def _apply(self, token: Token, operation: Operation, *operands: Node) -> Node:
        tree = Applied(operation, operands)
        if all(isinstance(operand, Constant) for operand in operands):
            if (number := tree.value({})) is None:
                raise self._error("This has no value: it is undefined, or too large.", token)
            return Constant(number)
        self._count_operation(token)
        return tree

    def _count_operation(self, token: Token) -> None:
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise self._error(f"A formula may hold at most {MAX_OPERATIONS} operations.", token)

    def _unexpected(self) -> FormulaError:
        token = self._next
        if token.text == ")":
            return self._error("This bracket was never opened.", token)
        if advice := advice_at(self._tokens, self._index):
            return self._error(advice, token)
        if token.text == ",":
            return self._error("Unexpected comma. Write numbers as in 1200.5.", token)
        if token.kind == "sign" and token.text != "(":
            return self._error(f"{token.text!r} means nothing here. The operators are + - * / ^.", token)
        return self._error(f"Expected an operator, such as * or +, before {token.text!r}.", token)

    def _unknown(self, kind: str, token: Token, known: Collection[str], offer: str) -> FormulaError:
        meant = _closest(token.text, known)
        advice = f"Did you mean {meant!r}?" if meant else offer
        return FormulaError(f"There is no {kind} {token.text!r}. {advice}", self._text, token.position, meant)

    def _offer(self) -> str:
        return f"The fields are {', '.join(self._fields)}." if self._fields else "This site has no fields."

    def _error(self, message: str, token: Token) -> FormulaError:
        return FormulaError(message, self._text, token.position)


def _closest(word: str, known: Collection[str]) -> str | None:
    folded = {name.casefold(): name for name in known}
    word = word.casefold()
    alike = [name for name in folded if word == name] or [name for name in folded if word in name.split("_")]
    alike = alike or difflib.get_close_matches(word, folded, n=1)
    return folded[alike[0]] if alike else None
