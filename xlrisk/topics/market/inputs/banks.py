"""Tables of the market-based measures that are about one date, or about one bank."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.market import in_years
from xlrisk.tables.cells import Grid
from xlrisk.tables.series import days, looks_like_a_day, numbers_with_gaps, open_series
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, INTEREST_RATE, SHARE, SIGNED_AMOUNT, Number
from xlrisk.topics.banks.inputs.register import read_groups
from xlrisk.topics.market.inputs import breaks
from xlrisk.topics.market.inputs.quotes import QUOTE
from xlrisk.topics.market.inputs.wording import when

YEARS = Number(0.001, 100)
_VOLATILITY = Number(0, 10, fraction=True, plausible=0.6)
_DRIFT = Number(-10, 10, fraction=True, plausible=0.99)
_HIGH_RATE = 0.25
_LEVERAGE = (0.01, 1000)  # debt to equity: a typical ratio beyond these is more likely a matter of units


def warn_of_high_rates(rates: Floats, source: str) -> None:
    if (highest := np.nanmax(rates)) > _HIGH_RATE:
        warn(f"{source}: a rate of {highest:g} is read as {highest:.0%}; check that rates are not in percent.")


def warn_of_units(equity: Floats, debt: Floats, source: str) -> None:
    ratios = (debt / equity)[~np.isnan(debt / equity)]
    if len(ratios) and not _LEVERAGE[0] < (typical := np.median(ratios)) < _LEVERAGE[1]:
        warn(f"{source}: debt is typically {typical:,.4g} times equity; check that both are in the same unit.")


def _terms(table: Table) -> dict[str, Floats]:
    """The debt's maturity and the rate that discounts it."""
    size, rate = len(table.rows), next((name for name in ("rate", "r") if table.has(name)), None)
    rates = table.numbers(rate, INTEREST_RATE) if rate else np.zeros(size)
    maturity = table.numbers("maturity", YEARS) if table.has("maturity") else np.ones(size)
    table.raise_problems()
    warn_of_high_rates(rates, table.grid.source)
    return {"maturity": maturity, "rate": rates}


def is_one_date(grid: Grid) -> bool:
    return len(open_series(grid, must_be_dated=False)[0].rows) == 1


def read_equity_series(grid: Grid) -> pd.DataFrame:
    """Columns time, equity, debt, maturity and rate, by rising date or time. Rows before the first equity value and
    after the last are left out."""
    table, _ = open_series(grid, must_be_dated=False)
    with table:
        table.require("equity", "debt")
        key = next((name for name in ("date", "time") if table.has(name)), None)
        if key is None:
            raise MissingDataError(f'{grid.source} needs a column "date", or "time" in years')
        listed, every = np.flatnonzero(numbers_with_gaps(table, "equity", QUOTE) > 0), len(table.rows)
        table.raise_problems()
        if not len(listed):
            raise MissingDataError(f"{grid.source} has no equity above zero")
        table.rows = table.rows[listed[0] : listed[-1] + 1]
        is_dated = key == "date" or looks_like_a_day(table.cells(key)[0])
        labels = days(table, key) if is_dated else table.values(key, Number())
        table.flag_repeats(labels, key, f"this {key}")
        columns = {name: table.above_zero(name, QUOTE) for name in ("equity", "debt")} | _terms(table)
    frame = pd.DataFrame(columns, pd.DatetimeIndex(labels) if is_dated else pd.Index(labels)).sort_index()
    times = in_years(frame.index) if isinstance(frame.index, pd.DatetimeIndex) else frame.index.to_numpy()
    if not is_dated and len(times) > 1 and np.diff(times).min() >= 1:
        warn(f"{grid.source}: time is read in years, so rows are a year or more apart. For dates, head it date.")
    if is_dated:
        breaks.warn_of_jumps(breaks.log_changes(frame[["equity", "debt"]]), grid.source)
    if every > len(frame):
        first, last = (when(label) if is_dated else f"time {label:g}" for label in frame.index[[0, -1]])
        warn(f"{grid.source}: equity is blank or 0 outside {first} to {last}, so only those rows are used.")
    warn_of_units(columns["equity"], columns["debt"], grid.source)
    return frame.assign(time=times)


def read_equity_snapshot(grid: Grid, by_bank: bool = True) -> pd.DataFrame:
    """Columns equity, equity_vol, debt, maturity and rate."""
    with Table(grid, "bank" if by_bank else "equity") as table:
        if not by_bank and not table.has("equity_vol"):
            raise MissingDataError(f'{grid.source} has one row: add more dates, or a column "equity_vol"')
        names = table.labels() if by_bank else None
        kinds = {"equity": AMOUNT, "equity_vol": replace(_VOLATILITY, plausible=3), "debt": AMOUNT}
        columns = {name: table.above_zero(name, kind) for name, kind in kinds.items()} | _terms(table)
    warn_of_units(columns["equity"], columns["debt"], grid.source)
    return pd.DataFrame(columns, names)


def read_asset_values(grid: Grid) -> pd.DataFrame:
    """Columns assets, debt, asset_vol and asset_drift, by bank."""
    with Table(grid, "bank") as table:
        kinds = {"assets": AMOUNT, "debt": AMOUNT, "asset_vol": _VOLATILITY}
        table.require(*kinds)
        frame = pd.DataFrame({name: table.above_zero(name, kind) for name, kind in kinds.items()}, table.labels())
        return frame.assign(asset_drift=table.numbers("asset_drift", _DRIFT) if table.has("asset_drift") else 0.0)


def read_default_risks(grid: Grid) -> pd.DataFrame:
    """Columns liabilities, pd, lgd, physical_pd and equity, by bank. The last two are NaN where not given."""
    with Table(grid, "bank") as table:
        kinds = {"liabilities": AMOUNT, "pd": SHARE, "lgd": SHARE}
        table.require(*kinds)
        columns = {name: table.numbers(name, kind) for name, kind in kinds.items()}
        for name, kind in (("physical_pd", SHARE), ("equity", SIGNED_AMOUNT)):
            columns[name] = numbers_with_gaps(table, name, kind) if table.has(name) else columns["pd"] * np.nan
        return pd.DataFrame(columns, table.labels())


def read_spreads(grid: Grid, lgd: float) -> pd.DataFrame:
    """Columns spread_bp, lgd and, if given, liabilities, by bank. `lgd` serves without such a column."""
    with Table(grid, "bank") as table:
        name = next((name for name in ("spread_bp", "cds_bp", "cds_spread_bp") if table.has(name)), "spread_bp")
        columns = {"liabilities": table.numbers("liabilities", AMOUNT)} if table.has("liabilities") else {}
        columns["spread_bp"] = np.array(table.values(name, QUOTE), dtype=np.float64)  # which have no total
        columns["lgd"] = table.above_zero("lgd", SHARE) if table.has("lgd") else np.full(len(table.rows), lgd)
        return pd.DataFrame(columns, table.labels())


def read_bank_groups(grid: Grid) -> dict[str, list[str]]:
    """The banks of each group, from the columns bank and group."""
    with Table(grid, "bank") as table:
        table.require("group")
        names = table.labels()
    groups: dict[str, list[str]] = {}
    for bank, group in zip(names, read_groups(grid) or [], strict=True):
        groups.setdefault(group, []).append(bank)
    return groups
