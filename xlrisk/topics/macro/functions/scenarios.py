"""The worksheet functions from macro scenario to capital."""

from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, warn
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.models.arrays import ratio
from xlrisk.models.macro import MacroStress, macro_stress
from xlrisk.models.panel import METHODS, default_command
from xlrisk.models.panel.backtest import HORIZON
from xlrisk.tables.cells import Grid, match_name
from xlrisk.tables.values import TEXT, Flag, Number
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.arguments import BANKS, DATA, LATER_RULES, MACRO, MINIMUM, RATES, RWA_EFFECT
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.macro.analysis.losses import baseline_name, books, distributions, flattered, histogram
from xlrisk.topics.macro.analysis.models import Satellites, is_npl, side_by_side
from xlrisk.topics.macro.analysis.satellites import Projection
from xlrisk.topics.macro.inputs.arguments import (
    BASELINE,
    BOOK_SETTINGS,
    COMMON_RISE,
    EXPENSES,
    LARGE_LOANS,
    LEAST_GROWTH,
    LEVEL,
    METHOD,
    RATINGS,
)
from xlrisk.topics.macro.inputs.outlooks import read_outlooks

MODEL = Argument(
    "model",
    "A row for each term: equation (the column that it explains), variable, lag. Optional: form (level, growth or "
    "change), sign (positive or negative, as expected) and coefficient, to type in your own.",
    Range(),
    required=True,
)


def _satellite(data: Grid, model: Grid, macro: Grid | None) -> Views:
    models = Satellites(read_panel(data, macro), model)
    attempts = [(each, [models.attempt(each, method) for method in METHODS]) for each in models.specifications]
    fitted = []
    for each, tried in attempts:
        for method, attempt in zip(METHODS, tried, strict=True):
            fitted += [(str(each.dependent), method, attempt.estimate)] if attempt.estimate else []
            for remark in attempt.remarks:
                warn(f"{METHODS[method]}: {remark}")
    if not fitted:
        raise InputError(f"{data.source}: {attempts[0][1][-1].remarks[0]}")

    def view(show: str) -> pd.DataFrame:
        if show == "table":
            rows = [
                (str(each.dependent), term, *(figure for pair in pairs for figure in pair))
                for each, tried in attempts
                for term, pairs in side_by_side(tried, each).items()
            ]
            return pd.DataFrame(rows, columns=["equation", "term", *(m + end for m in METHODS for end in ("", "_p"))])
        if show == "commands":
            commands = [
                (str(each.dependent), method, default_command(models.history.panel, each.dependent, each.terms, system))
                for each in models.specifications
                for method, system in (("difference_gmm", False), ("system_gmm", True))
            ]
            return pd.DataFrame(commands, columns=["equation", "method", "command"])
        frames = {
            (equation, method): estimate.statistics_frame() if show == "tests" else estimate.to_frame()
            for equation, method, estimate in fitted
        }
        return pd.concat(frames, names=["equation", "method"]).reset_index(level=[0, 1])

    return view


def _backtest(data: Grid, model: Grid, macro: Grid | None, horizon: int, equation: str | None) -> Views:
    models = Satellites(read_panel(data, macro, fractions=True), model)
    by_name = {each.dependent.variable: each for each in models.specifications}
    chosen = next(filter(is_npl, by_name.values()), models.specifications[0])
    if equation is not None:
        chosen = by_name[match_name(equation, f"an equation in {model.source}", list(by_name), "argument equation")]
    return lambda show: (models.record if show == "methods" else models.record_by_origin)(chosen, horizon)


def _project(
    data: Grid,
    model: Grid,
    scenarios: Grid,
    macro: Grid | None,
    method: str,
    common_rise: bool,
    bank_effects: bool | None,
    dependent: str | None,
) -> Views:
    models = Satellites(read_panel(data, macro, fractions=True), model, dependent)
    found = Projection(models, scenarios, method, common_rise, bank_effects)
    views = {"system": found.system, "coefficients": found.coefficients, "effects": found.effects}
    return lambda show: views[show]() if show in views else found.by_bank


def _years(stress: MacroStress, scenario: str, year: int) -> pd.DataFrame:
    """One year's end, by bank and for the system."""
    each = stress.scenarios[scenario]
    position, credit = each.positions[year], each.path.credit[:, year + 1]
    frame = pd.concat([position.to_frame(), position.system().to_frame()], ignore_index=True)
    amounts = {
        "credit": credit,
        "expected_loss": each.expected_losses[:, year],
        "credit_loss": each.path.losses[:, year],
    }
    spreads = stress.spreads[:, year]
    frame.insert(1, "scenario", scenario)
    frame.insert(2, "year", year + 1)
    totals = {name: np.append(values, values.sum()) for name, values in amounts.items()}
    beside = {"baseline_car_at_var": stress.baseline_at_var[year], "car_at_expected_loss": each.at_expected_loss[year]}
    cars = {name: np.append(other.car, other.system().car) for name, other in beside.items()}
    return frame.assign(**totals, spread=np.append(spreads, ratio(spreads @ credit, credit.sum())), **cars)


def _macro_car(
    projections: Grid,
    baseline: str | None,
    scenario: str | None,
    level: float,
    expense_ratio: float,
    lgd: float,
    pd_volatility: float,
    other_loans: int,
    least_growth: float | None,
    **shared: Any,
) -> Views:
    system = System(**shared)
    outlooks, source = read_outlooks(projections, system.banks.names), projections.source
    priced = baseline_name(list(outlooks), source, baseline, "argument baseline")
    if scenario is not None:
        scenario = match_name(scenario, f"a scenario in {source}", list(outlooks), "argument scenario")
        outlooks = {name: outlooks[name] for name in (priced, scenario)}
    outlooks = {name: each.floored(least_growth) for name, each in outlooks.items()}
    loans, charged = (books(system, lgd, pd_volatility, other_loans, write_off=each) for each in (False, True))
    stress = macro_stress(system.banks, loans, outlooks, priced, level, expense_ratio, system.rules, charged)
    for doubt in flattered(stress):
        warn(doubt)
    shown, years = [scenario] if scenario else list(stress.scenarios), range(stress.spreads.shape[1])

    def view(show: str) -> pd.DataFrame:
        if show == "distribution":
            edges, chances = histogram(stress)
            names = ["loss", *(name for name, _ in distributions(stress))]
            return pd.DataFrame(np.column_stack([edges, *chances]), columns=names)
        chosen = years if show == "years" else years[-1:]
        frame = pd.concat([_years(stress, name, year) for name in shown for year in chosen], ignore_index=True)
        return (
            frame
            if show == "years"
            else frame.drop(columns=["year", "credit", "expected_loss", "credit_loss", "spread"])
        )

    return view


FUNCTIONS = (
    Function(
        "XLR_SATELLITE",
        "Satellite models under five estimators, side by side, from a small table of equations.",
        (DATA, MODEL, MACRO),
        {
            "table": "equation, term, then each estimator's coefficient and p-value",
            "coefficients": "equation, method, term, coef, std_error, p_value",
            "tests": "equation, method, measure, value, p_value, df",
            "commands": "equation, method, command: the GMM models as XLR_GMM takes them",
        },
        _satellite,
    ),
    Function(
        "XLR_BACKTEST",
        "How far each estimator's projections missed in the past, out of sample, beside assuming no change.",
        (
            DATA,
            MODEL,
            MACRO,
            Argument("horizon", "How many years ahead the projections look.", Number(1, 10, whole=True), HORIZON),
            Argument("equation", "The equation to test. If left out, that of npl_ratio, or else the first.", TEXT),
        ),
        {
            "methods": "method, mean_error, median_error, forecasts (their number), equation",
            "origins": "origin, each method's median error from there, and the model that auto chose then",
        },
        _backtest,
    ),
    Function(
        "XLR_PROJECT",
        "Each bank's NPL ratio, credit growth or other variables under macro scenarios, period by period.",
        (
            DATA,
            MODEL,
            Argument(
                "scenarios",
                "A row for each scenario and period after the data's last: scenario, date, then the macro variables.",
                Range(),
                required=True,
            ),
            MACRO,
            METHOD,
            COMMON_RISE,
            Argument(
                "bank_effects",
                "Whether each bank's mean residual is added to its projection. If left out, it is, unless a constant "
                "is typed in.",
                Flag(),
            ),
            Argument(
                "dependent",
                "For a model without a column equation, such as the result of XLR_GMM: the column that it explains.",
                TEXT,
            ),
        ),
        {
            "banks": "bank, scenario, date, year, each projected variable, npl_increase (the rise since today)",
            "system": "the same for the mean of the banks",
            "coefficients": "equation, term, coef",
            "effects": "bank, then its effect in each equation",
        },
        _project,
    ),
    Function(
        "XLR_MACRO_CAR",
        "Capital after macro scenarios, by the method of Maino and Tintchev (2012). Banks price for the baseline, and "
        "in other scenarios lose the VaR every year.",
        (
            BANKS,
            Argument(
                "projections",
                "The result of XLR_PROJECT, or your own: scenario, year (1, 2, and so on), npl_increase since today, "
                "credit_growth in that year and, optionally, bank.",
                Range(),
                required=True,
            ),
            LARGE_LOANS,
            Argument("scenario", "The one scenario to show. If left out, all.", TEXT),
            BASELINE,
            LEVEL,
            *BOOK_SETTINGS,
            EXPENSES,
            RATINGS,
            RATES,
            MINIMUM,
            RWA_EFFECT,
        ),
        {
            "banks": "bank, scenario, capital_loss, capital, rwa, car, shortfall at the end; tier1_ratio if given; "
            "baseline_car_at_var, car_at_expected_loss",
            "years": "the same for each year, with credit, expected_loss, credit_loss, spread",
            "distribution": "loss (a band's upper end), then its probability for the average bank today and in each "
            "scenario's last year",
        },
        _macro_car,
        later=(LEAST_GROWTH, *LATER_RULES),
    ),
)
