"""The first sheet: the findings in a few sentences, and each measure over time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from xlrisk.errors import listing
from xlrisk.exercises import caveats
from xlrisk.exercises.wording import amount, percent
from xlrisk.models.market import History, index_column
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Figure, Own, Public, PublicText
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import notes, parts
from xlrisk.topics.market.report.behind import Behind, index_rests_on

_MOST_PERIODS = 24


def _chance(probability: float) -> str:
    return "under 0.1%" if probability < 0.001 else f"{probability:.1%}"


def _peak(system: pd.DataFrame, column: str) -> pd.Series:
    """The first row that is as good as the highest, since a probability may stay at 100% for long."""
    slack = 0.0005 if column.startswith("siv") else 0
    return system.iloc[int((system[column] >= (1 - slack) * system[column].max()).argmax())]


def _leaders(history: History, column: str) -> str:
    last = history.latest.dropna(subset=column)
    largest = last[last[column] >= 0.005].nlargest(3, column)
    named = listing(f"{bank} ({share:.0%})" for bank, share in zip(largest["bank"], largest[column], strict=True))
    return f" The largest shares now are those of {named}." if len(largest) > 1 else ""


def _with_leaders(text: str, history: History, column: str, on: Sequence[Figure]) -> PublicText:
    return PublicText(text + _leaders(history, column), text, on)


def _quoted(results: Results, history: History, on: str, *rows: pd.Series) -> list[Figure]:
    behind = Behind(results, history)
    return [behind.figure(0.0, on, row["date"]) for row in rows]


def findings(results: Results) -> list[str]:
    given, found = results.assumptions, list[str]()
    if results.weekly:
        system = results.weekly.system
        last, peak = system.iloc[-1], _peak(system, "dip_share")
        now, highest = (
            f"{parts.BASIS_POINTS * week['dip_share']:,.1f} basis points of liabilities "
            f"({amount(week['dip'], given.unit)}) on {week['date']}"
            for week in (last, peak)
        )
        found.append(
            _with_leaders(
                f"A year's insurance against losses of {percent(given.threshold)} or more of the banks' liabilities "
                f"cost {now}. This distress insurance premium peaked at {highest}.",
                results.weekly,
                "contribution_share",
                _quoted(results, results.weekly, "contribution", last, peak),
            )
        )
    if results.monthly:
        system, share = results.monthly.system, results.main_share
        siv, sin = index_column("siv", share), index_column("sin", share)
        last, peak = system.iloc[-1], _peak(system, siv)
        by_number = Own(", and of {} that more than {} of banks would be (SIN)", _chance(last[sin]), percent(share))
        highest = Own(" SIV first reached its peak of {} on {}.", _chance(peak[siv]), peak["date"])
        behind, on = Behind(results, results.monthly), index_rests_on("siv", share)
        found.append(
            PublicText(
                Own(
                    "On {}, share prices implied a probability of {} that banks with more than {} of assets would be "
                    "insolvent {} months later (SIV){}.{}",
                    last["date"],
                    _chance(last[siv]),
                    percent(share),
                    f"{12 * given.horizon:.3g}",
                    PublicText(by_number, on=[behind.figure(0.0, index_rests_on("sin", share), last["date"])]),
                    PublicText(highest, on=[behind.figure(0.0, on, peak["date"])]),
                ),
                on=[behind.figure(0.0, on, last["date"])],
            )
        )
        peak = _peak(system, "shortfall")
        found.append(
            _with_leaders(
                f"The deposit insurer's expected shortfall was {amount(last['shortfall'], given.unit)}, against a "
                f"peak of {amount(peak['shortfall'], given.unit)} on {peak['date']}.",
                results.monthly,
                "shortfall_share",
                _quoted(results, results.monthly, "shortfall", last, peak),
            )
        )
    if results.tails and "srisk" in results.tails.banks and (last_rows := results.tails.latest)["srisk"].count():
        fallen = "the market" if given.market else "the banks' own shares"
        found.append(
            f"After a fall of {fallen} by {percent(given.decline)} from {last_rows['date'].iloc[0]}, the "
            f"banks would lack {amount(last_rows['srisk'].sum(), given.unit)} of capital (SRISK)."
            + _leaders(results.tails, "srisk_share")
        )
    return found


@dataclass(frozen=True)
class _Measure:
    column: Column
    values: pd.Series
    behind: Behind
    on: str

    def mean(self, chosen: pd.Series) -> Figure:
        """Of some of its `values`."""
        return self.behind.mean(float(chosen.mean()), self.on, list(chosen.dropna().index))


def _measures(results: Results) -> list[_Measure]:
    found = []
    if results.weekly:
        system, parts_of = results.weekly.system.set_index("date"), (Behind(results, results.weekly), "contribution")
        found.append(
            _Measure(Column("In bp", Format.DECIMAL, "Premium"), parts.BASIS_POINTS * system["dip_share"], *parts_of)
        )
        found.append(_Measure(Column("Amount", Format.AMOUNT, "Premium"), system["dip"], *parts_of))
    if results.monthly:
        system, share = results.monthly.system.set_index("date"), results.main_share
        behind = Behind(results, results.monthly)
        for index in ("siv", "sin"):
            column = Column(index.upper(), Format.PERCENT, f"Failure of over {percent(share)}")
            found.append(_Measure(column, system[index_column(index, share)], behind, index_rests_on(index, share)))
        found.append(_Measure(Column("Expected shortfall", Format.AMOUNT), system["shortfall"], behind, "shortfall"))
    return found


def _by_period(measures: Sequence[_Measure]) -> Table:
    values = pd.concat([measure.values for measure in measures], axis=1).sort_index()
    dates = pd.DatetimeIndex(values.index)
    name, code = ("Quarter", "Q") if dates.to_period("Q").nunique() <= _MOST_PERIODS else ("Year", "Y")
    rows = [
        Row([str(period), *(each.mean(own.iloc[:, at]) for at, each in enumerate(measures))])
        for period, own in values.groupby(dates.to_period(code).astype(str))
    ]
    return Table([Column(name), *(measure.column for measure in measures)], rows, f"Means by {name.lower()}")


def _by_episode(results: Results, measures: Sequence[_Measure]) -> Table:
    rows = []
    for episode in results.episodes:
        during = [(each, results.during(each.values.reset_index(), episode)["date"]) for each in measures]
        rows.append(Row([episode, *(each.mean(each.values[dates]) for each, dates in during)]))
    rows.append(Row(["All dates", *(each.mean(each.values) for each in measures)], "total"))
    return Table([Column("Episode"), *(measure.column for measure in measures)], rows, "Means by episode")


def sheet(results: Results, found: Sequence[str], warnings: Sequence[str]) -> Sheet:
    measures = _measures(results)
    public = Public(max(each.behind.public.banks for each in measures))
    table = replace(_by_period(measures), public=public)
    if results.weekly:
        chart = Chart("The distress insurance premium", "Mean, in basis points of liabilities", "line", table, [1])
    else:
        chart = Chart("The probability of a systemic crisis", "Mean", "line", table, [1, 2])
    blocks: list[Block] = [
        *map(Paragraph, found),
        *caveats.pointers(results.not_run, warnings, notes.NAME),
        chart,
        table,
    ]
    blocks += [replace(_by_episode(results, measures), public=public)] if results.episodes else []
    return Sheet("Systemic summary", results.title, parts.scope(results), blocks, one_page=True)
