"""Banks' earnings and capital over time."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.models.arrays import ratio
from xlrisk.tables.cells import Grid
from xlrisk.tables.dates import day_orders
from xlrisk.tables.table import Table
from xlrisk.tables.values import Month, Number

_RATIO = Number(-1, 1, fraction=True)


def read_history(grid: Grid, banks: Sequence[str] | None = None) -> pd.DataFrame:
    """Columns: bank, date, roa, capital_to_assets and, if given, total_assets. `banks` checks the names."""
    with Table(grid, "bank") as table:
        names = table.texts("bank")
        if banks is not None:
            names = [banks[position] if position >= 0 else "" for position in table.positions(names, banks)]
        orders = day_orders(table.cells("date"))
        dates = table.values("date", Month(orders.pop() if len(orders) == 1 else None))
        keys = [key if all(key) else None for key in zip(names, dates, strict=True)]
        table.flag_repeats(keys, "date", "this bank and month")
        columns = {"roa": table.numbers("roa", _RATIO)}
        for name in filter(table.has, ("capital", "total_assets")):
            table.check_money(name)
        if table.has("total_assets"):
            columns["total_assets"] = table.numbers("total_assets", Number(low=0))
            table.flag_where(columns["total_assets"] == 0, "total_assets", "total assets must be above zero")
        if table.has("capital_to_assets"):
            columns["capital_to_assets"] = table.numbers("capital_to_assets", _RATIO)
        elif table.has("capital", "total_assets"):
            columns["capital_to_assets"] = ratio(table.numbers("capital", Number()), columns["total_assets"])
            table.flag_where(columns["capital_to_assets"] > 1, "capital", "this is above total assets")
        else:
            raise MissingDataError(
                f'{grid.source} needs the columns "capital" and "total_assets", or "capital_to_assets"'
            )
    return pd.DataFrame({"bank": names, "date": dates, **columns})
