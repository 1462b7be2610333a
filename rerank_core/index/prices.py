"""A product's prices over time, as far as they were seen. Nothing is assumed of the days between visits.

A step is a change that the shop made. Two other things can make a price differ, and are kept out:

- Another way of reading it. That is a correction, unless the two ways agree on most products of its kind.
- Another visitor. A price that only the user's session was shown moves to the account's trail, once a guest
  is shown another.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from statistics import median_low
from typing import Literal, NamedTuple

Size = tuple[str, float]
"""A measure such as "kg", and how much of it a pack holds."""

ENOUGH_VISITS = 3
"""With fewer earlier days than this, no price is called usual, or the lowest."""
_USUAL_DAYS = 180
_REVISION_DAYS = 14
_MOST_STEPS = 500
_VISIT_SECONDS = 3600
_SLIPS_OF_SCALE = (100, 1000)
_ROUNDING = 0.006


def day_of(at: float) -> int:
    """The user's own calendar day, as `date.toordinal` counts it."""
    return date.fromtimestamp(at).toordinal()


class Product(NamedTuple):
    """Whose prices they are. Prices in another currency, or for an account, have a trail of their own."""

    site: str
    id: str
    currency: str = ""
    signed_in: bool = False


class Sighting(NamedTuple):
    product: Product
    time: float
    price: float | None
    """None only says that the row is now read under this `revision`."""
    title: str = ""
    link: str = ""
    sold_out: bool = False
    size: Size | None = None
    profile: str = ""
    revision: str = ""
    """This and `profile` are the scope's. They say how the row was read."""
    reading: str = ""
    """A digest of just those keys of the profile that choose the price."""
    lookalikes: tuple[float, ...] = ()
    """The row's amounts that could be mistaken for its price, such as a member's or that of a kg."""
    kind: tuple[str, ...] = ()
    """Which other prices the row shows. A misreading of one row is likely to be one of all its kind."""
    is_correction: bool = False
    """Other rows show that any earlier reading of it was wrong."""
    seen_by: Literal["guest", "session", "witness"] = "guest"
    """A session may be signed in. A witness is a guest who repeats what a session has just asked."""


class Step(NamedTuple):
    """An offer, from when it was first seen."""

    time: int
    price: float
    sold_out: bool
    size: Size | None
    days: tuple[int, ...]
    """Each day on which it was seen, in order."""
    is_public: bool = True
    """A guest was shown it, and not only the user's session."""


Steps = tuple[Step, ...]


@dataclass(frozen=True)
class Trail:
    product: Product
    title: str = ""
    link: str = ""
    steps: Steps = ()
    """The oldest first."""
    profile: str = ""
    revision: str = ""
    reading: str = ""
    shelved: Steps = ()
    """What was read in another way, and the present one contradicts. It comes back if this one is mended."""

    def after(self, seen: Sighting) -> "Trail":
        """The trail with one more sighting, which adds a step only if the offer has changed."""
        steps, shelved = self.steps, self.shelved
        if seen.revision not in ("", self.revision):  # the site has shown that this visit's rows were misread
            steps = _before_visit(steps, seen.time)
        if seen.price is None:
            return replace(self, steps=steps, revision=seen.revision)
        if self._is_read_worse(seen):
            return self
        if own := self.sessions_own(seen):
            steps = _joined([step for step in steps if step not in own])
        elif self.is_read_otherwise(seen) and _is_misread(steps, seen, seen.price):
            was_right = seen.price in (step.price for step in shelved)
            is_mended = was_right or not _is_misread(shelved, seen, seen.price)
            steps, shelved = shelved if is_mended else (), steps
        steps = _extended(steps, seen, seen.price)[-_MOST_STEPS:]
        how = seen.profile, seen.revision, seen.reading
        return Trail(seen.product, seen.title, seen.link, steps, *how, shelved)

    def is_read_otherwise(self, seen: Sighting) -> bool:
        """Prices that were not read from a page, as the demo's past was not, go with any reading."""
        return self.reading not in ("", seen.reading)

    def sessions_own(self, seen: Sighting) -> Steps:
        """The steps that a guest's sighting shows to have been prices for the user's session alone."""
        if seen.seen_by == "session" or not self.steps or seen.price in (None, self.steps[-1].price):
            return ()
        if self.steps[-1].is_public or self.is_read_otherwise(seen) or seen.revision != self.revision:
            return ()
        *earlier, last = self.steps
        public = [step.price for step in earlier if step.is_public]
        is_back = public[-1:] == [seen.price]
        if last.days[-1] == day_of(seen.time):  # members pay less, so a guest who pays less has seen a fall
            is_own = seen.seen_by == "witness" or is_back or (seen.price or 0) > last.price
        else:  # one offer may have come and gone between a guest's visits, but not the same one twice
            is_own = is_back and last.price not in public and last.price in (step.price for step in earlier)
        own = (step for step in earlier if not step.is_public and step.price not in (seen.price, *public))
        return (*own, last) if is_own else ()

    def taking(self, steps: Steps, source: "Trail") -> "Trail":
        """With steps from another trail of the same product."""
        joined = _joined(sorted((*self.steps, *steps), key=lambda step: step.time))
        return replace(source, product=self.product, steps=joined, shelved=self.shelved)

    def _is_read_worse(self, seen: Sighting) -> bool:
        """Whether another price may only be the misreading that a recent visit had to revise."""
        if not (self.steps and self.revision) or (seen.profile, seen.revision) != (self.profile, ""):
            return False
        last = self.steps[-1]
        return seen.price != last.price and day_of(seen.time) - last.days[-1] <= _REVISION_DAYS

    def since(self, cut: float) -> "Trail":
        """Without what was seen before a time."""
        return replace(self, steps=_since(self.steps, cut), shelved=_since(self.shelved, cut))

    def visits(self, first_day: int = 0) -> list[tuple[int, float]]:
        """Each day on which the present pack could be bought, and its price, the oldest first."""
        steps = (step for step in self.steps if not step.sold_out and step.size in (None, self.size))
        return [(day, step.price) for step in steps for day in step.days if day >= first_day]

    @property
    def size(self) -> Size | None:
        return self.steps[-1].size if self.steps else None

    def usual_price(self, today: int) -> float | None:
        """The median over half a year's visits. Today's do not count, so no search moves it."""
        prices = {day: price for day, price in self.visits(today - _USUAL_DAYS) if day < today}
        return median_low(prices.values()) if len(prices) >= ENOUGH_VISITS else None


def with_corrections(sightings: Sequence[Sighting], trails: Sequence[Trail]) -> list[Sighting]:
    """Mark the sightings of each kind of row on which a new reading mostly differs from the one before.

    Each has its trail in `trails`. Prices that have held still confirm the old reading, and then those that
    differ have really changed.
    """
    pairs = [
        (seen, trail) for seen, trail in zip(sightings, trails, strict=True) if trail.steps and seen.price
    ]
    days = (trail.steps[-1].days[-1] for seen, trail in pairs if trail.is_read_otherwise(seen))
    if (last_day := max(days, default=None)) is None:
        return list(sightings)
    against = Counter[object]()
    for seen, trail in pairs:
        if trail.is_read_otherwise(seen):
            against[_peers(seen)] += 1 if trail.steps[-1].price != seen.price else -1
        elif trail.steps[0].days[0] <= last_day:  # an earlier page has found that the two agree
            against[_peers(seen)] -= 1
        elif trail.shelved:
            against[_peers(seen)] += 1
    return [seen._replace(is_correction=against[_peers(seen)] > 0) for seen in sightings]


def _peers(seen: Sighting) -> object:
    return seen.product.site, seen.reading, seen.kind


def _extended(steps: Steps, seen: Sighting, price: float) -> Steps:
    at, today = int(seen.time), day_of(seen.time)
    if steps and steps[-1].days[-1] > today:  # the clock has gone back
        steps = tuple(
            step._replace(time=min(step.time, at), days=tuple(sorted({min(day, today) for day in step.days})))
            for step in steps
        )
    is_public = seen.seen_by != "session"
    if not steps:
        return (Step(at, price, seen.sold_out, seen.size, (today,), is_public),)
    size = seen.size or steps[-1].size
    new = Step(max(at, steps[-1].time), price, seen.sold_out, size, (today,), is_public)
    return (*steps[:-1], *_joined([steps[-1], new]))


def _joined(steps: Sequence[Step]) -> Steps:
    """Neighbours with the same offer become one step."""
    joined = list(steps[:1])
    for step in steps[1:]:
        last = joined[-1]
        if (step.price, step.sold_out, step.size) == (last.price, last.sold_out, last.size or step.size):
            days, is_public = tuple(sorted({*last.days, *step.days})), last.is_public or step.is_public
            joined[-1] = last._replace(size=step.size, days=days, is_public=is_public)
        else:
            joined.append(step)
    return tuple(joined)


def _before_visit(steps: Steps, now: float) -> Steps:
    earlier = (step for step in steps if step.time < now - _VISIT_SECONDS)
    return tuple(
        step._replace(days=tuple(day for day in step.days if day != day_of(now)) or step.days)
        for step in earlier
    )


def _is_misread(steps: Steps, seen: Sighting, price: float) -> bool:
    """Whether one offer was more likely read in two ways than changed by the shop."""
    if not steps or (old := steps[-1].price) == price:
        return False
    is_scale = min(old, price) > 0 and round(max(old, price) / min(old, price), -2) in _SLIPS_OF_SCALE
    is_lookalike = any(abs(old - amount) < _ROUNDING for amount in seen.lookalikes)
    return seen.is_correction or is_scale or is_lookalike or day_of(seen.time) - steps[-1].days[-1] <= 1


def _since(steps: Steps, cut: float) -> Steps:
    """A day's visits have no times, so those of the day that is cut go too."""
    last_day, kept = day_of(max(cut, 2 * 86400)), []
    for step in steps:
        if step.time >= cut:
            kept.append(step)
        elif days := tuple(day for day in step.days if day > last_day):
            start = datetime.fromordinal(days[0]).timestamp()
            kept.append(step._replace(time=int(start), days=days))
    return tuple(kept)
