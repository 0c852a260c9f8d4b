"""Arguments that the market-based functions share, and that the systemic risk exercise offers as assumptions."""

from dataclasses import replace

from xlrisk.functions.arguments import RATE, table_argument
from xlrisk.functions.simulated import PATHS, SEED
from xlrisk.functions.spec import Argument, Several
from xlrisk.tables.values import SHARE, TEXT, Flag, Number
from xlrisk.topics.market.inputs.banks import YEARS

RETURNS = table_argument(
    "returns",
    "A row for each date: optionally date, then a column of returns for each bank, in percent or as fractions. A blank "
    "is a missing return.",
)

_BY_DATE = "date, then a column for each bank"
MARKET_CAPS = table_argument("market_caps", f"Market values of equity: {_BY_DATE}.")
BOOKS = (
    table_argument("book_assets", f"Total assets, in the unit of the other amounts: {_BY_DATE}.", required=False),
    table_argument("book_equity", f"Book equity: {_BY_DATE}.", required=False),
    table_argument(
        "liabilities", f"Total liabilities, in place of book_assets less book_equity: {_BY_DATE}.", required=False
    ),
)

SHARES = Argument(
    "shares",
    "A crisis is the failure of more than this share of assets, or of banks. Separate several by semicolons.",
    Several(SHARE),
    "5%; 10%; 20%",
)
HORIZON = Argument("horizon", "The years after which a bank has failed if its assets are below its debt.", YEARS, 0.5)
WINDOW = Argument("window", "The months of market values behind each fit.", Number(12, 600, whole=True), 24)
DECAY = Argument("decay", "The weight that a covariance keeps from one period to the next.", Number(0.01, 0.9999), 0.94)
MATURITY = Argument("maturity", "The years until debt falls due, or until the next audit.", YEARS, 1.0)
LINKED_RETURNS = Argument(
    "linked_returns",
    "Whether a change in book debt counts as a return on assets, as in Lehar's paper. An acquisition then shows as "
    "volatility.",
    Flag(),
    False,
)
USE_DRIFT = Argument(
    "use_drift", "Whether assets grow at their estimated drift; otherwise they grow as debt does.", Flag(), True
)

THRESHOLD = Argument("threshold", "Distress is a loss of at least this share of all liabilities.", SHARE, 0.1)
LGD = Argument("lgd", "The mean loss given default, where the data has none.", Number(0.01, 1, fraction=True), 0.6)
TENOR = Argument("tenor", "The tenor of the CDS contracts, in years.", Number(0.25, 30), 5.0)
SMOOTHING = Argument(
    "smoothing",
    "The Hodrick-Prescott parameter: 1,600 for quarterly, 14,400 for monthly and 270,400 for weekly data.",
    Number(0, 1e10),
    270_400.0,
)
MERTON_PDS = Argument(
    "merton_pds",
    "Whether, without physical PDs of your own, Merton's from market values give the actuarial premium. They can be "
    "far too high.",
    Flag(),
    False,
)

REPORTING_LAG = Argument(
    "reporting_lag", "The days from a balance sheet's date until it is used.", Number(0, 366, whole=True), 0
)
EXCLUDE = Argument("exclude", "Banks to leave out, separated by semicolons.", TEXT)

MARKET = Argument(
    "market", "The column of prices or returns that is the market index. Otherwise it is all the banks.", TEXT
)
TAIL = Argument("tail", "The share of worst returns behind MES and CoVaR.", Number(0.001, 0.5, fraction=True), 0.05)
TAIL_WINDOW = Argument(
    "tail_window", "The months of returns behind each month's MES, SRISK and CoVaR.", Number(1, 600, whole=True), 12
)
CAPITAL_RATIO = Argument(
    "capital_ratio", "For SRISK: the equity that a bank needs, as a share of its assets.", SHARE, 0.08
)
DECLINE = Argument("decline", "For SRISK: the fall of the market in a crisis.", Number(0, 0.99, fraction=True), 0.4)
CRISIS_FALL = Argument(
    "crisis_fall",
    "For the simulated SRISK: a crisis is a fall of the market by more than this, over crisis_days.",
    Number(0.001, 0.99, fraction=True),
    0.1,
)
CRISIS_DAYS = Argument(
    "crisis_days", "For the simulated SRISK: the trading days that a crisis takes.", Number(1, 260, whole=True), 22
)
SEPARATE_SHARE = Argument(
    "separate_share", "For SRISK: the share of insurers' separate accounts that counts as liabilities.", SHARE, 0.4
)
DATE_PATHS = replace(
    PATHS, help="The simulated paths for each date. Four times as many halve the standard errors.", default=10_000
)
ONE_RATE = replace(RATE, help="The risk-free rate, where the data has no series of it.")

TAIL_SETTINGS = (MARKET, TAIL, TAIL_WINDOW)
SRISK_SETTINGS = (CAPITAL_RATIO, DECLINE)
_COMMON = (REPORTING_LAG, EXCLUDE, DATE_PATHS, SEED)
LEHAR_SETTINGS = (SHARES, HORIZON, WINDOW, DECAY, MATURITY, LINKED_RETURNS, USE_DRIFT, *_COMMON)
DIP_SETTINGS = (THRESHOLD, LGD, TENOR, ONE_RATE, SMOOTHING, WINDOW, MATURITY, USE_DRIFT, *_COMMON)
