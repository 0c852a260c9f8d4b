"""The annex with Tables 2 and 3 of Lehar (2005) as he estimates them, and the summary of his Appendix A."""

import numpy as np
import pandas as pd

from xlrisk.models import market
from xlrisk.report.content import Block, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.public import Advice
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.inputs.records import CAR
from xlrisk.topics.market.report import parts
from xlrisk.topics.market.report.regressions import Model, side_by_side

_STEPS = {12: "year", 3: "quarter", 1: "month"}
_FEWEST_STEPS = 8
_WELL_CAPITALISED = 0.1
_EQUITY = "Book equity to assets"
_FOOTER = {
    "rho": ("AR(1) coefficient", Format.FINE_DECIMAL),
    "within_r_squared": ("R² within banks", Format.FINE_DECIMAL),
    "observations": ("Observations", Format.COUNT),
}


def _spaced(banks: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """A row a year, as in the paper, counting back from the last; more if the history is short. With their step."""
    months = pd.DatetimeIndex(banks["date"]).to_period("M").asi8
    back = months.max() - months
    step = next((step for step in _STEPS if back.max() >= (_FEWEST_STEPS - 1) * step), 1)
    return banks.assign(period=-(back // step))[back % step == 0].reset_index(drop=True), step


def _times(results: Results, history: market.History, banks: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Each group's trend and its step at the worst episode's start, and what to say of that."""
    dates = pd.DatetimeIndex(banks["date"])
    crisis = parts.worst_episode(results, history, market.index_column("siv", results.main_share))
    shapes, note = {"Trend": market.in_years(dates)}, "Trends are per year."
    if crisis:
        start = results.episodes[crisis][0]
        shapes["Since the crisis"] = (dates >= pd.Timestamp(start)).astype(np.float64)
        note += f" The crisis is {crisis}, from {start}."
    terms = {}
    for name, values in shapes.items():
        for group, members in (results.tables.groups or {"": results.tables.banks}).items():
            own = pd.Series(values * banks["bank"].isin(members))
            if own.groupby(banks["bank"]).nunique().max() > 1:
                terms[f"{name}, {group}" if group else name] = own
    return pd.DataFrame(terms, banks.index), note


def _traits(results: Results, banks: pd.DataFrame) -> pd.DataFrame:
    assets = parts.book_assets(results, banks)
    traits = {"Size (log of debt)": np.log(assets)}
    if results.tables.given("book_equity"):
        traits = {"Size (log of assets)": np.log(assets), _EQUITY: 1 - banks["debt"] / assets}
    given = {name: parts.as_booked(results, frame, banks) for name, frame in results.traits.items()}
    return pd.DataFrame(traits | given)


def _described(traits: pd.DataFrame) -> Table:
    headers = ("Lowest", "25th percentile", "Median", "75th percentile", "Highest", "Mean", "Standard deviation")
    rows = [
        Row([str(name), *values.quantile([0, 0.25, 0.5, 0.75, 1]), values.mean(), values.std()])
        for name, values in traits.items()
    ]
    return Table([Column("Trait"), *(Column(name, Format.FINE_DECIMAL) for name in headers)], rows, "The banks' traits")


def blocks(results: Results, history: market.History) -> list[Block]:
    from xlrisk.models.persistent_errors import regress_ar1

    banks, step = _spaced(history.banks)
    (times, timing), described = _times(results, history, banks), _traits(results, banks)
    traits = described.drop(columns=CAR, errors="ignore")
    both = pd.concat([times, traits], axis=1)

    def table(title: str, note: str, models: list[Model]) -> Block:
        def fit(outcome: pd.Series, terms: pd.DataFrame) -> object:
            rows = banks.loc[outcome.index]
            changes = terms.groupby(rows["bank"]).nunique().max() > 1  # or the bank's effect has it
            return regress_ar1(outcome, terms.loc[:, changes], rows["bank"], rows["period"])

        return side_by_side(title, note, models, fit, _FOOTER)

    risks = [
        Model("Correlation, %", 100 * banks["correlation"], both),
        *[Model("Within its group, %", 100 * banks["group_correlation"], both)] * bool(results.tables.groups),
        Model("Asset volatility, %", 100 * banks["ewma_vol"], both),
        Model("Assets to debt, %", 100 * banks["capitalisation"], both.drop(columns=_EQUITY, errors="ignore")),
    ]
    part = 100 * banks["volatility_contribution"] / banks["debt"]
    shares = [Model("All terms", part, both), Model("Traits", part, traits), Model("Time", part, times)]
    if CAR in described:
        shares.append(Model("CAR under 10%", part.where(described[CAR] < _WELL_CAPITALISED), traits))
        shares.append(Model("CAR of 10% or more", part.where(described[CAR] >= _WELL_CAPITALISED), traits))
    method = (
        f"There is a row for each bank and {_STEPS[step]}, a fixed effect for each bank, and an error that carries "
        f"over from one {_STEPS[step]} to the next (AR(1)). {timing} The t-statistics take banks to be independent, "
        "so a crisis that strikes them all makes these too large."
    )
    if not results.traits:
        method += Advice(" A sheet Bank traits adds terms of your own, such as the return on assets.")
    return [
        Paragraph(method, "note"),
        table("A bank's asset risk", "Correlations are the bank's median with the other banks.", risks),
        table("A bank's part of the shortfall's volatility", "It is in percent of the bank's debt.", shares),
        _described(described),
    ]
