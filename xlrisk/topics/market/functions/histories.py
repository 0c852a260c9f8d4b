"""The worksheet functions that follow Lehar's measures month by month, and the premium week by week."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from xlrisk.errors import MissingDataError
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.given import tables_among
from xlrisk.functions.spec import Function, Views
from xlrisk.models.market import History
from xlrisk.topics.market.analysis.histories import monthly_history, weekly_history
from xlrisk.topics.market.inputs import arguments as arg
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions
from xlrisk.topics.market.inputs.series import MarketTables


def _views(measure: Callable[[MarketTables, MarketAssumptions], History]) -> Callable[..., Views]:
    def compute(**arguments: Any) -> Views:
        tables, given = tables_among(arguments), MarketAssumptions.among(arguments)
        history = measure(MarketTables(tables, given.exclude), given)

        def view(show: str) -> pd.DataFrame:
            if show == "groups" and "groups" not in tables:
                raise MissingDataError("The argument groups is needed")
            return {"system": history.system, "banks": history.banks, "groups": history.groups}[show]

        return view

    return compute


_BY_DATE = "date, then a column for each bank"
_BOOKS = (*arg.BOOKS, table_argument("groups", "The columns bank and group.", required=False))
_RISK = "shortfall, shortfall_share, volatility_contribution, volatility_share"
_INDICES = "siv_5, sin_5, … with standard errors, and medians of correlation, volatility and capitalisation"
_CONTRIBUTION = "liabilities, weight, contribution (with its standard error, share, bp and ratios to equity)"

FUNCTIONS = (
    Function(
        "XLR_LEHAR_HISTORY",
        "Asset values, SIV, SIN and the deposit insurer's expected shortfall, month by month.",
        (arg.MARKET_CAPS, *_BOOKS, *arg.LEHAR_SETTINGS),
        {
            "system": f"date, banks, assets, debt, shortfall, volatility, {_INDICES}",
            "banks": f"bank, date, assets, debt, capitalisation, ewma_vol, correlation, failure_probability, {_RISK}, "
            "the fit's figures, and group_correlation",
            "groups": f"group, date, banks, assets, debt, {_RISK}, {_INDICES}",
        },
        _views(monthly_history),
    ),
    Function(
        "XLR_DIP_HISTORY",
        "The distress insurance premium, its actuarial part and each bank's contribution, week by week.",
        (
            table_argument("cds", f"CDS spreads in basis points: {_BY_DATE}. A column RF is the risk-free rate."),
            table_argument("prices", f"Share prices: {_BY_DATE}.", required=False),
            *_BOOKS,
            replace(arg.MARKET_CAPS, required=False, help=f"{arg.MARKET_CAPS.help} See merton_pds."),
            table_argument(
                "physical_pd", f"Physical PDs for one year, for the actuarial premium: {_BY_DATE}.", required=False
            ),
            table_argument("recovery", "Expected recovery rates: date, then one or more columns.", required=False),
            table_argument("risk_free", "The risk-free rate over time: date, rate.", required=False),
            table_argument("returns", f"Returns, in place of prices: {_BY_DATE}.", required=False),
            *arg.DIP_SETTINGS,
        ),
        {
            "system": "date, banks, liabilities, dip, dip_share, actuarial and risk_premium with standard errors, "
            "means and dispersions of PDs and correlations, recovery, explained_by_1 to 3 (factors)",
            "banks": f"bank, date, spread_bp, pd, physical_pd, correlation, {_CONTRIBUTION}, loss_given_failure, "
            "others_loss_given_failure",
            "groups": f"group, date, {_CONTRIBUTION}, mean_pd, mean_physical_pd",
        },
        _views(lambda tables, given: weekly_history(tables, given)[0]),
        later=(arg.MERTON_PDS,),
    ),
)
