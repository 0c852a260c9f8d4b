"""The arguments that take the banks' tables, and the rules of capital."""

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Range
from xlrisk.tables.values import SHARE, Flag, Number

BANKS = table_argument(
    "banks",
    "A row for each bank: bank, capital, rwa (or car), provisions (or coverage), and loans by class, or loans and npl "
    "(or npl_ratio). Optional: tier1, cet1, leverage_exposure, minimums, buffer, collateral, total_assets, group.",
)
SECTORS = table_argument("sectors", "Loans by sector: bank, then a column for each sector.")
LOANS = table_argument("loans", "Large loans: bank, borrower, exposure and, optionally, class.")
MATRIX = table_argument(
    "matrix", "Transition matrix: from-class in rows, to-class in columns. Each row adds up to 100%."
)
GAPS = table_argument(
    "gaps",
    "Repricing gaps (assets less liabilities): bank, then a column for each time bucket, such as 0-3m, 3-12m, "
    "over 1y; or one column gap, cumulative up to a year.",
)
INTERBANK = Argument(
    "interbank",
    "Interbank loans: a matrix with banks' names, in which the row lends to the column; or a list of lender, borrower "
    "and amount. If left out, it is estimated from the banks' columns interbank_assets and interbank_liabilities.",
    Range(),
)
HISTORY = table_argument(
    "history",
    "A row for each bank and date: bank, date, roa (annualised), and capital and total_assets, or capital_to_assets.",
)

DATA = Argument(
    "data",
    "A row for each bank (or other unit) and period, with those two in the first two columns, then the variables.",
    Range(),
    required=True,
)
MACRO = Argument("macro", "Variables common to all banks, joined by period: date, then a column for each.", Range())

RATES = Argument(
    "rates",
    "Provisioning rates: class, rate and, optionally, npl (yes or no). They replace the standard ones, or list a "
    "country's own classes, best first, for each of which the table of banks has a column.",
    Range(),
)
HURDLE = Number(0, 0.99, fraction=True)
MINIMUM = Argument(
    "minimum", "The minimum capital adequacy ratio (CAR), for banks that have none of their own.", HURDLE, 0.08
)
RWA_EFFECT = Argument(
    "rwa_effect", "The share of provisions and credit losses that also leaves risk-weighted assets.", SHARE, 1.0
)
USE_SURPLUS = Argument(
    "use_surplus", "Whether provisions held above the requirement absorb a shock first.", Flag(), False
)
RULES = (RATES, MINIMUM, RWA_EFFECT, USE_SURPLUS)

MINIMUM_TIER1 = Argument("minimum_tier1", "The minimum Tier 1 ratio; 0 for none.", HURDLE)
MINIMUM_CET1 = Argument("minimum_cet1", "The minimum common equity Tier 1 (CET1) ratio; 0 for none.", HURDLE)
MINIMUM_LEVERAGE = Argument("minimum_leverage", "The minimum of Tier 1 over the leverage exposure; 0 for none.", HURDLE)
BUFFER = Argument("buffer", "A buffer on top of the risk-based minimums. Falling into it is no shortfall.", HURDLE)
COLLATERAL_HAIRCUT = Argument(
    "collateral_haircut", "The share of the column collateral that does not count against NPLs.", SHARE, 1.0
)
LATER_RULES = (MINIMUM_TIER1, MINIMUM_CET1, MINIMUM_LEVERAGE, BUFFER, COLLATERAL_HAIRCUT)

LOWER_BAND = 0.04
