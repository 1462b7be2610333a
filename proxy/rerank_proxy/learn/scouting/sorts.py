"""What each order on offer really does to the main field, whatever its label says."""

import functools

from rerank_core import Sort
from rerank_core.order import Direction
from rerank_proxy.learn import vocabulary
from rerank_proxy.learn.confirming.proposals import Proposal, Proposals, is_borne_out, plain_query
from rerank_proxy.learn.confirming.scout import Scout
from rerank_proxy.learn.draft import Draft
from rerank_proxy.learn.platforms import common_spellings
from rerank_proxy.learn.requests.orders import order_of
from rerank_proxy.learn.requests.structure import with_segments

_MOST_UNKNOWN_ORDERS = 4


async def _orders(way: Direction, back: Direction, scout: Scout, draft: Draft) -> Proposals:
    """Orders that are not understood come last. For a falling one they count only if the rising was such."""
    name = draft.price_name or next(iter(draft.fields))
    own = draft.fields[name].sorts

    def sorted_by(text: str, direction: Direction) -> Proposal:
        attempt = draft.copy()
        attempt.fields[name].sorts = {key: each for key, each in own.items() if each != text} | {
            direction: text
        }
        attempt.change_search(path=with_segments(draft.frame.search, [text]).path)
        return Proposal(attempt, [plain_query(scout, draft, sort=Sort(name, direction))])

    opposite = own[back] if back in own and await is_borne_out(scout, sorted_by(own[back], back)) else ""
    meant = [own.get(way), *own.values(), *(draft.leads.sorts if draft.price_name else ())]
    if (
        draft.price_name
        and not any(meant)
        and not draft.unknown_orders
        and draft.frame.search.method == "GET"
    ):
        meant += common_spellings().sorts * (way == "asc")  # a menu that a script draws shows no address
    meant.append(opposite and vocabulary.other_direction(opposite))
    unknown = draft.unknown_orders[:_MOST_UNKNOWN_ORDERS] * (way == "asc" or opposite in draft.unknown_orders)
    for text in dict.fromkeys(text for text in (*meant, *unknown) if text and text != opposite):
        proposal = sorted_by(text, way)
        table = await scout.answer(proposal.draft.profile, proposal.queries[0])
        # A page that is in that order anyway cannot show that the site knows a sort which it does not offer.
        if not table or (
            draft.ids(table) == draft.ids(scout.plain) and text not in own.values() and not opposite
        ):
            continue
        if text in meant:
            yield proposal
        elif order := order_of(
            table, list(columns := {each.column: each for each in draft.fields.values()}), ""
        ):
            if order[0] == draft.fields[name].column:
                yield proposal
            else:
                columns[order[0]].sorts.setdefault(order[1], text)
                scout.keep(table)


rising = functools.partial(_orders, "asc", "desc")
falling = functools.partial(_orders, "desc", "asc")
