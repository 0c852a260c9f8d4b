"""Arguments of the functions that the exercise offers as assumptions."""

from xlrisk.functions.spec import Argument
from xlrisk.tables.values import Number

WINSORIZE = Argument(
    "winsorize",
    "The share cut at each end of the banks' ratios. Loss rates, macro variables and dummies are left as they are.",
    Number(0, 0.49, fraction=True),
    0.05,
)
FLOOR = Argument(
    "floor",
    "What replaces a loss rate of zero or less. With 0, such rates are left out.",
    Number(0, 0.5, fraction=True),
    0.0001,
)
MIN_PERIODS = Argument(
    "min_periods",
    "The periods that a bank needs for parameters of its own. Other banks take the system's.",
    Number(1, 100_000, whole=True),
    10,
)
LEVEL = Argument("level", "The confidence level.", Number(0.5, 0.99999, fraction=True), 0.99)
YEARS = Argument("years", "The years for which the loss rate persists, with no new capital.", Number(0.01, 30), 1.0)
