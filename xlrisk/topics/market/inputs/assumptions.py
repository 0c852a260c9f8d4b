"""The assumptions of the market-based measures. They are the papers', except that fewer paths do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlrisk.exercises.assumptions import SIMULATION, Group, Titled, assume, assume_as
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


_DATA = Group("Market data")
_INDICES = Group("Crisis indices")
_PREMIUM = Group("Distress insurance premium")
_TAILS = Group("MES, SRISK and ΔCoVaR")


class MarketAssumptions(Titled):
    dates: str | None = assume(
        _DATA("Dates of the tables by bank"),
        "The dates of the tables by bank, separated by semicolons. Otherwise they are the premium's peaks and the "
        "last date.",
        _ListOf(Day()),
    )
    shares: str | Sequence[float] = assume_as(
        _INDICES("Shares that make a crisis"), arg.SHARES, kind=_ListOf(SHARE)
    )  # a formula gives numbers
    horizon: float = assume_as(_INDICES("Horizon, in years"), arg.HORIZON)
    window: int = assume_as(_INDICES.expert("Months behind each fit"), arg.WINDOW)
    decay: float = assume_as(_INDICES.expert("Decay of covariances"), arg.DECAY)
    maturity: float = assume_as(_INDICES.expert("Years until debt falls due"), arg.MATURITY)
    linked_returns: bool = assume_as(_INDICES.expert("Changes in debt count as returns"), arg.LINKED_RETURNS)
    use_drift: bool = assume_as(_INDICES.expert("Assets grow at their own drift"), arg.USE_DRIFT)
    threshold: float = assume_as(_PREMIUM("Loss that counts as distress"), arg.THRESHOLD)
    lgd: float = assume_as(_PREMIUM("Loss given default"), arg.LGD)
    tenor: float = assume_as(_PREMIUM("Tenor of the CDS, in years"), arg.TENOR)
    rate: float = assume_as(_DATA("Risk-free rate"), arg.ONE_RATE)
    smoothing: float = assume_as(_PREMIUM.expert("Smoothing of recovery rates"), arg.SMOOTHING)
    merton_pds: bool = assume_as(_PREMIUM.expert("Use Merton's PDs"), arg.MERTON_PDS)
    market: str | None = assume_as(_DATA("Column with the market index"), arg.MARKET)
    tail: float = assume_as(_TAILS.expert("Share of worst returns"), arg.TAIL)
    tail_window: int = assume_as(_TAILS.expert("Months behind tail risk"), arg.TAIL_WINDOW)
    capital_ratio: float = assume_as(_TAILS("Equity that a bank needs"), arg.CAPITAL_RATIO)
    decline: float = assume_as(_TAILS("Fall of the market in a crisis"), arg.DECLINE)
    crisis_fall: float = assume_as(_TAILS.expert("Fall in a simulated crisis"), arg.CRISIS_FALL)
    crisis_days: int = assume_as(_TAILS.expert("Days of a simulated crisis"), arg.CRISIS_DAYS)
    separate_share: float = assume_as(
        _TAILS.expert("Share of separate accounts counted"), arg.SEPARATE_SHARE, default=1.0
    )
    reporting_lag: int = assume_as(_DATA.expert("Reporting lag, in days"), arg.REPORTING_LAG)
    exclude: str | None = assume_as(_DATA("Banks to leave out"), arg.EXCLUDE)
    paths: int = assume_as(SIMULATION.expert("Simulated paths"), arg.DATE_PATHS)
    seed: int = assume_as(SIMULATION.expert("Random seed"), SEED)

    @property
    def crisis_shares(self) -> tuple[float, ...]:
        """`shares` as rising numbers."""
        given = arg.SHARES.read(Grid.typed("shares", self.shares)) if isinstance(self.shares, str) else self.shares
        return tuple(sorted(set(given)))
