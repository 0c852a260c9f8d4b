"""The worksheet functions of loan-loss frailty (Rösch and Scheule 2018). The models load on first use."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from xlrisk.errors import warn
from xlrisk.functions.simulated import PATHS, SEED, summary
from xlrisk.functions.spec import Argument, Function, Range, Views
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import TEXT, Flag
from xlrisk.topics.banks.inputs.arguments import DATA, MACRO
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.frailty.inputs.arguments import FLOOR, LEVEL, MIN_PERIODS, WINSORIZE, YEARS
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.frailty.inputs.countries import COUNTRY
from xlrisk.topics.frailty.inputs.lenders import has_several, read_lenders, read_systems

if TYPE_CHECKING:
    from xlrisk.topics.frailty.analysis.fitted import FittedPanel, LossRisk

_BY = Argument(
    "by", 'A column, such as "country", whose values are each a system of their own. Every table then has it too.', TEXT
)


def _fit_view(show: str, fitted: "FittedPanel") -> pd.DataFrame:
    from xlrisk.topics.frailty.analysis.fitted import spread_of

    if show == "factor":
        return fitted.fit.by_period()
    if show == "distribution":
        return spread_of(fitted.own_parameters())
    frame: pd.DataFrame = getattr(fitted, show)()
    return frame


def _fit(data: Grid, macro: Grid | None, annual: bool, by: str | None, **settings: Any) -> Views:
    from xlrisk.topics.frailty.analysis.countries import each_country, fit_each, histories_by, stacked
    from xlrisk.topics.frailty.analysis.fitted import FittedPanel

    history, given = read_panel(data, macro), FrailtyAssumptions.among(settings)
    if not by:
        return partial(_fit_view, fitted=FittedPanel(history, given, annual))
    systems = fit_each(histories_by(data, history, by, given), given, annual)
    return lambda show: stacked(each_country(systems, partial(_fit_view, show)), by)


def _risk_view(show: str, risk: "LossRisk") -> pd.DataFrame:
    if show == "banks":
        return risk.banks
    exact = {
        "expected_loss": float(risk.lenders.expected_loss.sum()),
        "expected_failures": float(risk.lenders.failure_probability.sum()),
    }
    return summary({"var": risk.system.var, "es": risk.system.es, **exact})


def _risk(banks: Grid, level: float, years: float, paths: int, seed: int, by: str | None) -> Views:
    from xlrisk.topics.frailty.analysis.countries import stacked
    from xlrisk.topics.frailty.analysis.fitted import LossRisk

    names, columns = read_lenders(banks)
    if not by:
        if has_several(banks, COUNTRY):
            warn(f'{banks.source} has several countries, which count as one system. To part them, set by to "country".')
        return partial(_risk_view, risk=LossRisk(names, columns, level, years, paths, seed))
    rows, risks = pd.DataFrame(columns, names), {}
    for country, own in rows.groupby(np.array(read_systems(banks, by)), sort=False):
        figures = {str(name): values.to_numpy() for name, values in own.items()}
        risks[str(country)] = LossRisk(list(own.index), figures, level, years, paths, seed)

    def view(show: str) -> pd.DataFrame:
        frame = stacked({country: _risk_view(show, risk) for country, risk in risks.items()}, by)
        return frame.set_index("bank").loc[names].reset_index() if show == "banks" else frame

    return view


FUNCTIONS = (
    Function(
        "XLR_FRAILTY_FIT",
        "Splits banks' loan loss rates into what lagged drivers predict, a systemic factor and each bank's own, by "
        "maximum likelihood (Rösch and Scheule).",
        (
            DATA,
            Argument(
                "model",
                'The loss rate, then its drivers: "loss_rate L.loss_rate L.gdp". Lags of the loss rate enter as '
                "probits.",
                TEXT,
                required=True,
            ),
            WINSORIZE,
            FLOOR,
            MIN_PERIODS,
            Argument("annual", "Whether to keep one row a year, counting back from the last period.", Flag(), False),
        ),
        {
            "summary": "measure, value, std_error: rho, delta, delta_p_value, period_variance, bank_variance, "
            "log_likelihood (these three of the probits), observations, banks, periods",
            "coefficients": "term, coef, std_error, p_value, probit_coef, probit_std_error; with the constant last. "
            "coef is the paper's beta, which is probit_coef × √(1 − rho)",
            "factor": "period, factor (negative in bad times), std_error, the mean fitted and realised loss rates, "
            "banks, period_effect",
            "banks": "bank, the last loans and capital_ratio if the data has them, next period's expected_loss_rate, "
            "rho, delta, parameters (own or system), periods, rho_std_error, delta_std_error",
            "forecast": "the same for the banks with complete data in the last period: the input of XLR_FRAILTY",
            "bank_coefficients": "bank, then as coefficients, for the banks with parameters of their own",
            "distribution": "measure, mean, p1, p25, p50, p75, p99, banks: of those banks' parameters",
        },
        _fit,
        later=(MACRO, _BY),
    ),
    Function(
        "XLR_FRAILTY",
        "The loan losses that exceed banks' capital: the system's VaR and ES, and the same given each bank's failure "
        "(Rösch and Scheule).",
        (
            Argument(
                "banks",
                "A row for each bank: bank, loans, capital_ratio, expected_loss_rate, rho, delta. XLR_FRAILTY_FIT "
                "gives this as its table forecast.",
                Range(),
                required=True,
            ),
            LEVEL,
            YEARS,
            PATHS,
            SEED,
        ),
        {
            "summary": "measure, value, std_error: var, es, and the exact expected_loss and expected_failures",
            "banks": "bank, failure_probability, covar, coes, delta_covar, delta_coes (blank for a bank that cannot "
            "fail), expected_loss beyond capital, and standard errors",
        },
        _risk,
        later=(_BY,),
    ),
)
