"""The worksheet functions of MES, SRISK and ΔCoVaR."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from xlrisk.errors import InputError, MissingDataError
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.given import tables_among
from xlrisk.functions.simulated import SEED
from xlrisk.functions.spec import Argument, Function, Views
from xlrisk.models.arrays import SYSTEM
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import Choice
from xlrisk.topics.market.analysis.simulated_srisk import SimulatedSrisk
from xlrisk.topics.market.analysis.tail_risk import SOURCES, TailRisk
from xlrisk.topics.market.inputs import arguments as arg
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions
from xlrisk.topics.market.inputs.series import MarketTables


def _open(function: str, arguments: Mapping[str, Any]) -> TailRisk:
    tables, given = tables_among(arguments), MarketAssumptions.among(arguments)
    if not tables.keys() & set(SOURCES):
        raise MissingDataError(f"{function} needs the argument prices, or returns")
    return TailRisk(MarketTables(tables, given.exclude, index=given.market), given)


def _mes(**arguments: Any) -> Views:
    risk = _open("XLR_MES", arguments)
    return lambda show: risk.whole_sample("mes") if show == "banks" else risk.mes


def _delta_covar(state_variables: Grid | None, **arguments: Any) -> Views:
    risk = _open("XLR_DELTA_COVAR", arguments)

    def view(show: str) -> pd.DataFrame:
        if state_variables is None:
            return risk.whole_sample("delta_covar") if show == "banks" else risk.delta_covar
        daily = risk.given_state(state_variables)
        if show == "banks":
            means = daily.drop(columns="date").groupby("bank").mean()
            return means.reindex(risk.returns.columns).reset_index(names="bank")
        return daily[daily["date"] == daily.groupby(daily["date"].str[:7])["date"].transform("max")]

    return view


def _system(banks: pd.DataFrame) -> pd.DataFrame:
    dates = banks.groupby("date")
    return dates[["srisk", "equity", "liabilities"]].sum().assign(banks=dates.size()).reset_index()


def _last(banks: pd.DataFrame, system: pd.DataFrame) -> pd.DataFrame:
    last = banks[banks["date"] == banks["date"].max()]
    total = system.tail(1).filter(banks.columns).assign(bank=SYSTEM, srisk_share=last["srisk_share"].sum(min_count=1))
    return pd.concat([last, total])


def _simulated_srisk(risk: TailRisk, given: MarketAssumptions) -> Views:
    if given.decline != arg.DECLINE.default:
        raise InputError("argument decline: this is for the method beta; for garch, give crisis_fall and crisis_days")
    model = SimulatedSrisk(risk, given)
    simulate = cache(model.simulate)

    def view(show: str) -> pd.DataFrame:
        if show == "fits":
            return model.fits.parameters(given.market or "Market")
        found = simulate(show == "banks")
        system = _system(found.banks).merge(found.system, on="date")
        return {"banks": _last(found.banks, system), "history": found.banks, "system": system}[show]

    return view


def _srisk(method: str, **arguments: Any) -> Views:
    risk, given = _open("XLR_SRISK", arguments), MarketAssumptions.among(arguments)
    if method == "garch":
        return _simulated_srisk(risk, given)
    if (given.crisis_fall, given.crisis_days) != (arg.CRISIS_FALL.default, arg.CRISIS_DAYS.default):
        raise InputError("argument method: crisis_fall and crisis_days are for garch; for beta, give decline")
    banks, system = risk.srisk, _system(risk.srisk)

    def view(show: str) -> pd.DataFrame:
        if show == "fits":
            raise InputError("argument show: only the method garch has fits")
        return {"banks": _last(banks, system), "history": banks, "system": system}[show]

    return view


_BY_DATE = "date, then a column for each bank and, optionally, one for a market index"
_PRICES = table_argument("prices", f"Share prices: {_BY_DATE}.", required=False)
_RETURNS = table_argument("returns", f"Simple returns, in place of prices: {_BY_DATE}.", required=False)
_WEIGHTS = replace(arg.MARKET_CAPS, required=False, help=f"{arg.MARKET_CAPS.help} They weight the banks' returns.")
_INPUTS = (_PRICES, *arg.TAIL_SETTINGS, _WEIGHTS, _RETURNS, arg.EXCLUDE)
_SRISK = "bank, date, srisk, srisk_share, capital_shortfall (negative for a surplus), lrmes, beta, equity, liabilities"
_HISTORY = "the same with date, at each month's end"

FUNCTIONS = (
    Function(
        "XLR_MES",
        "The marginal expected shortfall: each bank's mean loss on the market's worst days.",
        _INPUTS,
        {"banks": "bank, mes, beta, observations: from all rows", "history": f"{_HISTORY}, from the window"},
        _mes,
    ),
    Function(
        "XLR_SRISK",
        "SRISK: the capital that each bank would lack after a severe fall of the market.",
        (
            _PRICES,
            arg.MARKET_CAPS,
            *arg.BOOKS,
            *arg.SRISK_SETTINGS,
            *arg.TAIL_SETTINGS,
            arg.REPORTING_LAG,
            _RETURNS,
            arg.EXCLUDE,
        ),
        {
            "banks": f"{_SRISK}: on the last date",
            "history": "the same at each month's end",
            "system": "date, srisk, equity, liabilities, banks",
            "fits": "for garch: bank, omega, alpha, gamma, beta, a, b, log_likelihood, observations",
        },
        _srisk,
        later=(
            Argument(
                "method",
                "How a bank's loss in a crisis is found. beta: from its beta and decline. garch: simulated from "
                "GJR-GARCH and DCC, as by Brownlees and Engle, with standard errors.",
                Choice("a method", ("beta", "garch")),
                "beta",
            ),
            arg.CRISIS_FALL,
            arg.CRISIS_DAYS,
            table_argument(
                "separate_accounts",
                "Insurers' separate accounts, as part of their liabilities: date, then a column for each insurer.",
                required=False,
            ),
            arg.SEPARATE_SHARE,
            replace(arg.DATE_PATHS, default=100_000),
            SEED,
        ),
    ),
    Function(
        "XLR_DELTA_COVAR",
        "Delta CoVaR by quantile regression: the rise in the market's value at risk when a bank goes from its median "
        "return to its own value at risk.",
        (
            *_INPUTS,
            table_argument(
                "state_variables",
                "date, then a column for each variable. If given, the quantiles move with these, in place of a window.",
                required=False,
            ),
        ),
        {
            "banks": "bank, delta_covar, covar, var, slope, observations: from all rows",
            "history": f"{_HISTORY}, from the window or the state variables",
        },
        _delta_covar,
    ),
)
