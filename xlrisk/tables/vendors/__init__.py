"""Series as data vendors lay them out, rearranged to a column of dates and a column for each name."""

from collections.abc import Sequence

from xlrisk.tables.cells import Grid
from xlrisk.tables.vendors.long import from_long
from xlrisk.tables.vendors.stacked import from_stacked, turned
from xlrisk.tables.vendors.wide import Wide
from xlrisk.tables.vendors.words import PRICES


def as_wide(grid: Grid, wanted: Sequence[str] = PRICES) -> Wide:
    """A plain table stays as it is. Of several fields for one name, the first among `wanted` is taken."""
    return from_long(grid, wanted) or from_stacked(turned(grid), wanted)
