"""Pieces that several sheets of the report use."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from xlrisk.exercises.wording import counted
from xlrisk.models.market import OLDEST_BOOKS, History, latest
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Advice, PublicText
from xlrisk.tables.dates import to_serial
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report.behind import Behind

BASIS_POINTS = 1e4
BELOW = Advice(" The figures are below the charts.")


def span(history: History, period: str) -> str:
    dates = history.system["date"]
    return f"{counted(len(dates), period)} from {dates.iloc[0]} to {dates.iloc[-1]}"


def scope(results: Results, history: History | None = None, period: str = "") -> str:
    """A sheet's subtitle: which banks, when, and in what unit."""
    histories = [history] if history else [each for each in (results.monthly, results.weekly) if each]
    parts = [counted(len({bank for each in histories for bank in each.banks["bank"]}), "bank")]
    parts += [span(history, period)] if history else []
    return " · ".join([*parts, f"amounts in {results.assumptions.unit or 'the unit of the input'}"])


def as_booked(results: Results, figures: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """For each of a history's rows by bank, the latest of its `figures` that had been published by then."""
    dates = pd.DatetimeIndex(rows["date"])
    known = latest(figures, dates.unique(), OLDEST_BOOKS, results.assumptions.reporting_lag)
    return pd.Series(known.stack().reindex(pd.MultiIndex.from_arrays([dates, rows["bank"]])).to_numpy(), rows.index)


def book_assets(results: Results, rows: pd.DataFrame) -> pd.Series:
    """For the monthly rows by bank. Without book equity, debt stands in."""
    if not results.tables.given("book_equity"):
        return rows["debt"]
    assets = rows["debt"] + as_booked(results, results.tables.book_equity, rows)
    return assets.where(assets > 0)


def worst_episode(results: Results, history: History, column: str) -> str | None:
    """The episode in which this figure of the system first came as good as to its highest."""
    peaks = pd.Series({name: results.during(history.system, name)[column].max() for name in results.episodes})
    highest = (name for name, peak in peaks.items() if peak > 0.999 * peaks.max())
    return min(map(str, highest), key=results.episodes.__getitem__, default=None)


def correlation_of(one: pd.Series, other: pd.Series) -> float:
    """Over the rows that both have. NaN if those are under three, or if either never changes in them."""
    both = pd.concat([one, other], axis=1).dropna().to_numpy(np.float64)
    if len(both) < 3 or (np.ptp(both, axis=0) <= 1e-9 * np.maximum(np.abs(both).max(axis=0), 1e-100)).any():
        return np.nan
    return float(np.corrcoef(both.T)[0, 1])


@dataclass(frozen=True)
class _Panel:
    title: str
    axis: str
    columns: range


class Timeline:
    """A table with a row for each date, below its charts."""

    def __init__(self, history: History, since: str = "") -> None:
        self._dates = pd.Index(history.system["date"][history.system["date"] >= since])
        self._groups = set(history.groups.get("group", ()))
        self._columns = [Column("Date", Format.DATE)]
        self._values: list[list[float]] = []
        self._on: list[str] = []
        self._panels: list[_Panel] = []

    def add(
        self,
        group: str,
        series: pd.DataFrame,
        shown: Format,
        chart: str = "",
        axis: str = "",
        on: str | Mapping[str, str] = "",
    ) -> None:
        """`series` is indexed by date. Its empty columns are left out, and the others are drawn if `chart` is given.

        `on` is what they rest on, as in `Behind`, or what each does.
        """
        first = len(self._columns)
        for name, values in series.reindex(self._dates).dropna(axis=1, how="all").items():
            self._columns.append(Column(str(name), shown, group, str(name) if name in self._groups else ""))
            self._values.append(values.tolist())
            self._on.append(on if isinstance(on, str) else on[str(name)])
        if chart and len(self._columns) > first:
            self._panels.append(_Panel(chart, axis, range(first, len(self._columns))))

    def blocks(self, *notes: str, behind: Behind | None = None) -> list[Block]:
        """With what is `behind` them they may be published."""
        values = [
            [behind.figure(value, on, day, column.peers) for value, day in zip(own, self._dates, strict=True)]
            if behind and column.format is not Format.COUNT
            else own
            for column, on, own in zip(self._columns[1:], self._on, self._values, strict=True)
        ]
        serials = [to_serial(date.fromisoformat(day)) for day in self._dates]
        rows = [Row(each) for each in zip(serials, *values, strict=True)]
        table = Table(self._columns, rows, public=behind.public if behind else None)
        charts = [Chart(panel.title, panel.axis, "line", table, panel.columns) for panel in self._panels]
        return [*(Paragraph(PublicText(note) if behind else note, "note") for note in notes), *charts, table]


def picked(history: History, **headers: str) -> pd.DataFrame:
    """Columns of the system's table, by date and under these headers."""
    return history.system.set_index("date")[list(headers)].rename(columns=headers)


def with_system(history: History, of_groups: str, of_system: pd.DataFrame) -> pd.DataFrame:
    """The system comes last, so that a group has one colour in every chart."""
    return pd.concat([history.by_date("group", of_groups), of_system], axis=1)


@dataclass(frozen=True)
class HistorySheet:
    """A sheet that is there whether or not its history was run."""

    name: str
    title: str
    blocks: Callable[[Results, History], Sequence[Block]]
    long: bool = False

    def sheet(self, results: Results, history: History | None, test: str, period: str) -> Sheet:
        if history is None:
            return Sheet(
                self.name,
                self.title,
                "",
                [Paragraph(f"{test}: not run. {results.not_run[test]}", "alert", is_gap=True)],
            )
        blocks = self.blocks(results, history)
        return Sheet(self.name, self.title, scope(results, history, period), blocks, long=self.long)
