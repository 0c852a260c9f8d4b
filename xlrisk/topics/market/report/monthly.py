"""The sheets of Lehar (2005): his Figures 1 to 3, 5 and 6."""

import pandas as pd

from xlrisk.exercises.wording import percent
from xlrisk.models.market import History, index_column
from xlrisk.report.content import Block, Column, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Own
from xlrisk.topics.market.analysis.results import MONTHLY, Results
from xlrisk.topics.market.report.behind import IN_GROUP, Behind, index_rests_on
from xlrisk.topics.market.report.parts import BELOW, HistorySheet, Timeline, picked, with_system


def _indices(results: Results, history: History) -> list[Block]:
    line, main = Timeline(history), percent(results.main_share)
    subjects = {
        "siv": "SIV: banks with more than a share of assets fail",
        "sin": "SIN: more than a share of banks fail",
    }

    weights = {
        index: {f"Over {percent(each)}": index_rests_on(index, each) for each in results.shares} for index in subjects
    }

    def columns(index: str, suffix: str = "") -> pd.DataFrame:
        return picked(
            history, **{index_column(index, each) + suffix: f"Over {percent(each)}" for each in results.shares}
        )

    for index, subject in subjects.items():
        line.add(index.upper(), columns(index), Format.FINE_PERCENT, subject, "Probability", on=weights[index])
    in_groups = history.by_date("group", index_column("siv", results.main_share))
    line.add(
        f"SIV over {main}, within each group",
        in_groups,
        Format.FINE_PERCENT,
        f"SIV over {main}, with each group as a system of its own",
        "Probability",
        on=f"assets {IN_GROUP}",
    )
    for index in subjects:
        line.add(
            Own("Standard error of {}", index.upper()),
            columns(index, "_std_error"),
            Format.FINE_PERCENT,
            on=weights[index],
        )
    errors = history.by_date("group", index_column("siv", results.main_share) + "_std_error")
    line.add(Own("Standard error within each group"), errors, Format.FINE_PERCENT, on=f"assets {IN_GROUP}")
    line.add("", picked(history, banks="Banks"), Format.COUNT)
    return line.blocks(
        f"A bank fails if the market value of its assets is below its debt {12 * results.assumptions.horizon:.3g} "
        "months ahead. The indices allow for no rescue, so compare them over time and between groups rather than read "
        "them as forecasts." + BELOW,
        behind=Behind(results, history),
    )


def _shortfall(results: Results, history: History) -> list[Block]:
    line, total = Timeline(history), picked(history, shortfall="System")
    line.add(
        "Expected shortfall",
        with_system(history, "shortfall", total),
        Format.AMOUNT,
        "The deposit insurer's expected shortfall",
        "Amount",
        on="shortfall",
    )
    volatility = with_system(history, "volatility_contribution", picked(history, volatility="System"))
    line.add(
        "Its volatility",
        volatility,
        Format.AMOUNT,
        "The shortfall's volatility, and each group's part of it",
        "Amount a year",
        on="volatility_contribution",
    )
    line.add(
        "Volatility, in % of the system's shortfall",
        volatility.div(total["System"].where(total["System"] > 0), axis=0),
        Format.PERCENT,
        "The volatility in percent of the shortfall",
        "A year",
        on="volatility_contribution shortfall",
    )
    return line.blocks(
        "The expected shortfall is the value of insuring all debt: a put on each bank's assets. The groups' parts add "
        "up to the system." + BELOW,
        behind=Behind(results, history),
    )


def _latest(history: History) -> Table:
    last = history.banks[history.banks["date"] == history.system["date"].iloc[-1]]
    columns = {
        "bank": Column("Bank"),
        "assets": Column("Assets at market value", Format.AMOUNT),
        "debt": Column("Debt", Format.AMOUNT),
        "asset_vol": Column("Fitted", Format.FINE_PERCENT, "Asset volatility"),
        "asset_vol_error": Column(Own("Standard error"), Format.FINE_PERCENT, "Asset volatility"),
        "ewma_vol": Column("Recent (EWMA)", Format.FINE_PERCENT, "Asset volatility"),
        "asset_drift": Column("Fitted", Format.FINE_PERCENT, "Drift"),
        "asset_drift_error": Column(Own("Standard error"), Format.FINE_PERCENT, "Drift"),
        "distance_to_default": Column("Distance to default", Format.DECIMAL),
        "shortfall": Column("Expected shortfall", Format.AMOUNT),
        "volatility_contribution": Column("Part of its volatility", Format.AMOUNT),
    }
    rows = [Row(values) for values in last[list(columns)].itertuples(index=False)]
    sums = [last[name].sum() if column.format is Format.AMOUNT else None for name, column in columns.items()]
    return Table(
        list(columns.values()), [*rows, Row(["System", *sums[1:]], "total")], f"Banks on {last['date'].iloc[0]}"
    )


def _asset_values(_: Results, history: History) -> list[Block]:
    line = Timeline(history)
    pairs = picked(
        history, median_correlation="Median", low_correlation="10th percentile", high_correlation="90th percentile"
    )
    line.add(
        "Correlation of pairs of banks", pairs, Format.PERCENT, "Correlations between banks' assets", "Correlation"
    )
    for column, group, title, axis, shown in (
        (
            "median_asset_vol",
            "Median asset volatility",
            "The median bank's asset volatility",
            "A year",
            Format.FINE_PERCENT,
        ),
        (
            "median_capitalisation",
            "Median assets to debt",
            "The median bank's assets at market value, to its debt",
            "Ratio",
            Format.FINE_DECIMAL,
        ),
    ):
        series = with_system(history, column, picked(history, **{column: "System"}))
        line.add(group, series, shown, title, axis)
    return [_latest(history), *line.blocks()]


def _by_bank(_: Results, history: History) -> list[Block]:
    line = Timeline(history)
    line.add("Share of the expected shortfall", history.by_date("bank", "shortfall_share"), Format.PERCENT)
    line.add("Share of its volatility", history.by_date("bank", "volatility_share"), Format.PERCENT)
    return line.blocks()


_SHEETS = (
    HistorySheet("Crisis indices", "The probability of a systemic crisis", _indices),
    HistorySheet("Expected shortfall", "The deposit insurer's expected shortfall", _shortfall),
    HistorySheet("Implied assets", "Banks' assets, as their share prices value them", _asset_values),
    HistorySheet("Shortfall by month", "Each bank's share of the expected shortfall", _by_bank, long=True),
)


def sheets(results: Results) -> list[Sheet]:
    return [each.sheet(results, results.monthly, MONTHLY, "month") for each in _SHEETS]
