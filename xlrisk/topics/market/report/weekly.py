"""The sheets of Huang, Zhou and Zhu (2010): their Figures 1 to 3, 5, 6 and 8, and Tables 5 and 7."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.errors import warn
from xlrisk.exercises.wording import percent
from xlrisk.models.market import History
from xlrisk.report.content import Block, Chart, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Own
from xlrisk.topics.market.analysis.results import WEEKLY, Results
from xlrisk.topics.market.report.behind import Behind
from xlrisk.topics.market.report.parts import BASIS_POINTS, BELOW, HistorySheet, Timeline, picked, with_system

_BP = "Basis points of liabilities"
_MOST_PEAKS = 7
_PARTS = "contribution"  # of each bank, to the premium


def _premium(results: Results, history: History) -> list[Block]:
    line, liabilities = Timeline(history), history.system.set_index("date")["liabilities"]

    def in_bp(**headers: str) -> pd.DataFrame:
        return BASIS_POINTS * picked(history, **headers).div(liabilities, axis=0)

    line.add("Premium", in_bp(dip="In bp"), Format.DECIMAL, "The distress insurance premium", _BP, _PARTS)
    line.add("Premium", picked(history, dip="Amount"), Format.AMOUNT, "The premium as an amount", "Amount", _PARTS)
    line.add(
        "Its parts, in bp",
        in_bp(actuarial="Actuarial premium", risk_premium="Risk premium"),
        Format.DECIMAL,
        "The premium at physical PDs, and the rest",
        _BP,
        f"{_PARTS} physical_pd",
    )
    for group, column, shown, title, axis in (
        ("Contribution, in bp", "contribution_bp", Format.DECIMAL, "Each group's contribution", _BP),
        ("Share of the premium", "contribution_share", Format.PERCENT, "Each group's share of the premium", "Share"),
    ):
        line.add(group, history.by_date("group", column), shown, title, axis, _PARTS)
    errors = in_bp(dip_std_error="Premium", actuarial_std_error="Actuarial", risk_premium_std_error="Risk premium")
    line.add(Own("Standard error, in bp"), errors, Format.FINE_DECIMAL, on=_PARTS)
    line.add("", picked(history, banks="Banks"), Format.COUNT)
    source = "the input's" if results.tables.given("physical_pd") else "Merton's, from market values"
    split = f" Physical PDs are {source}." if history.system["actuarial"].notna().any() else ""
    return line.blocks(
        "The premium is the market price of a year's insurance against the banks' default losses, paid when they reach "
        f"{percent(results.assumptions.threshold)} of all liabilities.{split}" + BELOW,
        behind=Behind(results, history),
    )


def _inputs(results: Results, history: History) -> list[Block]:
    line = Timeline(history)
    for name, column, title in (
        ("Risk-neutral PD", "pd", "One-year PDs implied by CDS spreads"),
        ("Physical PD", "physical_pd", "One-year physical PDs"),
    ):
        weighted = picked(history, **{f"weighted_{column}": "System (weighted)"})
        means = with_system(history, f"mean_{column}", weighted)
        line.add(name, means, Format.FINE_PERCENT, title, "Mean PD", f"{column} weight")
    pairs = picked(
        history,
        mean_correlation="All pairs",
        correlation_within_groups="Within groups",
        correlation_across_groups="Across groups",
    )
    line.add("Mean correlation", pairs, Format.PERCENT, "Correlations of share prices (DCC)", "Mean correlation")
    explained = picked(history, explained_by_1="1 factor", explained_by_2="2 factors", explained_by_3="3 factors")
    line.add(
        "Explained by",
        explained,
        Format.PERCENT,
        "How far latent factors explain the differences between pairs' correlations",
        "Share explained",
    )
    line.add(
        "",
        picked(history, recovery="Recovery rate"),
        Format.PERCENT,
        "The trend in expected recovery rates" * results.tables.given("recovery"),
        "Recovery rate",
    )
    a, b = results.dcc or (0, 0)
    return line.blocks(
        f"The correlations follow a DCC model with a = {a:.4f} and b = {b:.4f}. The system's PD is weighted by "
        "liabilities, and a group's is a plain mean." + BELOW,
        behind=Behind(results, history),
    )


def _key_dates(results: Results, system: pd.DataFrame) -> list[str]:
    """The weeks asked for; or else the highest of each episode, the highest of all, and the last."""
    dates = system["date"]
    if asked := results.assumptions.dates:
        found = {day: dates[dates <= day].max() for day in asked.split("; ") if dates.iloc[0] <= day}
        for day in asked.split("; "):
            if day not in found or pd.Timestamp(day) - pd.Timestamp(found[day]) > pd.Timedelta(days=31):
                warn(f"{results.assumptions.place('dates')}: there is no premium for {day}.")
                found.pop(day, None)
        if found:
            return sorted(set(found.values()))
    periods = [system, *(results.during(system, episode) for episode in results.episodes)]
    peaks = system.loc[list({weeks["dip_share"].idxmax() for weeks in periods if len(weeks)})]
    return sorted({*peaks.nlargest(_MOST_PEAKS, "dip_share")["date"], dates.iloc[-1]})


def _rows(by_date: pd.DataFrame, dates: list[str]) -> list[Row]:
    return [Row([str(name), *values]) for name, values in by_date.reindex(dates).items()]


def _by_bank(results: Results, history: History) -> list[Block]:
    dates, system = _key_dates(results, history.system), history.system.set_index("date")

    def table(column: str, shown: Format, title: str, note: str, totals: Sequence[Row] = ()) -> Table:
        rows = _rows(history.by_date("bank", column), dates)
        if column in history.groups:
            rows += [Row(["Groups"], "section"), *_rows(history.by_date("group", column), dates)]
        return Table([Column("Bank"), *(Column(day, shown) for day in dates)], [*rows, *totals], title, [note])

    totals = [
        Row(["System", *system.loc[dates, "dip"]], "total"),
        Row([Own("Standard error"), *system.loc[dates, "dip_std_error"]]),
    ]
    blocks: list[Block] = [
        table(
            "contribution",
            Format.AMOUNT,
            "Contribution to the premium",
            "A bank's expected loss in the cases where the system is in distress. A blank: not in the system then.",
            totals,
        )
    ]
    for column, equity in (("to_book_equity", "book equity"), ("to_market_equity", "the market value of equity")):
        if history.banks[column].notna().any():
            note = "Blank where equity is unknown, zero or negative."
            blocks.append(table(column, Format.PERCENT, f"Contribution in percent of {equity}", note))
    note = "Exact, not simulated. It reflects that banks fail together, not that one brings another down."
    blocks += [
        table("loss_given_failure", Format.AMOUNT, "The system's expected loss if the bank fails", note),
        table("others_loss_given_failure", Format.AMOUNT, "The other banks' expected loss if the bank fails", note),
        table("contribution_std_error", Format.AMOUNT, "Standard errors of the contributions", "Of the simulation."),
    ]
    last = history.banks[history.banks["date"] == system.index[-1]].nlargest(10, "contribution")
    ranking = Table(
        [
            Column("Bank"),
            Column("Share of the premium", Format.PERCENT),
            Column("Share of liabilities", Format.PERCENT),
        ],
        [Row(values) for values in last[["bank", "contribution_share", "weight"]].itertuples(index=False)],
        f"The largest contributors on {system.index[-1]}",
    )
    return [ranking, Chart("The largest contributors on the last date", "Share", "bar", ranking, [1, 2]), *blocks]


def _by_week(_: Results, history: History) -> list[Block]:
    line = Timeline(history)
    line.add("", picked(history, dip="System"), Format.AMOUNT)
    line.add("", history.by_date("bank", "contribution"), Format.AMOUNT)
    return line.blocks()


_SHEETS = (
    HistorySheet("Premium", "The distress insurance premium", _premium),
    HistorySheet("Premium by bank", "Who accounts for the premium", _by_bank),
    HistorySheet("Premium inputs", "What the premium rests on", _inputs),
    HistorySheet("Premium by week", "Each bank's contribution to the premium", _by_week, long=True),
)


def sheets(results: Results) -> list[Sheet]:
    return [each.sheet(results, results.weekly, WEEKLY, "week") for each in _SHEETS]
