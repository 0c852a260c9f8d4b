"""The sheets on the simulated SRISK and on spillovers."""

from collections.abc import Callable

import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.exercises.blocks import table_of
from xlrisk.exercises.wording import counted, percent
from xlrisk.models.market import History
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.topics.market.analysis import spillovers
from xlrisk.topics.market.analysis.results import TAILS, Results
from xlrisk.topics.market.analysis.simulated_srisk import SimulatedSrisk
from xlrisk.topics.market.analysis.tail_risk import TailRisk
from xlrisk.topics.market.report import parts

_SIMULATED = {
    "bank": Column("Bank"),
    "lrmes": Column("Loss in the crisis", Format.PERCENT, "Simulated"),
    "lrmes_std_error": Column("Its standard error", Format.FINE_PERCENT, "Simulated"),
    "srisk": Column("SRISK", Format.AMOUNT, "Simulated"),
    "srisk_std_error": Column("SRISK's standard error", Format.AMOUNT, "Simulated"),
    "from_beta": Column("SRISK from beta", Format.AMOUNT),
}
_SPILLOVERS = {
    "bank": Column("Bank"),
    "from_others": Column("Received from others", Format.PERCENT),
    "to_others": Column("Given to others", Format.PERCENT),
    "net": Column("Given less received", Format.PERCENT),
}


def _simulated(results: Results, risk: TailRisk, history: History) -> list[Block]:
    given, beta = results.assumptions, risk.srisk
    found = SimulatedSrisk(risk, given).simulate()
    banks = found.banks.join(beta.set_index(["bank", "date"])["srisk"].rename("from_beta"), ["bank", "date"])
    system, sums = found.system.set_index("date"), banks.groupby("date")[["srisk", "from_beta"]].sum()
    day = str(sums.index[-1])
    last = table_of(banks[banks["date"] == day].sort_values("srisk", ascending=False, kind="stable"), _SIMULATED)
    total = Row(
        ["System", None, None, sums["srisk"][day], system["srisk_std_error"][day], sums["from_beta"][day]], "total"
    )
    timeline = parts.Timeline(history)
    both = sums.set_axis(["Simulated", "From beta"], axis=1)
    timeline.add("SRISK", both, Format.AMOUNT, "The system's SRISK by both methods", "Capital lacking")
    timeline.add("", system[["srisk_std_error"]].set_axis(["Standard error"], axis=1), Format.AMOUNT)
    timeline.add("", system[["crisis_probability"]].set_axis(["Paths with a crisis"], axis=1), Format.PERCENT)
    note = (
        f"This is the method of Brownlees and Engle (2017). A crisis is a fall of over {percent(given.crisis_fall)} in "
        f"{counted(given.crisis_days, 'trading day')}, simulated from each date's volatilities and correlations "
        f"(GJR-GARCH and DCC, fitted to the whole sample). SRISK from beta, as on the other sheets, assumes a fall of "
        f"{percent(given.decline)}, so the two differ in the crisis as well as the method. The market is "
        f"{risk.market_name}."
    )
    return [Paragraph(note, "note"), Table(last.columns, [*last.rows, total], f"On {day}"), *timeline.blocks()]


def _spillovers(results: Results, risk: TailRisk, history: History) -> list[Block]:
    months = results.assumptions.tail_window
    windows = spillovers.by_month(risk.returns, months)
    totals = spillovers.totals(windows)
    totals = totals.set_axis(pd.DatetimeIndex(totals.index).strftime("%Y-%m-%d"))
    last = list(windows.values())[-1].by_bank().sort_values("net", ascending=False)
    timeline = parts.Timeline(history)
    total = totals[["total"]].set_axis(["Total spillover"], axis=1)
    timeline.add("", total, Format.PERCENT, "The total spillover", "Share that comes from other banks")
    timeline.add("", totals[["banks"]].set_axis(["Banks"], axis=1), Format.COUNT)
    note = (
        "A spillover is the share of the surprises in a bank's returns, over ten periods, that goes with shocks to "
        f"other banks (Diebold and Yilmaz, 2012; a VAR with two lags on the returns of {counted(months, 'month')}). "
        "It shows that shares move together, not that one bank moves another, and it is higher the more banks there "
        "are, partly by chance. What a bank gives is a sum over the others, and may exceed 100%."
    )
    return [Paragraph(note, "note"), table_of(last, _SPILLOVERS, f"On {totals.index[-1]}"), *timeline.blocks()]


def _sheet(
    results: Results, name: str, title: str, blocks: Callable[[Results, TailRisk, History], list[Block]]
) -> Sheet:
    if results.risk is None or results.tails is None:
        return Sheet(name, title, "", [Paragraph(f"{name}: not run. {results.not_run[TAILS]}", "alert", is_gap=True)])
    try:
        shown = blocks(results, results.risk, results.tails)
    except MissingDataError as error:
        results.not_run[name] = str(error)
        return Sheet(name, title, "", [Paragraph(f"{name}: not run. {error}", "alert", is_gap=True)])
    return Sheet(name, title, parts.scope(results, results.tails, "month"), shown)


def sheets(results: Results) -> list[Sheet]:
    return [
        _sheet(results, "Simulated SRISK", "SRISK from simulated crises", _simulated),
        _sheet(results, "Spillovers", "Spillovers among the banks' returns", _spillovers),
    ]
