"""The sheets on MES, SRISK and ΔCoVaR."""

from functools import partial

from xlrisk.exercises.blocks import MOST_BARS, table_of
from xlrisk.exercises.wording import counted, percent
from xlrisk.models.market import History
from xlrisk.report.content import Block, Chart, Column, Paragraph, Sheet
from xlrisk.report.formats import Format
from xlrisk.topics.market.analysis.results import SRISK, TAILS, Results
from xlrisk.topics.market.report import parts, tail_annexes

_COLUMNS = {
    "mes": Column("MES", Format.FINE_PERCENT),
    "var": Column("Own VaR", Format.FINE_PERCENT),
    "delta_covar": Column("ΔCoVaR", Format.FINE_PERCENT),
    "beta": Column("Beta", Format.FINE_DECIMAL),
    "lrmes": Column("Loss in the crisis", Format.PERCENT),
    "srisk": Column("SRISK", Format.AMOUNT),
    "srisk_share": Column("Share of SRISK", Format.PERCENT),
}
_MOST_LINES = 8


def _notes(results: Results) -> list[str]:
    given = results.assumptions
    notes = [
        f"The market is {results.market_name}. Each date uses the returns of {counted(given.tail_window, 'month')}. "
        f"MES is a bank's mean loss on the market's worst {percent(given.tail)} of dates. ΔCoVaR is the rise in the "
        "market's VaR when the bank goes from its median return to its own VaR."
    ]
    if SRISK in results.not_run:
        return [*notes, f"{SRISK}: not run. {results.not_run[SRISK]}"]
    return [
        *notes,
        f"SRISK is the capital that a bank would lack to hold {percent(given.capital_ratio)} of its assets, at "
        f"market value, after the market has fallen by {percent(given.decline)}."
        + f" Of insurers' separate accounts, {percent(given.separate_share)} count as liabilities."
        * results.tables.given("separate_accounts"),
    ]


def _by_bank(results: Results, history: History) -> list[Block]:
    last = history.latest
    columns = {"bank": Column("Bank")} | {name: column for name, column in _COLUMNS.items() if name in last}
    order = "srisk" if "srisk" in last else "mes"
    last = last.sort_values([order, "mes"], ascending=False)
    table = table_of(last, columns, f"On {last['date'].iloc[0]}", _notes(results))
    if len(last) > MOST_BARS:
        return [table]
    return [table, Chart("MES and ΔCoVaR", "Loss over one period of the returns", "bar", table, [1, 3])]


def _by_month(name: str, axis: str, results: Results, history: History) -> list[Block]:
    if name not in history.banks:
        return [Paragraph(f"{SRISK}: not run. {results.not_run[SRISK]}", "alert", is_gap=True)]
    timeline, column, wide = parts.Timeline(history), _COLUMNS[name], history.by_date("bank", name)
    label, whole = ("Sum", wide.sum(axis=1, min_count=1)) if name == "srisk" else ("Mean", wide.mean(axis=1))
    timeline.add("", whole.to_frame(label), column.format, f"{label} of the banks' {column.header}", axis)
    timeline.add("By bank", wide, column.format, f"{column.header} by bank" * (wide.shape[1] <= _MOST_LINES), axis)
    return timeline.blocks(*_notes(results))


def sheets(results: Results) -> list[Sheet]:
    listed = [parts.HistorySheet("Tail risk by bank", "MES, SRISK and ΔCoVaR", _by_bank)]
    for name, sheet, title, axis in (
        ("mes", "MES", "The marginal expected shortfall", "Loss on the market's worst dates"),
        ("srisk", "SRISK", "The capital lacking in a crisis", "Capital lacking"),
        ("delta_covar", "CoVaR", "ΔCoVaR", "Rise in the market's VaR"),
    ):
        listed.append(parts.HistorySheet(f"{sheet} by month", f"{title}, by month", partial(_by_month, name, axis)))
    return [each.sheet(results, results.tails, TAILS, "month") for each in listed] + tail_annexes.sheets(results)
