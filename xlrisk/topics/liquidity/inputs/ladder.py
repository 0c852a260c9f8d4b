"""Contractual flows by time bucket, and the stocks that have no maturity."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Cell, Grid, is_blank, match_name, word_key
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT
from xlrisk.topics.banks.inputs.gaps import Bucket
from xlrisk.topics.liquidity.inputs.entries import read_entries, warn_of_repeats
from xlrisk.topics.liquidity.inputs.factors import Factors
from xlrisk.topics.liquidity.inputs.register import Register

_FLOWS = ("outflow", "inflow")
_DAYS_A_MONTH, _LEEWAY = 30, 3  # four weeks may be followed by "1-3m"
# Basel's own wording, such as "O/N < tCF ≤ 1M" and "tCF > 20Y", and its plain spelling
_RESPELT = (
    (r"^t[ _]?(?:cf)? ?(?=[<>≤])", ""),
    (r"^(?:(?:over|>) ?)?(?:o/?n|overnight)\b(?=.*\d)", "1d"),
    (r"(?<=[a-z\d]) ?(?:< ?t[ _]?(?:cf)? ?)?(?:≤|<=|,? (?:and )?up to) ?(?=\d)", "-"),
)


@dataclass(frozen=True, order=True)
class Span:
    """In days. A bare "6m" starts where it ends."""

    end: float
    start: float
    label: str = field(compare=False)


STOCK = Span(0, 0, "stock")


class TimeBucket:
    """A blank is read as a stock, which only some items may be."""

    def parse(self, cell: Cell, mark: MarkFinder) -> Span:
        if is_blank(cell):
            return Span(0, 0, "")
        text = TEXT.parse(cell, mark)
        if word_key(text) in ("stock", "sight", "demand", "ondemand", "open", "nomaturity"):
            return STOCK
        if word_key(text) in ("overnight", "on"):
            return Span(1, 1, text)
        plain = text.casefold()
        for pattern, spelling in _RESPELT:
            plain = re.sub(pattern, spelling, plain)
        start, end = math.inf, math.inf
        with suppress(ValueError):
            start, end = (round(_DAYS_A_MONTH * months, 6) for months in Bucket().parse(plain, mark))
        if word_key(text) == "gap" or math.isinf(start) or start > end:
            raise ValueError(f'"{text}" is not a time bucket such as 0-3m, 3-12m or over 1y')
        return Span(end, start, text)


@dataclass(frozen=True)
class _ItemAndBucket:
    """A header such as "loans: 1-30d", or the item alone."""

    factors: Factors

    def parse(self, cell: Cell, mark: MarkFinder) -> tuple[int, Span]:
        item, _, bucket = TEXT.parse(cell, mark).partition(":")
        return self.factors.parse(item, mark), TimeBucket().parse(bucket, mark)


@dataclass(frozen=True, eq=False)
class Ladder:
    """amounts: by bank, item and bucket, and then all that does not fall due within the horizon."""

    banks: list[str]
    buckets: list[str]
    ends: Floats
    amounts: Floats

    @property
    def flows(self) -> Floats:
        return self.amounts[:, :, :-1]

    @property
    def stocks(self) -> Floats:
        """By bank and item, whatever the maturity."""
        stocks: Floats = self.amounts.sum(axis=2)
        return stocks


def _entries(table: Table, factors: Factors, register: Register | None) -> pd.DataFrame:
    is_flow = factors.of_kind(*_FLOWS)
    if table.has_header("item"):
        items = table.values("item", factors)

        def may_be_blank(index: int, span: Span) -> bool:
            item = items[index]
            return item is None or bool(is_flow[item]) == (span == STOCK)

        entries = read_entries(table, register, "bucket", TimeBucket(), may_be_blank=may_be_blank)
        table.raise_problems()
        entries = entries.assign(item=np.array(items)[entries["entry"]], span=entries["label"])
    else:
        entries = read_entries(table, register, "item", _ItemAndBucket(factors))
        table.raise_problems()
        entries = entries.assign(item=[item for item, _ in entries["label"]], span=[it for _, it in entries["label"]])
    undated = entries[is_flow[entries["item"]] & np.array([not span.label for span in entries["span"]])]
    for row, column in zip(undated["row"], undated["column"], strict=True):
        table.flag(row, column, "this item is a flow, and needs a time bucket such as 1-30d")
    return entries


def check_buckets(table: Table, entries: pd.DataFrame) -> list[Span]:
    """Those of the column `span`, in their order and without the stocks."""
    firsts = entries.drop_duplicates("span")
    places = dict(zip(firsts["span"], zip(firsts["row"], firsts["column"], strict=True), strict=True))
    spans, before = sorted(places.keys() - {STOCK}), STOCK
    for span in spans:
        row, column = places[span]
        if (span.start < before.end and before.end > 1) or span.end == before.end:
            table.flag(row, column, f'this bucket overlaps "{before.label}"; give each bucket its own flows')
        elif before.end + _LEEWAY < span.start < span.end:
            place = table.grid.place(table.header_row if row is None else table.rows[row], column)
            warn(f'{place}: a bucket seems to be missing before "{span.label}". No flow falls due in it.')
        before = span
    return spans


def _within(spans: list[Span], days: int, source: str) -> list[Span]:
    horizon = 360 if 360 <= days <= 366 else days
    within = [span for span in spans if span.end <= horizon]
    if not within:
        raise MissingDataError(f"{source} has no time bucket that ends within {days:,} days")
    if within[-1].end < horizon:
        warn(f"{source} has no bucket that ends at {days:,} days, so the test ends after {within[-1].end:,g}.")
    return within


def _warn_of_maturing(table: Table, entries: pd.DataFrame, factors: Factors, first: float) -> None:
    """The first bucket may be meant to say that an asset can be sold at once, and not that it matures."""
    held = entries[(entries["amount"] > 0) & factors.of_kind("pledge", "sell")[entries["item"]]]
    is_due = pd.Series([0 < span.end <= first for span in held["span"]], held.index, dtype=bool)
    if len(due := held[is_due.groupby([held["bank"], held["item"]]).transform("all")]):
        place = table.grid.place(table.rows[due["entry"].iloc[0]], due["column"].iloc[0])
        items = listing(factors.items[at] for at in due["item"].unique())
        warn(
            f"{place}: all of {items} is in the first bucket, so it is taken to be repaid in full by then. Enter under "
            "stock what does not mature, and can only be sold or pledged."
        )


def read_ladder(grid: Grid, factors: Factors, register: Register | None, days: int, currency: str | None) -> Ladder:
    """A flow without a maturity falls due in the first bucket, and an asset without one never does."""
    with Table(grid, "bank") as table:
        entries = _entries(table, factors, register)
        is_flow = factors.of_kind(*_FLOWS)[entries["item"]]
        spans = check_buckets(table, entries[is_flow] if is_flow.any() else entries)
        if currency:
            table.require("currency")
    warn_of_repeats(table, entries, "item", "span")
    if currency:
        chosen = match_name(currency, "a currency of the ladder", list(entries["currency"].unique()), grid.source)
        entries = entries[entries["currency"] == chosen]
    spans = _within(spans, days, grid.source)
    _warn_of_maturing(table, entries, factors, spans[0].end)
    at, banks = pd.factorize(entries["bank"])
    ends, items = np.array([span.end for span in spans]), entries["item"].to_numpy()
    amounts = np.zeros((len(banks), len(factors.items), len(spans) + 1))
    due = np.array([it.end for it in entries["span"]], dtype=np.float64)
    due[(due == 0) & ~factors.of_kind(*_FLOWS)[items]] = np.inf
    np.add.at(amounts, (at, items, np.searchsorted(ends, due)), entries["amount"])
    return Ladder(list(banks), [span.label for span in spans], ends, amounts)
