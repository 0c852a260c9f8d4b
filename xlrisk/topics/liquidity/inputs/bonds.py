"""Banks' bonds by issuer, and how deep each issuer's market is."""

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, unknown
from xlrisk.tables.cells import Grid, word_key
from xlrisk.tables.prefixed import prefixed_columns
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE
from xlrisk.topics.liquidity.inputs.register import Register
from xlrisk.topics.solvency.inputs.business import BOND_CLASSES

_MOST_VOLATILE = 0.05


def read_markets(grid: Grid) -> pd.DataFrame:
    """volatility and daily_volume, by market."""
    with Table(grid, "market") as table:
        table.require("volatility", "daily_volume")
        volatility = table.numbers("volatility", SHARE)
        cause = "this must be a day's volatility, as a fraction; divide an annual one by 16"
        table.flag_where(volatility > _MOST_VOLATILE, "volatility", cause)
        return pd.DataFrame(
            {"volatility": volatility, "daily_volume": table.above_zero("daily_volume")}, table.labels()
        )


def read_bonds(register: Register, markets: pd.DataFrame, source: str) -> pd.DataFrame:
    """By bank and market. `source` is that of the markets."""
    known = {word_key(market): market for market in markets.index}
    bonds = pd.DataFrame(0.0, register.names, markets.index)
    with Table(register.grid, "bank") as table:
        books = {table.column(name) for name in BOND_CLASSES if table.has_header(name)}  # by book, and not by issuer
        if not (columns := {name: at for name, at in prefixed_columns(table, "bonds").items() if at not in books}):
            raise MissingDataError(f'{table.grid.source} has no column such as "bonds_{markets.index[0]}"')
        for issuer, column in columns.items():
            if word_key(issuer) in known:
                bonds[known[word_key(issuer)]] = table.numbers(column, AMOUNT)
            else:
                table.flag(None, column, unknown(issuer, f"a market of {source}", list(markets.index)))
    return bonds


def read_other_assets(register: Register, bonds: pd.DataFrame, loan_loss: pd.Series) -> pd.Series:
    """All but the bonds, after the loss on loans."""
    if register.first_of("other_assets", "total_assets") == "other_assets":
        return register.figure("other_assets", AMOUNT)
    others = register.figure("total_assets", AMOUNT) - bonds.sum(axis=1) - loan_loss
    with Table(register.grid, "bank") as table:
        table.flag_where(np.asarray(others < 0), "total_assets", "this is less than the bonds and the loss on loans")
    return others
