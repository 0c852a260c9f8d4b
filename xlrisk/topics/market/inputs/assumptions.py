"""The assumptions of the market-based measures. They are the papers', except that fewer paths do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlrisk.exercises.assumptions import Titled, assume, assume_as
from xlrisk.functions.simulated import SEED
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.series import Day
from xlrisk.tables.values import SHARE, TEXT, Kind
from xlrisk.topics.market.inputs import arguments as arg


@dataclass(frozen=True)
class _ListOf:
    """Values between semicolons, checked and kept as text."""

    each: Kind[Any]

    def parse(self, cell: Cell, mark: MarkFinder) -> str:
        parts = TEXT.parse(cell, mark).split(";")
        values = [self.each.parse(part, lambda: "," if "," in str(cell) else ".") for part in parts]
        return "; ".join(f"{100 * value:.10g}%" if isinstance(value, float) else str(value) for value in values)

    def __str__(self) -> str:
        return f"one or more values, each {self.each}"


class MarketAssumptions(Titled):
    dates: str | None = assume(
        "The dates of the tables by bank, separated by semicolons. Otherwise they are the premium's peaks and the "
        "last date.",
        _ListOf(Day()),
    )
    shares: str | Sequence[float] = assume_as(arg.SHARES, kind=_ListOf(SHARE))  # a formula gives numbers
    horizon: float = assume_as(arg.HORIZON)
    window: int = assume_as(arg.WINDOW)
    decay: float = assume_as(arg.DECAY)
    maturity: float = assume_as(arg.MATURITY)
    linked_returns: bool = assume_as(arg.LINKED_RETURNS)
    use_drift: bool = assume_as(arg.USE_DRIFT)
    threshold: float = assume_as(arg.THRESHOLD)
    lgd: float = assume_as(arg.LGD)
    tenor: float = assume_as(arg.TENOR)
    rate: float = assume_as(arg.ONE_RATE)
    smoothing: float = assume_as(arg.SMOOTHING)
    merton_pds: bool = assume_as(arg.MERTON_PDS)
    market: str | None = assume_as(arg.MARKET)
    tail: float = assume_as(arg.TAIL)
    tail_window: int = assume_as(arg.TAIL_WINDOW)
    capital_ratio: float = assume_as(arg.CAPITAL_RATIO)
    decline: float = assume_as(arg.DECLINE)
    crisis_fall: float = assume_as(arg.CRISIS_FALL)
    crisis_days: int = assume_as(arg.CRISIS_DAYS)
    separate_share: float = assume_as(arg.SEPARATE_SHARE, default=1.0)
    reporting_lag: int = assume_as(arg.REPORTING_LAG)
    exclude: str | None = assume_as(arg.EXCLUDE)
    paths: int = assume_as(arg.DATE_PATHS)
    seed: int = assume_as(SEED)

    @property
    def crisis_shares(self) -> tuple[float, ...]:
        """`shares` as rising numbers."""
        given = arg.SHARES.read(Grid.typed("shares", self.shares)) if isinstance(self.shares, str) else self.shares
        return tuple(sorted(set(given)))
