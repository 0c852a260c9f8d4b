"""Credit over GDP, by quarter."""

from itertools import pairwise

import numpy as np
import pandas as pd

from xlrisk.tables.cells import Grid
from xlrisk.tables.periods import FREQUENCIES, label, read_periods
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number

_SLIP = 10


def read_credit(grid: Grid) -> pd.Series:
    """Oldest first, and without a gap."""
    with Table(grid, "date") as table:
        table.require("credit_to_gdp")
        values, periods = table.numbers("credit_to_gdp", Number(low=0)), read_periods(table, table.column("date"), 3)
        if periods.months not in (0, 3):
            table.flag(None, "date", f"there is a row for each {FREQUENCIES[periods.months]}, and quarters are needed")
            table.raise_problems()
        table.flag_repeats(periods.numbers.tolist(), "date", "this quarter")
        order = np.argsort(periods.numbers)
        for before, at in pairwise(order):
            if periods.numbers[at] > (following := periods.numbers[before] + 1):
                table.flag(at, "date", f"there is no row for {label(following, periods.months)}")
            if max(values[[before, at]]) > _SLIP * min(values[[before, at]]):
                table.flag(at, "credit_to_gdp", f"the quarter before has {values[before]:g}; write all in one unit")
    return pd.Series(values[order], [label(number, periods.months) for number in periods.numbers[order]])
