"""What happened to banks, and what their accounts say: the optional tables of Lehar's Figure 4 and Tables 2 and 3."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.series import days, numbers_with_gaps
from xlrisk.tables.table import Table
from xlrisk.tables.values import SHARE, Number

CAR = "car"


def read_failures(grid: Grid) -> pd.DataFrame:
    """By rising date: the `failures` since the row before, and the `banks` that there were."""
    with Table(grid, "date") as table:
        table.require("failures", "banks")
        dates = days(table, "date")
        table.flag_repeats(dates, "date", "this date")
        failures = table.numbers("failures", Number(low=0, whole=True))
        banks = table.numbers("banks", Number(low=1, whole=True))
    return pd.DataFrame({"failures": failures, "banks": banks}, pd.DatetimeIndex(dates)).sort_index()


def read_traits(grid: Grid, banks: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Each further column of a table with bank and date, by date and bank. The capital ratio is under `CAR`."""
    with Table(grid, "bank") as table:
        table.require("date")
        names, dates = table.texts("bank"), days(table, "date")
        table.flag_repeats(list(zip(names, dates, strict=True)), "date", "this bank and date")
        car = table.column(CAR) if table.has(CAR) else None
        columns = {
            CAR if at == car else header: numbers_with_gaps(table, at, SHARE if at == car else Number())
            for at, header in table.headers.items()
            if at not in (table.key_column, table.column("date"))
        }
    spelling = {name_key(bank): bank for bank in banks}
    strangers = [name for name in dict.fromkeys(names) if name_key(name) not in spelling]
    if len(strangers) == len(set(names)):
        raise MissingDataError(f"{grid.source} is about other banks ({listing(strangers, most=2)}) than the books")
    if strangers:
        warn(f"{grid.source}: {listing(strangers)} left out, as the system has no such bank.")
    filled = {name: values for name, values in columns.items() if pd.notna(values).any()}
    rows = pd.MultiIndex.from_arrays([pd.DatetimeIndex(dates), [spelling.get(name_key(name), name) for name in names]])
    return {name: pd.Series(values, rows).unstack().sort_index() for name, values in filled.items()}
