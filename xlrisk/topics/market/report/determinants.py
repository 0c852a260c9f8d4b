"""The papers' regressions: Tables 3, 4 and 6 of Huang, Zhou and Zhu (2010), and Tables 2 and 3 of Lehar (2005)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import InputError
from xlrisk.models import market
from xlrisk.report.content import Block, Column, Paragraph, Row, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number
from xlrisk.topics.market.analysis.results import Results
from xlrisk.topics.market.report import parts

_WEEKLY_NOTE = "Neighbouring weeks are much alike, so these t-statistics, like the paper's, overstate the precision."


@dataclass(frozen=True)
class _Model:
    heading: str
    outcome: pd.Series
    terms: pd.DataFrame


def _table(
    title: str, note: str, models: Sequence[_Model], banks: pd.Series | None = None, effects: bool = False
) -> Block:
    """Terms that are unknown or never change are left out. Errors are clustered by `banks`, if given."""
    from xlrisk.models.determinants import CONSTANT, regress

    fits, notes = {}, [note]
    for model in models:
        terms = model.terms.loc[:, (model.terms.max() - model.terms.min()) > 1e-9]
        if terms.empty:
            continue
        kept = model.outcome.notna() & terms.notna().all(axis=1)
        labels = None if banks is None else banks[kept]
        absorbed = [labels] if effects and labels is not None else []
        try:
            fits[model.heading] = regress(model.outcome[kept].rename("the outcome"), terms[kept], absorbed, labels)
        except InputError as error:
            notes.append(f"{model.heading} was not estimated: {error}.")
    if not fits:
        return Paragraph(f"{title}: the data allows no estimate. {' '.join(notes[1:])}", "note")
    columns = [Column("Term")]
    for heading in fits:
        columns += [Column("Coefficient", Format.FINE_DECIMAL, heading), Column("t", Format.DECIMAL, heading)]
    found = [fit.coefficients.set_index("term") for fit in fits.values()]
    rows = []
    for term in [*dict.fromkeys(name for each in found for name in each.index if name != CONSTANT), CONSTANT]:
        values = np.ravel([each.reindex([term])[["coef", "t"]] for each in found])
        rows.append(Row(["Constant" if term == CONSTANT else term, *values]))
    for label, name, shown in (
        ("Adjusted R²", "adjusted_r_squared", Format.FINE_DECIMAL),
        ("Observations", "observations", Format.COUNT),
    ):
        figures: list[Value] = [figure for fit in fits.values() for figure in (getattr(fit, name), None)]
        rows.append(Row([label, *figures], "total", format=shown))
    return Table(columns, rows, title, notes)


def _numbered(outcome: pd.Series, terms: pd.DataFrame, *choices: Sequence[int]) -> list[_Model]:
    return [_Model(f"({at})", outcome, terms.iloc[:, list(choice)]) for at, choice in enumerate(choices, start=1)]


def _premium(results: Results, system: pd.DataFrame) -> list[Block]:
    premium = 100 * system["dip_share"]
    names = {
        "mean_pd": "Mean PD",
        "mean_correlation": "Mean correlation",
        "recovery": "Recovery rate",
        "pd_dispersion": "Dispersion in PDs",
        "correlation_dispersion": "Dispersion in correlations",
    }
    models = _numbered(premium, system[list(names)].rename(columns=names), [0], [1], [0, 1, 2], range(5))
    note = f"The premium is in percent of liabilities, and the terms are fractions. {_WEEKLY_NOTE}"
    blocks = [_table("The premium and its inputs", note, models)]
    if results.tables.given("state_variables"):
        state = read_series(results.tables.table("state_variables"), Number())
        terms = market.recent(state, pd.DatetimeIndex(system["date"])).set_axis(system.index)
        terms = pd.concat([100 * system["mean_physical_pd"].rename("Mean physical PD, %"), terms], axis=1)
        models = _numbered(premium, terms, [0], range(1, terms.shape[1]), range(terms.shape[1]))
        note = f"The premium is in percent of liabilities, and state variables are as given. {_WEEKLY_NOTE}"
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
        known = market.latest(
            results.tables.book_equity, dates.unique(), market.OLDEST_BOOKS, results.assumptions.reporting_lag
        )
        equity = known.stack().reindex(pd.MultiIndex.from_arrays([dates, banks["bank"]])).to_numpy()
        with_equity = terms.assign(**{"Book equity to assets": equity / (equity + banks["debt"])})
    models = [
        _Model("Correlation, %", 100 * banks["correlation"], with_equity),
        _Model("Asset volatility, %", 100 * banks["ewma_vol"], with_equity),
        _Model("Assets to debt, %", 100 * banks["capitalisation"], terms),
        _Model("Shortfall volatility to debt, %", 100 * banks["volatility_contribution"] / banks["debt"], with_equity),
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
