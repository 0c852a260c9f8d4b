"""Arguments that several functions share, or that the stress test offers as assumptions."""

from dataclasses import replace

from xlrisk.functions.spec import Argument, Range
from xlrisk.models.costress.indicator import ADVERSE, TAILS
from xlrisk.models.costress.quantile import SEED
from xlrisk.models.creditrisk.distribution import HIGHEST_LEVEL
from xlrisk.models.macro.books import LGD, OTHER_LOANS
from xlrisk.models.macro.capital import EXPENSE_RATIO
from xlrisk.models.panel import METHODS
from xlrisk.models.panel.backtest import AUTO
from xlrisk.tables.values import SHARE, TEXT, Choice, Flag, Number
from xlrisk.topics.banks.inputs.arguments import LOANS

LEVEL = Argument("level", "The confidence level of the VaR.", Number(0.01, HIGHEST_LEVEL, fraction=True), 0.99)
RATINGS = Argument(
    "ratings",
    "For loans with a column rating: a transition matrix (from-rating in rows; a column D; optionally NR and years), "
    "in fractions or percent. Or just the columns rating and pd.",
    Range(),
)

QUANTILE = Argument("quantile", "The quantile that the regression fits.", Number(0.001, 0.999, fraction=True), 0.9)
BOOTSTRAP_PATHS = Argument("paths", "The number of bootstrap resamples.", Number(20, 100_000, whole=True), 200)
BOOTSTRAP_SEED = Argument("seed", "The seed of the bootstrap.", Number(0, 2**32, whole=True), SEED)

METHOD = Argument(
    "method",
    "The estimator behind the projections. auto takes a stable model that has earned its place, or else no change.",
    Choice("an estimator", (*METHODS, AUTO)),
    "system_gmm",
)
COMMON_RISE = Argument(
    "common_rise",
    "Whether every bank's PDs rise with the banks' mean NPL ratio; otherwise with its own.",
    Flag(),
    False,
)
BASELINE = Argument("baseline", 'The scenario that banks price for. If left out, the one called "baseline".', TEXT)
EXPENSES = Argument(
    "expense_ratio", "Operating expenses over credit. It changes the spread shown, and no CAR.", SHARE, EXPENSE_RATIO
)
LOAN_LGD = Argument("lgd", "The share of a loan that is lost if it defaults.", SHARE, LGD)
PD_VOLATILITY = Argument(
    "pd_volatility",
    "The standard deviation of a bank's default rate over its mean, beyond the scenario; 0 for fixed rates.",
    Number(0, 2, fraction=True),
    0.0,
)
LEAST_GROWTH = Argument(
    "least_growth",
    "A floor under credit growth in the paper's method; 0 keeps banks from passing by lending less.",
    Number(-1, 1, fraction=True),
)
MOST_LOANS = 100_000
SMALL_LOANS = Argument(
    "other_loans",
    "The number of small loans that stand for a bank's loans that are not listed, if it has no loan_count.",
    Number(1, MOST_LOANS, whole=True),
    OTHER_LOANS,
)
BOOK_SETTINGS = (LOAN_LGD, PD_VOLATILITY, SMALL_LOANS)
LARGE_LOANS = replace(
    LOANS, help="Large loans: bank, borrower, exposure. Optional: class, pd, rating, lgd.", required=False
)

FACTOR = Argument(
    "factor",
    "The common risk factors of CoStress: names of columns, separated by semicolons. It may be left out if there is "
    "just one macro variable.",
    TEXT,
)
FACTOR_GROWTH = Argument(
    "growth", "Whether the factors are prices, whose year-on-year change counts; otherwise as given.", Flag(), True
)
TAIL = Argument(
    "tail",
    "Which end of a factor is its extreme shock: the upper, the lower, or the adverse one, which raises NPLs.",
    Choice("a tail", TAILS),
    ADVERSE,
)
STRESS_QUANTILE = replace(
    QUANTILE, help="The quantile that CoStress fits, and of an extreme shock.", kind=Number(0.5, 0.999, fraction=True)
)
VAR_LEVEL = replace(LEVEL, help="The confidence level of the conditional VaR.", default=0.9)
VAR_BANKS = Argument(
    "count", "How many banks the conditional VaR covers, from the top of the ranking.", Number(1, 500, whole=True), 5
)
