"""Repricing cash flows, the yield curve, and the sizes of the shocks."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, warn
from xlrisk.functions.arguments import RATE
from xlrisk.models.arrays import Floats
from xlrisk.models.liquidity.ladder import DAYS_A_YEAR
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.numbers import MarkFinder, readings
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import INTEREST_RATE, SIGNED_AMOUNT, TEXT, Number
from xlrisk.topics.liquidity.inputs.arguments import BASIS_POINTS
from xlrisk.topics.liquidity.inputs.entries import read_entries, warn_of_repeats
from xlrisk.topics.liquidity.inputs.ladder import STOCK, TimeBucket, check_buckets
from xlrisk.topics.liquidity.inputs.register import Register
from xlrisk.topics.liquidity.inputs.standards import EDITIONS, SHOCK_SIZES

SIZES = ("parallel_bp", "short_bp", "long_bp")
YEARS = Number(0, 100)

_ENDS = (0, 1, 30, 90, 180, 270, *(DAYS_A_YEAR * years for years in (1, 1.5, *range(2, 11), 15, 20, math.inf)))
_MIDPOINTS = (0.0028, 0.0417, 0.1667, 0.375, 0.625, 0.875, 1.25, 1.75, *np.arange(2.5, 10).tolist(), 12.5, 17.5, 25.0)
_BASEL = {end: (start, middle) for start, end, middle in zip(_ENDS, _ENDS[1:], _MIDPOINTS, strict=False)}


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not readings(cell.strip())


class _Midpoint:
    """A bucket's, in years. An upper end alone names one of Basel's 19."""

    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        span = TimeBucket().parse(TEXT.parse(cell, mark), mark)
        if span == STOCK:
            return _MIDPOINTS[0]
        start, middle = _BASEL.get(span.end, (math.nan, math.nan))
        if span.end in _BASEL and (span.start == span.end or abs(span.start - start) <= 1):
            return middle
        if span.start == span.end or math.isinf(span.end):
            raise ValueError(
                f'"{span.label}" is none of Basel\'s buckets, and has no midpoint; give both ends, or a time in years'
            )
        return (span.start + span.end) / 2 / DAYS_A_YEAR


class _Time:
    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        return (_Midpoint() if _is_text(cell) else YEARS).parse(cell, mark)


class _Tenor:
    """On a curve, "3m" is a point."""

    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        if not _is_text(cell):
            return YEARS.parse(cell, mark)
        span = TimeBucket().parse(TEXT.parse(cell, mark), mark)
        return span.end / DAYS_A_YEAR if span.start == span.end else _Midpoint().parse(cell, mark)


def read_shock_sizes(grid: Grid | None, edition: str) -> dict[str, Sequence[float]]:
    """Basel's, and the table's in their place."""
    sizes: dict[str, Sequence[float]] = {name: both[EDITIONS.index(edition)] for name, both in SHOCK_SIZES.items()}
    if grid is not None:
        with suppress(EmptyTableError), Table(grid, "currency") as table:
            table.require(*SIZES)
            own = np.column_stack([table.numbers(name, BASIS_POINTS) for name in SIZES])
            sizes |= dict(zip(map(str.upper, table.labels()), own.tolist(), strict=True))
    return sizes


def read_flows(
    grid: Grid, register: Register | None, sizes: Mapping[str, Sequence[float]], chosen: Sequence[float | None]
) -> pd.DataFrame:
    """bank, currency, time, amount and the three `SIZES`. Those `chosen` hold for every currency."""
    with Table(grid, "bank") as table:
        name = "time" if table.has_header("time") or not table.has_header("bucket") else "bucket"
        label = _Time() if table.has_header("time") else _Midpoint()
        flows = read_entries(table, register, name, label, SIGNED_AMOUNT)
        if not table.has_header(name):
            table.raise_problems()
            spans = {column: table.value(None, column, TimeBucket()) for column in flows["column"].unique().tolist()}
            check_buckets(table, flows.assign(span=flows["column"].map(spans)))
        if None in chosen and not table.has("currency"):
            raise MissingDataError(
                f'{grid.source} has no column "currency" by which to find the shocks; add it, or give parallel_bp, '
                "short_bp and long_bp"
            )
        firsts = flows.drop_duplicates("currency") if None in chosen else flows[:0]
        for entry, currency in zip(firsts["entry"], firsts["currency"], strict=True):
            if currency and currency not in sizes:
                cause = f"Basel publishes no shocks for {currency}; give its parallel_bp, short_bp and long_bp"
                table.flag(entry, "currency", cause)
    if not table.has_header(name):
        warn_of_repeats(table, flows, "label")
    for at, (name, size) in enumerate(zip(SIZES, chosen, strict=True)):
        flows[name] = [sizes[currency][at] for currency in flows["currency"]] if size is None else size
    if (flows["amount"] >= 0).all() and len(flows) > flows["bank"].nunique():
        warn(f"{grid.source} has no negative amount. Amounts are net, so liabilities must have a minus sign.")
    return flows.assign(time=flows["label"].astype(float))[["bank", "currency", "time", "amount", *SIZES]]


def read_rates(curve: Grid, flows: pd.DataFrame) -> Floats:
    """The rate for each flow: on a straight line between the curve's points, and level beyond its ends."""
    if sum(map(len, curve.filled.values())) <= 1 and (curve.kind == "argument" or _is_lone_number(curve)):
        return np.full(len(flows), RATE.read(curve))
    with Table(curve, "rate") as table:
        table.label_rows_by(table.column("time"))
        times, rates = table.values("time", _Tenor()), table.numbers("rate", INTEREST_RATE)
        named = [text.upper() for text in table.texts("currency")] if table.has("currency") else [""] * len(rates)
        table.flag_repeats(
            [None if at is None else (it, at) for it, at in zip(named, times, strict=True)], "time", "it"
        )
    points = pd.DataFrame({"currency": named, "time": times, "rate": rates}).sort_values("time")
    if len(set(named)) > 1 and not flows["currency"].any():
        raise InputError(f'{curve.source} has several currencies, and the cash flows have no column "currency"')
    if not any(named) and flows["currency"].nunique() > 1:
        warn(f'{curve.source} has no column "currency", so one curve discounts every currency.')
    found = np.empty(len(flows))
    for currency in flows["currency"].unique():
        own = points[points["currency"] == currency] if currency and any(named) else points
        if own.empty:
            raise InputError(f"{curve.source} has no rates for {currency}")
        chosen = (flows["currency"] == currency).to_numpy()
        found[chosen] = np.interp(flows["time"][chosen], own["time"], own["rate"])
    return found


def _is_lone_number(grid: Grid) -> bool:
    return any(not _is_text(grid.cell(row, columns[0])) for row, columns in grid.filled.items())
