"""Turns the rows of a search into sightings of prices, and finds their trails again."""

import time
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from rerank_core import Page, Query, Row
from rerank_core.derived import sizes_of
from rerank_core.index.prices import Product, Sighting, Size, Trail, day_of, with_corrections
from rerank_core.index.rows import Rows
from rerank_core.index.store import Store
from rerank_core.offers import DEAL_NAMES, FORMER_PRICE, is_sold_out
from rerank_core.sizes import SIZE_NAMES
from rerank_proxy.sites import SearchRequest
from rerank_proxy.sites.format.schema import Profile
from rerank_proxy.sites.requests.scopes import digest, is_signed_in
from rerank_proxy.sites.values.units import currency_meant

_DECIMALS = 6
_HIGHEST = 1e12
_DIGEST_LETTERS = 8
_OTHER_PRICES = (FORMER_PRICE, *DEAL_NAMES)


class Till:
    """The prices of one search. For the worker thread.

    Any session may be signed in, whatever its cookies are called. So the first page on which the user's
    session sees a price change is `doubted`, until a guest has been shown the same or has not.
    """

    def __init__(self, store: Store, request: SearchRequest) -> None:
        self._store, self._request = store, request
        self.doubted: deque[Query] = deque()
        """What a guest should ask, for `hear_witness`."""
        self._has_own_prices: bool | None = True if is_signed_in(request.request) else None

    def note(self, query: Query, page: Page, known: Rows, fresh_after: float, in_session: bool) -> Page:
        """Note a page's prices. Returns the page with each row's usual price.

        A row that is fresh among the `known` keeps the one that it has, since a proof may rest on that.
        `in_session` says that the rows were asked for in a session of the user's.
        """
        rows = _priced(page)
        public, own = self._trails(rows)
        if in_session and self._has_own_prices is None:
            self._weigh_changes(query, zip(rows, public, own, strict=True))
        trails = own if in_session and self._has_own_prices else public
        sightings = self._sightings(rows, trails, "session" if in_session else "guest")
        self._store.note_prices(sightings)
        usual = {
            seen.product.id: trail.after(seen).usual_price(day_of(seen.time))
            for seen, trail in zip(with_corrections(sightings, trails), trails, strict=True)
            if trail.steps
        }

        def with_usual(row: Row) -> Row:
            old = known.get(row.id)
            price = old.row.usual_price if old and old.at >= fresh_after else usual.get(row.id)
            return row if price is None else replace(row, usual_price=price)

        return replace(page, rows=[*map(with_usual, page.rows)], unclear=[*map(with_usual, page.unclear)])

    def hear_witness(self, page: Page) -> None:
        """Note what a guest was shown for a doubted query. If that is the same, no other is doubted."""
        self._store.note_prices(())  # the doubted page's may still be waiting to be saved
        rows = _priced(page)
        trails, _ = self._trails(rows)
        sightings = self._sightings(rows, trails, "witness")
        self._has_own_prices = self._has_own_prices or any(map(Trail.sessions_own, trails, sightings))
        self._store.note_prices(sightings)
        if not self._has_own_prices:
            self.doubted.clear()

    def do_without_witness(self) -> None:
        """No guest can be asked, so the changes stand until one happens to see otherwise."""
        self._has_own_prices = bool(self._has_own_prices)
        self.doubted.clear()

    def take_back(self, row_ids: Iterable[str]) -> None:
        """These rows were misread in this visit, before the search's present revision."""
        now, revision = time.time(), self._request.scope.visitor.revision[:_DIGEST_LETTERS]
        products = self._products(row_ids)
        self._store.note_prices(Sighting(product, now, None, revision=revision) for product in products)

    def trails(self, rows: Sequence[Row]) -> dict[str, Trail]:
        """By id, those that end in the price which the row shows: the account's or a guest's, if longer."""
        found = {}
        for row, *trails in zip(rows, *self._trails(rows), strict=True):
            if fitting := [trail for trail in trails if _ends_in(trail, row)]:
                found[row.id] = max(fitting, key=lambda trail: sum(len(step.days) for step in trail.steps))
        return found

    def _weigh_changes(self, query: Query, rows: Iterable[tuple[Row, Trail, Trail]]) -> None:
        """A price that is known to be the account's tells who is looking. Any other change is doubted."""
        changed = [(row, own) for row, public, own in rows if public.steps and not _ends_in(public, row)]
        if any(_ends_in(own, row) for row, own in changed):
            self._has_own_prices = True
        elif changed:
            self.doubted.append(query)

    def _products(self, row_ids: Iterable[str]) -> list[Product]:
        """Two for each row: as a guest is shown it, and as an account is."""
        catalog, scope = self._request.catalog, self._request.scope
        price = catalog.by_name.get("price")
        unit = (price.unit if price else "") or next(iter(scope.visitor.currencies), "")
        currency = currency_meant(unit, catalog.locale) or unit
        return [Product(scope.site, id, currency, signed_in) for id in row_ids for signed_in in (False, True)]

    def _trails(self, rows: Iterable[Row]) -> tuple[list[Trail], list[Trail]]:
        """A guest's and an account's, in one look at the disk."""
        trails = self._store.trails(self._products(row.id for row in rows))
        return trails[::2], trails[1::2]

    def _sightings(
        self, rows: Sequence[Row], trails: Sequence[Trail], seen_by: Literal["guest", "session", "witness"]
    ) -> list[Sighting]:
        now, scope, reading = time.time(), self._request.scope, reading_of(self._request.profile)

        def sighting(row: Row, trail: Trail) -> Sighting:
            # A title is not read twice, so a release that reads sizes better shrinks no pack.
            is_as_before = trail.steps and trail.title == row.title and not row.sizes
            size = trail.size if is_as_before else self._size(row)
            return Sighting(
                trail.product,
                now,
                _price(row),
                row.title,
                row.link,
                is_sold_out(row),
                size,
                scope.profile[:_DIGEST_LETTERS],
                scope.visitor.revision[:_DIGEST_LETTERS],
                reading,
                _lookalikes(row, size),
                tuple(name for name in _OTHER_PRICES if name in row.values),
                seen_by=seen_by,
            )

        return [*map(sighting, rows, trails)]

    def _size(self, row: Row) -> Size | None:
        sizes = sizes_of(row, self._request.catalog.locale)
        fit = (name for name in SIZE_NAMES if 0 < sizes.get(name, 0) < _HIGHEST)
        return next(((name, round(sizes[name], _DECIMALS)) for name in fit), None)


def reading_of(profile: Profile) -> str:
    """A digest of the keys that choose a row's price. Most of what is learnt anew leaves them as they are."""
    specs = (profile.fields[name] for name in ("price", *_OTHER_PRICES) if name in profile.fields)
    keys = [(spec.value, spec.locale, spec.scale, spec.former) for spec in specs]
    return digest(profile.locale, keys)[:_DIGEST_LETTERS]


def _priced(page: Page) -> list[Row]:
    return list({row.id: row for row in (*page.unclear, *page.rows) if _price(row)}.values())


def _ends_in(trail: Trail, row: Row) -> bool:
    return bool(trail.steps) and trail.steps[-1].price == _price(row)


def _lookalikes(row: Row, size: Size | None) -> tuple[float, ...]:
    """The deals, the top of a range, and the price of a whole measure or of a tenth, as of 100 g."""
    amounts = [*(row.values.get(name) for name in DEAL_NAMES), row.highs.get("price")]
    if size and size[1]:
        amounts += [row.values["price"] / size[1] / part for part in (1, 10)]
    return tuple(filter(None, amounts))


def _price(row: Row) -> float | None:
    """Shops write 0 where they have no price."""
    price = round(row.values.get("price", 0), _DECIMALS)
    return price if 0 < price < _HIGHEST else None
