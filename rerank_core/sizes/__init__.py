"""Pack sizes, read from product titles, and the units of measure that values share with them."""

from rerank_core.sizes.plausibility import implausible
from rerank_core.sizes.scanner import Quantity, Scanner
from rerank_core.sizes.titles import SIZE_NAMES, is_only_size, read_sizes
from rerank_core.sizes.units import Unit, unit_symbols, units

__all__ = [
    "SIZE_NAMES",
    "Quantity",
    "Scanner",
    "Unit",
    "implausible",
    "is_only_size",
    "read_sizes",
    "unit_symbols",
    "units",
]
