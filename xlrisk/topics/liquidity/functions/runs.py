"""Runs on banks, and what selling bonds to meet them costs."""

import pandas as pd

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Function, Views, needed
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import TEXT
from xlrisk.topics.liquidity.analysis.cash_flow import CashFlow, after_losses
from xlrisk.topics.liquidity.analysis.depositors import withdrawal
from xlrisk.topics.liquidity.analysis.fire_sales import Holdings
from xlrisk.topics.liquidity.analysis.totals import by_bank, stacked, with_gdp
from xlrisk.topics.liquidity.inputs import arguments as arg
from xlrisk.topics.liquidity.inputs.factors import LADDER, read_factors
from xlrisk.topics.liquidity.inputs.ladder import read_ladder
from xlrisk.topics.liquidity.inputs.register import Register


def _cash_flow(
    ladder: Grid,
    factors: Grid | None,
    scenario: str,
    days: int,
    banks: Grid | None,
    gdp: float | None,
    in_currency: str | None,
) -> Views:
    rates, register = read_factors(factors, LADDER), None if banks is None else Register(banks)
    flows = read_ladder(ladder, rates, register, days, in_currency)
    test = CashFlow(flows, rates, rates.scenario(scenario))

    def view(show: str) -> pd.DataFrame:
        if show == "capital":
            solvency = Register(needed("banks", banks)).solvency(flows.banks)
            return by_bank(after_losses(solvency, test.amounts[["sale_loss"]]))
        if show == "scenarios":
            every = {name: CashFlow(flows, rates, name).banks() for name in rates.scenarios}
            return with_gdp(stacked(every, "scenario"), gdp)
        return with_gdp(test.buckets() if show == "buckets" else by_bank(test.banks()), gdp)

    return view


def _depositors(banks: Grid, depositors: Grid, count: int, available: float) -> Views:
    return {"banks": by_bank(withdrawal(Register(banks), depositors, count, available))}.__getitem__


def _fire_sales(banks: Grid, markets: Grid, max_leverage: float, kappa: float) -> Views:
    sales = Holdings(Register(banks), markets).sell(max_leverage, kappa)
    return {"banks": by_bank(sales.banks), "markets": sales.markets}.__getitem__


XLR_CASH_FLOW = Function(
    "XLR_CASH_FLOW",
    "The cash-flow test over a maturity ladder: the time survived, the shortfall, and the loss on bonds sold.",
    (
        table_argument(
            "ladder",
            "Contractual flows and stocks: bank, item, then a column for each time bucket, such as stock, 1-30d and "
            '31-90d. Or bank, item, bucket and amount. Or bank, then columns such as "loans: 1-30d".',
        ),
        table_argument(
            "factors",
            f"In place of the standard factors: item, kind ({', '.join(LADDER.kinds)}) and factor, the share that "
            "counts. Optional: days, and a column stress_NAME for each scenario.",
            required=False,
        ),
        arg.SCENARIO,
        arg.DAYS,
    ),
    {
        "banks": "bank, liquid_assets (after haircuts), net_outflow (cumulative, at its peak), shortfall, "
        "days_survived, first_short (a bucket), cover, raised_by_sales, sale_loss and, with gdp, shortfall_to_gdp",
        "buckets": "bank, bucket, inflows, outflows, cumulative_gap, balance (with the liquid assets), shortfall",
        "scenarios": "as banks, for each scenario",
        "capital": "bank, sale_loss, capital, rwa, car_before, car",
    },
    _cash_flow,
    (
        table_argument("banks", "For the table capital: bank, capital, and rwa or car.", required=False),
        arg.GDP,
        Argument("in_currency", "Test only the ladder's rows in this currency.", TEXT),
    ),
)
FUNCTIONS = (
    XLR_CASH_FLOW,
    Function(
        "XLR_SHOCK_DEPOSITORS",
        "Liquidity after each bank's largest depositors withdraw all that they hold.",
        (
            table_argument(
                "banks", "A row for each bank: bank, deposits, liquid_assets and, optionally, total_assets."
            ),
            table_argument("depositors", "Large deposits: bank, depositor, amount. A depositor's rows are added up."),
            arg.COUNT,
            arg.AVAILABLE,
        ),
        {
            "banks": "the columns of XLR_DEPOSIT_RUN; then share_withdrawn, cover (usable assets over the withdrawal) "
            "and breaking_depositor (the first, by size, who cannot be paid)"
        },
        _depositors,
    ),
    Function(
        "XLR_FIRE_SALES",
        "The fall in bond prices when banks sell at once, to raise cash or to cut leverage, and each bank's loss.",
        (
            table_argument(
                "banks",
                "A row for each bank: bank, capital (or tier1 or cet1), total_assets (or other_assets), and a column "
                "bonds_ISSUER for each market, at market value. Optional: loan_loss, cash_needed.",
            ),
            table_argument("markets", "market, volatility (of a day's returns) and daily_volume (in the banks' unit)."),
            arg.MAX_LEVERAGE,
            arg.KAPPA,
        ),
        {
            "banks": "bank, loss (on all its bonds), sold, bonds, share_sold, capital and leverage (afterwards)",
            "markets": "market, discount, sold, bonds, discount_if_all_sold",
        },
        _fire_sales,
    ),
)
