"""The worksheet functions that fit one regression."""

import math

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, about
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.models.costress import QuantileRegression
from xlrisk.models.panel import Estimate, Names, Term, gmm, hausman_taylor, pooled, read_command, within
from xlrisk.models.panel.estimate import usable_terms
from xlrisk.models.panel.gmm import difference_in_hansen
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.values import TEXT, Choice, Flag, Text
from xlrisk.topics.banks.inputs.arguments import DATA, MACRO
from xlrisk.topics.banks.inputs.panel import read_panel, read_rows
from xlrisk.topics.macro.inputs.arguments import BOOTSTRAP_PATHS, BOOTSTRAP_SEED, QUANTILE

_COEFFICIENTS = "term, coef, std_error, p_value; in the order written, with the constant last"


class _Lines(Text):
    """Text that keeps its line breaks, which end a command's remarks."""

    def parse(self, cell: Cell, mark: MarkFinder) -> str:
        text = super().parse(cell, mark)
        return cell if isinstance(cell, str) else text


def _views(estimate: Estimate) -> Views:
    def view(show: str) -> pd.DataFrame:
        if show == "coefficients":
            return estimate.to_frame()
        return estimate.statistics_frame().iloc[:, : 4 if show == "tests" else 2]

    return view


def _gmm(data: Grid, command: str, macro: Grid | None) -> Views:
    panel = read_panel(data, macro).panel
    with about("argument command"):
        model = read_command(command, panel.names)
    views = _views(gmm(panel, model))
    return lambda show: difference_in_hansen(panel, model) if show == "difference_in_hansen" else views(show)


def _panel(data: Grid, model: str, method: str, endogenous: str | None, robust: bool, macro: Grid | None) -> Views:
    panel = read_panel(data, macro).panel
    with about("argument model"):
        dependent, terms = panel.names.model(model)
    if method != "hausman_taylor":
        return _views((within if method == "within" else pooled)(panel, dependent, terms, robust))
    if endogenous is None:
        raise InputError("The argument endogenous is needed for hausman_taylor")
    with about("argument endogenous"):
        suspects = panel.names.terms(endogenous)
    return _views(hausman_taylor(panel, dependent, terms, suspects, robust))


def _quantile_regression(data: Grid, model: str, quantile: float, paths: int | None, seed: int) -> Views:
    columns = read_rows(data)
    with about("argument model"):
        dependent, terms = Names(list(columns)).model(model)
        if lagged := [term for term in (dependent, *terms) if term != Term(term.variable)]:
            raise InputError(f'the rows have no periods, so "{lagged[0]}" has no meaning; add it as a column')
    values = np.column_stack([columns[term.variable] for term in (dependent, *terms)])
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) <= len(terms) + 1:
        raise InputError(f"{data.source}: {len(values)} complete rows are too few for this model")
    x = np.column_stack([values[:, 1:], np.ones(len(values))])
    kept = usable_terms(terms, x, constant=True)
    fit = QuantileRegression(x[:, kept], values[:, 0], quantile)

    def view(show: str) -> pd.DataFrame:
        if show == "summary":
            return pd.DataFrame({"measure": ["observations", "objective"], "value": [len(x), fit.objective]})
        covariance = fit.bootstrap_covariance(paths, seed) if paths else fit.sandwich_covariance()
        df = math.inf if paths else len(x) - len(kept)
        return Estimate(dependent, [terms[at] for at in kept[:-1]], fit.coefficients, covariance, df).to_frame()

    return view


FUNCTIONS = (
    Function(
        "XLR_GMM",
        "A dynamic panel regression by difference or system GMM, written as for Stata's xtabond2.",
        (
            DATA,
            Argument(
                "command",
                'An xtabond2 command, such as "y L.y x, gmm(L.y, lag(1 3) collapse) iv(x) orthogonal twostep robust".',
                _Lines(),
                required=True,
            ),
            MACRO,
        ),
        {
            "coefficients": _COEFFICIENTS,
            "tests": "measure, value, p_value, df: hansen, sargan, ar1, ar2, instruments, observations, units",
            "difference_in_hansen": "instruments (a group), difference, df, p_value, then Hansen's test without the "
            "group: excluding, excluding_df, excluding_p_value",
        },
        _gmm,
    ),
    Function(
        "XLR_PANEL",
        "A panel regression by pooled least squares, within groups, or Hausman-Taylor.",
        (
            DATA,
            Argument("model", 'The dependent variable, then the regressors: "y L.y x1 x2".', TEXT, required=True),
            Argument(
                "method",
                "The estimator.",
                Choice("a method", ("pooled", "within", "hausman_taylor"), {"ols": "pooled", "fe": "within"}),
                required=True,
            ),
            Argument(
                "endogenous",
                'For hausman_taylor: the regressors that may be correlated with the unit\'s effect, as "L.y x1".',
                TEXT,
            ),
            Argument("robust", "Whether the standard errors are clustered by unit.", Flag(), False),
            MACRO,
        ),
        {
            "coefficients": _COEFFICIENTS,
            "summary": "measure, value: observations, units, and r_squared or noise_variance, effect_variance, theta",
        },
        _panel,
    ),
    Function(
        "XLR_QUANTREG",
        "A quantile regression, solved exactly.",
        (
            Argument("data", "A row for each observation, and a column for each variable.", Range(), required=True),
            Argument("model", 'The dependent variable, then the regressors: "y x1 x2".', TEXT, required=True),
            QUANTILE,
            Argument(
                "paths",
                "The number of resamples for bootstrap standard errors. If left out, they come from a formula.",
                BOOTSTRAP_PATHS.kind,
            ),
            BOOTSTRAP_SEED,
        ),
        {"coefficients": _COEFFICIENTS, "summary": "measure, value: observations, objective"},
        _quantile_regression,
    ),
)
