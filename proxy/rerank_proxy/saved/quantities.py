"""How much of a thing is wanted: "2 kg", "4 pints", "12" or "3 packs"."""

import re
from typing import NamedTuple

from rerank_core.sizes.units import pack_units, unit_symbols

PACKS, PIECES = "packs", "pieces"

_MOST = 100_000
_COUNTERS = {
    PACKS: """pack packs packet packets pk box boxes tin tins can cans jar jars bottle bottles bag bags carton
        cartons tub tubs pot pots loaf loaves block blocks bunch bunches punnet punnets packung packungen dose
        dosen flasche flaschen paquet paquets boîte boîtes bouteille bouteilles paquete paquetes lata latas
        botella botellas pacco pacchi bottiglia bottiglie pak pakken blik blikken fles flessen""",
    PIECES: "piece pieces pc pcs ct count stück stk pièces piezas unidades pezzi stuks",
}
UNITS = {
    **{text.lower(): unit.lower() for text, unit in unit_symbols().items() if unit.lower() in pack_units("")},
    **dict.fromkeys(("pt", "pts"), "pint"),
    **{text: unit for unit, texts in _COUNTERS.items() for text in texts.split()},
}
"""The unit that each spelling stands for."""
_SPELT = {"pint": "pints", "quart": "quarts", "tb": "TB", "gb": "GB", "mb": "MB"}
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class WantedAmount(NamedTuple):
    number: float
    unit: str = ""
    """One of `UNITS`. A bare number may count pieces, as with eggs, or packs, as with butter."""

    def __str__(self) -> str:
        unit = _SPELT.get(self.unit, self.unit)
        return f"{self.number:g} {unit.removesuffix('s') if self.number == 1 else unit}".strip()

    @classmethod
    def of(cls, number: float, unit: str = "") -> "WantedAmount":
        """Raises ValueError for one that nobody could buy."""
        if not 0.001 <= number <= _MOST:
            raise ValueError(f"an amount must be above 0, and {_MOST:,} at most")
        if unit in ("", PACKS, PIECES) and number % 1:
            raise ValueError(f"{number:g} needs a unit, such as kg or l")
        return cls(number, unit)

    @classmethod
    def parse(cls, text: str) -> "WantedAmount":
        """Read a number and its unit. Raises ValueError."""
        found = re.fullmatch(r"[x×]?\s*(\d+(?:[.,]\d+)?)\s*(.*)", text.strip().lower())
        if not found or (found[2] and found[2] not in UNITS):
            raise ValueError(f"“{text}” is not an amount, such as 2kg, 1.5l, 12 or “3 packs”")
        return cls.of(number_in(found[1]), UNITS.get(found[2], ""))

    def size(self, locale: str) -> tuple[str, float] | None:
        """The name of a pack's size, and how much of it this is in a locale. None for a count."""
        unit = pack_units(locale.replace("-", "_").partition("_")[2].lower()).get(self.unit)
        return (unit.name, self.number * unit.factor) if unit else None


def number_in(text: str) -> float:
    """A comma is a decimal point, but for that of "1,000"."""
    return float(text.replace(",", "" if _THOUSANDS.fullmatch(text) else "."))
