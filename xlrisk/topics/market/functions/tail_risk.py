"""The worksheet functions of MES, SRISK and ΔCoVaR."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.given import tables_among
from xlrisk.functions.spec import Function, Views
from xlrisk.models.arrays import SYSTEM
from xlrisk.tables.cells import Grid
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


def _srisk(**arguments: Any) -> Views:
    banks = _open("XLR_SRISK", arguments).srisk
    dates = banks.groupby("date")
    system = dates[["srisk", "equity", "liabilities"]].sum().assign(banks=dates.size()).reset_index()
    total = system.tail(1).drop(columns="banks").assign(bank=SYSTEM)
    last = banks[banks["date"] == banks["date"].max()]
    last = pd.concat([last, total.assign(srisk_share=last["srisk_share"].sum(min_count=1))])
    return {"banks": last, "history": banks, "system": system}.__getitem__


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
        },
        _srisk,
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
