"""The papers' regressions: Tables 3, 4 and 6 of Huang, Zhou and Zhu (2010), and Tables 2 and 3 of Lehar (2005)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlrisk.models import market
from xlrisk.report.content import Block, Sheet
from xlrisk.report.formats import Format
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import parts
from xlrisk.topics.market.report.regressions import Model, side_by_side

_WEEKLY_NOTE = "Neighbouring weeks are much alike, so these t-statistics, like the paper's, overstate the precision."
_FOOTER = {"adjusted_r_squared": ("Adjusted R²", Format.FINE_DECIMAL), "observations": ("Observations", Format.COUNT)}


def _table(
    title: str, note: str, models: Sequence[Model], banks: pd.Series | None = None, effects: bool = False
) -> Block:
    """Errors are clustered by `banks`, if given."""
    from xlrisk.models.determinants import regress

    def fit(outcome: pd.Series, terms: pd.DataFrame) -> object:
        labels = None if banks is None else banks[outcome.index]
        return regress(outcome, terms, [labels] if effects and labels is not None else [], labels)

    return side_by_side(title, note, models, fit, _FOOTER)


def _numbered(outcome: pd.Series, terms: pd.DataFrame, *choices: Sequence[int]) -> list[Model]:
    return [Model(f"({at})", outcome, terms.iloc[:, list(choice)]) for at, choice in enumerate(choices, start=1)]


def premium_inputs(system: pd.DataFrame) -> pd.DataFrame:
    names = {
        "mean_pd": "Mean PD",
        "mean_correlation": "Mean correlation",
        "recovery": "Recovery rate",
        "pd_dispersion": "Dispersion in PDs",
        "correlation_dispersion": "Dispersion in correlations",
    }
    return system[list(names)].rename(columns=names)


def premium_states(results: Results, system: pd.DataFrame) -> pd.DataFrame:
    state = read_series(results.tables.table("state_variables"), Number())
    terms = market.recent(state, pd.DatetimeIndex(system["date"])).set_axis(system.index)
    return pd.concat([100 * system["mean_physical_pd"].rename("Mean physical PD, %"), terms], axis=1)


def _premium(results: Results, system: pd.DataFrame) -> list[Block]:
    premium = 100 * system["dip_share"]
    models = _numbered(premium, premium_inputs(system), [0], [1], [0, 1, 2], range(5))
    note = f"The premium is in percent of liabilities, and the terms are fractions. {_WEEKLY_NOTE}"
    blocks = [_table("The premium and its inputs", note, models)]
    if results.tables.given("state_variables"):
        terms = premium_states(results, system)
        models = _numbered(premium, terms, [0], range(1, terms.shape[1]), range(terms.shape[1]))
        note = f"The premium is in percent of liabilities, and state variables are as given. {_WEEKLY_NOTE}"
        if system["mean_physical_pd"].isna().all():
            models, note = models[1:2], f"There are no physical PDs, so only the state variables enter. {note}"
        blocks.append(_table("The premium, physical PDs and state variables", note, models))
    return blocks


def _contributions(banks: pd.DataFrame) -> list[Block]:
    level = banks[["pd", "correlation"]] * [100, 1]
    relative = level / level.groupby(banks["date"]).transform("mean")
    blocks = []
    for outcome, risks, title, note in (
        (
            banks["contribution_bp"],
            level,
            "A bank's contribution, in basis points of all liabilities",
            "The PD is in percent.",
        ),
        (
            100 * banks["contribution_share"],
            relative,
            "A bank's share of the premium, in percent",
            "PD and correlation are relative to the week's mean.",
        ),
    ):
        terms = risks.set_axis(["PD", "Correlation"], axis=1).assign(Weight=banks["weight"])
        terms = terms.assign(**{f"{name} × weight": terms[name] * terms["Weight"] for name in ("PD", "Correlation")})
        note += " The weight is the share of liabilities. Errors are clustered by bank."
        blocks.append(_table(title, note, _numbered(outcome, terms, [0, 1, 2], [2, 3, 4], range(5)), banks["bank"]))
    return blocks


def _asset_risk(results: Results, banks: pd.DataFrame) -> Block:
    dates = pd.DatetimeIndex(banks["date"])
    terms = pd.DataFrame({"Trend, in years": market.in_years(dates), "Size (log of debt)": np.log(banks["debt"])})
    with_equity = terms
    if results.tables.given("book_equity"):
        equity = parts.as_booked(results, results.tables.book_equity, banks)
        with_equity = terms.assign(**{"Book equity to assets": equity / (equity + banks["debt"])})
    models = [
        Model("Correlation, %", 100 * banks["correlation"], with_equity),
        Model("Asset volatility, %", 100 * banks["ewma_vol"], with_equity),
        Model("Assets to debt, %", 100 * banks["capitalisation"], terms),
        Model("Shortfall volatility to debt, %", 100 * banks["volatility_contribution"] / banks["debt"], with_equity),
    ]
    note = "Monthly, with a fixed effect for each bank. Errors are clustered by bank, where Lehar corrects for AR(1)."
    return _table("A bank's asset risk", note, models, banks["bank"], effects=True)


def sheet(results: Results) -> Sheet:
    blocks: list[Block] = []
    if results.weekly:
        blocks += [*_premium(results, results.weekly.system), *_contributions(results.weekly.banks)]
    if results.monthly:
        blocks.append(_asset_risk(results, results.monthly.banks))
    return Sheet("Determinants", "What moves systemic risk", parts.scope(results), blocks)
