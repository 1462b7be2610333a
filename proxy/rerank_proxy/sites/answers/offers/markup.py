"""The amounts in a row of HTML, with the features that their looks, words and names give them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from statistics import median

from selectolax.lexbor import LexborNode

from rerank_proxy.sites.answers.offers.arithmetic import note_arithmetic
from rerank_proxy.sites.answers.offers.holders import (
    BEYOND_A_PRICE,
    bare_numbers,
    caption_of,
    holders_in,
    is_named_price,
    money_in,
    named_prices_in,
    wrappers_of,
)
from rerank_proxy.sites.answers.offers.phrases import says
from rerank_proxy.sites.answers.parsing.elements import (
    ancestors,
    inside_row,
    label_of,
    names_of,
    text_of,
)
from rerank_proxy.sites.answers.parsing.visible_text import (
    amount_text,
    current_text,
    is_hidden,
    is_struck_within,
    striking_classes,
)
from rerank_proxy.sites.values.amounts.candidates import Candidate
from rerank_proxy.sites.values.amounts.roles import Stated, amounts_in, role_of_name, statement_of
from rerank_proxy.sites.values.names import is_named, name_parts, names_a_price
from rerank_proxy.sites.values.text import JOINT
from rerank_proxy.sites.values.words import words_in

_WORD = re.compile(r"[^\W\d]{2,}")
_COUNT = re.compile(r"(?<![\d.,])(?:[3-9]|[1-4]\d)(?= ?[^\W\d]| ?×)")
_HOLDS = re.compile(r"(?<![a-z])(?:has|with)[-_]")  # `with-list-price` is no list price
_BEFORE_PRICE = re.compile(r"(?<=[a-z]{3})(?=price)")  # as in `oldprice`
_POP_UP = re.compile(r"(?i)modal|pop-?up|quick[-_]?(?:view|shop|look)|tooltip")
# "Card" alone is the commonest name for a row, so it counts only as the kind of a price.
_CARD_PRICE = re.compile(r"(?i)price[-_]*card$|prices?(?:__|--)card[-_]?price$")
_NAMED_ROLES = {
    "former": "named_former",
    "regular": "named_regular",
    "member": "named_member",
    "net": "named_net",
}
_NEAR = 4  # steps up to the box that two prices share
_DEEPEST_SALE = 0.09  # of the former price. A smaller amount is something else.
_FEWEST_PAYMENTS, _MOST_PAYMENTS = 5, 400
_PLAINLY_ASKED = -12


@dataclass(frozen=True)
class MarkupAmounts:
    """How one site's rows write their amounts."""

    locale: str
    has_signs: bool = True
    """Prices have their currency beside them. A style sheet may draw it instead."""
    notices: frozenset[str] = frozenset()
    """Sentences that many rows repeat with the same amount and that no class calls a price."""
    misnomers: frozenset[str] = frozenset()
    """Classes that sound like a former price's, and are not here."""
    bare_place: str = ""
    """Where the price stands, if only its instalments have a currency."""
    usual_places: frozenset[str] = frozenset()
    unit_price_places: frozenset[str] = frozenset()

    @classmethod
    def of(cls, rows: Sequence[LexborNode], locale: str) -> "MarkupAmounts":
        signed = sum(bool(money_in(row)) for row in rows)
        has_signs = signed >= len(rows) / 2 or signed >= max(
            drawn_count(rows) / 8, sum(bool(named_prices_in(row)) for row in rows) / 2
        )
        style = cls(locale, has_signs)
        unnamed = (
            {text_of(node) for node in style._holders(row) if not is_named_price(node)} for row in rows
        )
        texts = Counter(text for each in unnamed for text in each)
        often = (text for text, count in texts.items() if count >= max(3, len(rows) / 4))
        style = replace(style, notices=frozenset(text for text in often if len(_WORD.findall(text)) >= 4))
        found = [style.candidates(row) for row in rows]
        places = Counter(place for each in found for place in {one.place for one in each})
        per_unit = Counter(one.place for each in found for one in each if one.has("per_measure"))
        return replace(
            style,
            misnomers=_misnomers(rows, found),
            unit_price_places=frozenset(
                at for at, count in per_unit.items() if count > max(2, places[at] / 2)
            ),
            bare_place=style._place_paid_off(rows, found),
            usual_places=frozenset(at for at, count in places.items() if count >= 0.7 * max(places.values())),
        )

    def candidates(self, row: LexborNode) -> list[Candidate]:
        holders = self._holders(row)
        if self.bare_place:
            holders += [node for node in bare_numbers(row) if _place_of(node, row) == self.bare_place][:1]
        found, counts, earlier = [], {}, Counter[str]()
        for node in holders:
            around = wrappers_of(node, row, holders)
            for each in self._in_holder(row, around):
                each.slot += str(earlier[each.place])
                each.note(pays_off=each.place == self.bare_place)
                each.note(
                    unit_price_place=each.place in self.unit_price_places and not each.has("per_measure")
                )
                counts[each] = list(map(int, _COUNT.findall(text_of(around[-1]))))
                found.append(each)
            earlier[_place_of(node, row)] += 1
        note_arithmetic(found, counts)
        return found

    def note_rivals(self, found: Sequence[Candidate]) -> None:
        """Of two that stand side by side, nobody pays the higher. One that stands apart is for a few."""
        best = max(each.score() for each in found)
        likeliest = [each for each in found if each.score() == best]
        for each in found:
            each.note(rare_place=each.place not in self.usual_places)
        leader = max(found, key=Candidate.score)
        beside = [
            each
            for each in likeliest
            if leader.has("misnamed") or _are_near(each, leader)
            if each.value >= _DEEPEST_SALE * leader.value
            if each.basis == leader.basis or not each.has("per_period")  # a week's rent is no reduced month's
        ]
        lowest = min(beside, key=lambda each: each.value, default=leader)
        lowest.note(undercuts=lowest is not leader)

    def _holders(self, row: LexborNode) -> list[LexborNode]:
        found = holders_in(row, money_in if self.has_signs else named_prices_in)
        return [node for node in found if not self.notices or text_of(node) not in self.notices]

    def _in_holder(self, row: LexborNode, around: Sequence[LexborNode]) -> Iterator[Candidate]:
        node, label = around[0], text_of(around[-1])
        striking, chain = striking_classes(node, {row.mem_id}), inside_row(node, row)
        is_misnamed = bool(striking) and striking <= self.misnomers
        is_struck = is_struck_within(node, {row.mem_id}) and not is_misnamed
        statement = statement_of(node.text(separator=JOINT) if is_struck else amount_text(node), self.locale)
        names = [name for each in around for name in names_of(each)] + [*label_of(chain)]
        roles = {role_of_name(_BEFORE_PRICE.sub(" ", _HOLDS.split(name)[0])) for name in names}
        roles -= {"", "current", "tax", *("former", "regular") * is_misnamed}  # tax may well be included
        spelt_out, caption = (
            " . ".join(" ".join(name_parts(name)) for name in names),
            caption_of(around[-1], row),
        )
        words = words_in(label)
        amounts = [each for each in statement.amounts if each.kind == "money"] or statement.amounts[:1]
        labelled = [self._with_label(amount, around) for amount in amounts]
        for position, each in enumerate(Candidate.in_text(labelled, _place_of(node, row))):
            each.node, each.slot = node, f"{statement.wording} {position} " * (len(amounts) > 1)
            each.note(**{_NAMED_ROLES.get(role, "named_aside"): 1 for role in roles})
            each.note(
                struck=is_struck,
                misnamed=is_misnamed,
                named_secondary=any(is_named("secondary", name) and names_a_price(name) for name in names),
                hidden=any(is_hidden(step) or _is_pop_up(step) for step in chain),
                unnamed="regular" not in roles and not any(map(is_named_price, chain)),
                unknown_label=any(
                    one.unknown_before or one.unknown_after for one in amounts_in(label, self.locale)
                ),
                # A class may also mark the price that stands beside a member's, so words add to it.
                needs_card=says("member", label)
                + (says("member_classes", spelt_out) or any(map(_CARD_PRICE.search, names))),
                card_icon=_has_card_icon(around[-1]),
                needs_quantity=says("quantity", label) or says("quantity", caption),
                needs_more=says("conditions", label) or says("classes", spelt_out),
                speaks_of_saving=any(word.means("saving") for word in words)
                and not any(word.means("price") for word in words),
                says_credit=says("credit", f"{label} . {spelt_out}"),
                says_tax=any(is_named("tax", text) for text in (label, *names)),
            )
            yield each

    def _with_label(self, amount: Stated, wrappers: Sequence[LexborNode]) -> Stated:
        """The amount as the widest text that explains it has it: `<b>2 €</b> / kg` is no plain 2 €."""
        for wrapper in reversed(wrappers[1:]):
            for wider in amounts_in(current_text(wrapper), self.locale):
                is_explained = wider.basis or wider.is_labelled or wider.is_bracketed or wider.is_open
                if wider.low == amount.low and (is_explained or wider.role != "current"):
                    return wider
        return amount

    def _place_paid_off(self, rows: Sequence[LexborNode], found: Sequence[Sequence[Candidate]]) -> str:
        """The place of the bare numbers that rise in step with the rows' instalments."""
        best = {at: max(each, key=Candidate.score) for at, each in enumerate(found) if each}
        payments = {
            at: each.value
            for at, each in best.items()
            if each.value and each.has("per_period", "says_credit")
        }
        if len(set(payments.values())) < 3 or 2 * len(payments) <= len(best):
            return ""
        terms: defaultdict[str, dict[int, float]] = defaultdict(dict)
        for at, payment in payments.items():
            for each in (one for node in bare_numbers(rows[at]) for one in self._in_holder(rows[at], [node])):
                if not each.has("struck"):
                    terms[each.place].setdefault(at, each.value / payment)
        for place, own in terms.items():
            usual = median(own.values())
            in_step = sum(0.8 * usual <= term <= 1.25 * usual for term in own.values())
            if _FEWEST_PAYMENTS <= usual <= _MOST_PAYMENTS and in_step >= 0.7 * len(payments):
                return place
        return ""


def drawn_count(rows: Sequence[LexborNode]) -> int:
    """Not counting the blanks that a script fills as they come into view."""
    return sum(bool(row.text(strip=True)) for row in rows)


def _misnomers(rows: Sequence[LexborNode], found: Sequence[Sequence[Candidate]]) -> frozenset[str]:
    """A former price has a lower one beside it. A class whose amount often has none marks no former price."""
    alone: defaultdict[str, float] = defaultdict(float)
    for row, each in zip(rows, found, strict=True):
        least = min((one.value for one in each if _is_plainly_asked(one, each)), default=math.inf)
        lower = (one for one in each if 0 < one.value < least)
        names = {name: one for one in lower if one.node for name in striking_classes(one.node, {row.mem_id})}
        for name, one in names.items():
            # Words beside it may say why there is no other, as "See price in cart" does.
            alone[name] += 0.4 if one.has("unknown_label") else 1
    return frozenset(name for name, count in alone.items() if count >= max(2, sum(map(bool, found)) / 5))


def _is_plainly_asked(amount: Candidate, found: Sequence[Candidate]) -> bool:
    """Whether little speaks against it. What all of a row's amounts have speaks against none of them."""
    shared = {name for name in amount.features if len(found) > 1 and all(each.has(name) for each in found)}
    return max(amount.score(), amount.without(shared - {"struck"}).score()) > _PLAINLY_ASKED


def _has_card_icon(label: LexborNode) -> bool:
    icons = (node for node in label.css("i, span, svg") if not text_of(node))
    return any(
        says("member_classes", " ".join(name_parts(name))) for node in icons for name in names_of(node)
    )


def _place_of(node: LexborNode, row: LexborNode) -> str:
    """The tags and first names of an element and its parent, without the numbers that differ by row."""
    inside = (each for each in (node, node.parent) if each and each.mem_id != row.mem_id)
    steps = (f"{each.tag}.{''.join(names_of(each)[:1])[:80]}" for each in inside)
    return re.sub(r"\d+", "", " ".join(steps))


def _are_near(one: Candidate, other: Candidate) -> bool:
    assert one.node and other.node, "both come from markup"
    ours, theirs = ([each, *islice(ancestors(each), _NEAR)] for each in (one.node, other.node))
    if one.place == other.place and ours[1].mem_id == theirs[1].mem_id:
        return True
    around = {above.mem_id for above in ours}
    shared = next((above for above in theirs if above.mem_id in around), None)
    return shared is not None and not shared.css_first(BEYOND_A_PRICE)


def _is_pop_up(node: LexborNode) -> bool:
    """A link or a button of that name only opens one."""
    is_named = node.tag not in ("a", "button", "span") and any(map(_POP_UP.search, names_of(node)))
    return is_named or node.tag == "dialog"
