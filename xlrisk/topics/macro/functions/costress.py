"""The worksheet functions on spillovers between banks."""

from typing import Any

import numpy as np
import pandas as pd

from xlrisk.functions.spec import Argument, Function, Views
from xlrisk.models.arrays import ratio
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import TEXT
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.arguments import BANKS, DATA, MACRO, RATES
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.macro.analysis.costress import links, run_conditional_var, run_costress, run_lines
from xlrisk.topics.macro.analysis.losses import books
from xlrisk.topics.macro.inputs.arguments import (
    BOOK_SETTINGS,
    BOOTSTRAP_PATHS,
    BOOTSTRAP_SEED,
    FACTOR,
    FACTOR_GROWTH,
    LARGE_LOANS,
    RATINGS,
    STRESS_QUANTILE,
    TAIL,
    VAR_BANKS,
    VAR_LEVEL,
)

_INPUTS = (DATA, MACRO, FACTOR, STRESS_QUANTILE, FACTOR_GROWTH, TAIL)


def _costress(
    data: Grid,
    macro: Grid | None,
    factor: str | None,
    quantile: float,
    growth: bool,
    tail: str,
    paths: int,
    seed: int,
    bank: str | None,
) -> Views:
    history = read_panel(data, macro, fractions=True)
    stress = run_costress(history, factor, "argument factor", quantile, growth, tail)

    def view(show: str) -> pd.DataFrame:
        if show == "coefficients":
            return stress.coefficients(paths, seed)
        if show == "lines":
            name, _, lines = run_lines(stress, history, bank)
            return pd.concat([pd.Series(name, lines.index, name="bank"), lines], axis=1)
        frame = stress.to_frame()
        if show == "banks":
            return frame
        return (
            frame[:-1].set_index("bank").loc[stress.ranking].reset_index()[["bank", "rank", "idiosyncratic_at_median"]]
        )

    return view


def _conditional_var(
    data: Grid,
    macro: Grid | None,
    factor: str | None,
    quantile: float,
    growth: bool,
    tail: str,
    level: float,
    count: int,
    lgd: float,
    pd_volatility: float,
    other_loans: int,
    **tables: Any,
) -> Views:
    system, history = System(0.0, 1.0, **tables), read_panel(data, macro, fractions=True)
    loans = books(system, lgd, pd_volatility, other_loans)
    stress = run_costress(history, factor, "argument factor", quantile, growth, tail)
    found, capital = run_conditional_var(stress, history, system.banks, loans, level, count)

    def view(show: str) -> pd.DataFrame:
        if show == "links":
            return links(found, capital)
        if show == "pd_factors":
            frame = pd.DataFrame(found.pd_factors, columns=list(found.names))
        else:
            amounts = np.column_stack([found.var, found.unconditional, found.cumulative])
            amounts = np.column_stack([amounts, found.cumulative - found.unconditional])
            frame = pd.DataFrame(
                amounts if show == "amounts" else ratio(amounts, capital[:, None]),
                columns=[*found.names, "unconditional", "cumulative", "difference"],
            )
        frame.insert(0, "bank", list(found.names), allow_duplicates=True)
        return frame

    return view


FUNCTIONS = (
    Function(
        "XLR_COSTRESS",
        "The system's NPL ratio under stress when one bank is in distress, and each bank's marginal contribution. The "
        "data needs a column npl_ratio.",
        (*_INPUTS, BOOTSTRAP_PATHS, BOOTSTRAP_SEED),
        {
            "banks": "bank, scenario_a to scenario_d, idiosyncratic_at_median (B − A), idiosyncratic_at_extreme "
            "(D − C), aggregate_at_median (C − A), aggregate_at_extreme (D − B), rank; System is their mean",
            "ranking": "bank, rank, idiosyncratic_at_median; from the largest down",
            "coefficients": "bank, term, coef, std_error, p_value, the term's median and extreme value, observations",
            "lines": "bank, quantile, intercept, slope: of the other banks' NPL ratios on one bank's, at seven "
            "quantiles and at the mean",
        },
        _costress,
        later=(Argument("bank", "The bank of the table lines. Otherwise it is the first of the ranking.", TEXT),),
    ),
    Function(
        "XLR_CONDITIONAL_VAR",
        "The credit VaR of the bank in each row when the bank in the column is in distress, over its capital.",
        (BANKS, *_INPUTS, LARGE_LOANS, VAR_LEVEL, VAR_BANKS, *BOOK_SETTINGS, RATINGS, RATES),
        {
            "ratios": "bank, a column for each bank in distress, unconditional, cumulative, difference",
            "amounts": "the same, not divided by capital",
            "pd_factors": "bank, then the factor on its PDs for each bank in distress",
            "links": "in_distress, bank, var, increase, and both over capital: a row for each pair",
        },
        _conditional_var,
    ),
)
