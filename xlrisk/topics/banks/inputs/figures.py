"""A bank's figures where the table may give a ratio in place of an amount."""

from dataclasses import replace

import numpy as np

from xlrisk.errors import warn
from xlrisk.models.arrays import Floats, named
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number

# Two figures for one thing may differ by this much, relatively, because returns are rounded.
AGREEMENT = 0.01

LARGE_RATIO = Number(fraction=True, large=True)


def read_ratio(table: Table, name: str, kind: Number = LARGE_RATIO, usual: float = 3.0) -> Floats:
    """A ratio with no upper bound: one bank's may be 400%. If most are above `usual`, percent signs are missing."""
    values = table.numbers(name, kind)
    is_plain = np.array(["%" not in str(cell) for cell in table.cells(name)])
    as_typed = table.figures(name) == values  # and so not read as percent from the header
    doubtful = is_plain & as_typed & (np.abs(values) > usual)
    if 2 * doubtful.sum() > len(values) or 2 * (doubtful & (np.abs(values) > 3 * usual)).sum() >= len(values):
        for index in np.flatnonzero(doubtful).tolist():
            table.value(index, name, replace(kind, low=max(kind.low, -usual), high=usual))
    elif doubtful.any():
        banks = named(table.texts("bank"), doubtful)
        warn(f"{table.grid.source}: {name} is above {usual:.0%} for {banks}; it is read as a fraction.")
    return values


def compare_ratio(table: Table, name: str, worked_out: Floats, formula: str, used: str) -> None:
    """A ratio beside its amounts is only compared with them, so its faults stop nothing."""
    if table.has(name):
        given = Table(table.grid, "bank").numbers(name, LARGE_RATIO)
        differs = np.abs(given - worked_out) > AGREEMENT * np.maximum(np.abs(given), 0.1)
        if differs.any():
            banks = named(table.texts("bank"), differs)
            warn(f"{table.grid.source}: {name} is not {formula} for {banks}; {used} is used.")
