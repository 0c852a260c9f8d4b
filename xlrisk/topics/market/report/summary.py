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
from xlrisk.report.public import Public, PublicText
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import notes, parts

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


def _with_leaders(text: str, history: History, column: str) -> PublicText:
    return PublicText(text + _leaders(history, column), text)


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
            )
        )
    if results.monthly:
        system, share = results.monthly.system, results.main_share
        siv, sin = index_column("siv", share), index_column("sin", share)
        last, peak = system.iloc[-1], _peak(system, siv)
        found.append(
            PublicText(
                f"On {last['date']}, share prices implied a probability of {_chance(last[siv])} that banks with more "
                f"than {percent(share)} of assets would be insolvent {12 * given.horizon:.3g} months later (SIV), "
                f"and of {_chance(last[sin])} that more than {percent(share)} of banks would be (SIN). SIV first "
                f"reached its peak of {_chance(peak[siv])} on {peak['date']}."
            )
        )
        peak = _peak(system, "shortfall")
        found.append(
            _with_leaders(
                f"The deposit insurer's expected shortfall was {amount(last['shortfall'], given.unit)}, against a "
                f"peak of {amount(peak['shortfall'], given.unit)} on {peak['date']}.",
                results.monthly,
                "shortfall_share",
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


def _measures(results: Results) -> list[_Measure]:
    found = []
    if results.weekly:
        system = results.weekly.system.set_index("date")
        found.append(_Measure(Column("In bp", Format.DECIMAL, "Premium"), parts.BASIS_POINTS * system["dip_share"]))
        found.append(_Measure(Column("Amount", Format.AMOUNT, "Premium"), system["dip"]))
    if results.monthly:
        system, share = results.monthly.system.set_index("date"), results.main_share
        for index in ("siv", "sin"):
            column = Column(index.upper(), Format.PERCENT, f"Failure of over {percent(share)}")
            found.append(_Measure(column, system[index_column(index, share)]))
        found.append(_Measure(Column("Expected shortfall", Format.AMOUNT), system["shortfall"]))
    return found


def _by_period(measures: Sequence[_Measure]) -> Table:
    values = pd.concat([measure.values for measure in measures], axis=1).sort_index()
    dates = pd.DatetimeIndex(values.index)
    name, code = ("Quarter", "Q") if dates.to_period("Q").nunique() <= _MOST_PERIODS else ("Year", "Y")
    means = values.groupby(dates.to_period(code).astype(str)).mean()
    rows = [Row(row) for row in means.itertuples()]
    return Table([Column(name), *(measure.column for measure in measures)], rows, f"Means by {name.lower()}")


def _by_episode(results: Results, measures: Sequence[_Measure]) -> Table:
    rows = []
    for episode in results.episodes:
        during = (results.during(each.values.reset_index(), episode) for each in measures)
        rows.append(Row([episode, *(dates.iloc[:, 1].mean() for dates in during)]))
    rows.append(Row(["All dates", *(each.values.mean() for each in measures)], "total"))
    return Table([Column("Episode"), *(measure.column for measure in measures)], rows, "Means by episode")


def sheet(results: Results, found: Sequence[str], warnings: Sequence[str]) -> Sheet:
    measures = _measures(results)
    public = Public(min(int(each.system["banks"].min()) for each in (results.monthly, results.weekly) if each))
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
