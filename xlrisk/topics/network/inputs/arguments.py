"""Arguments of the functions that the exercise offers as assumptions."""

from dataclasses import replace

from xlrisk.functions.arguments import RATE
from xlrisk.functions.spec import Argument
from xlrisk.tables.values import SHARE, TEXT, Choice, Flag, Number

NETTING = Argument("netting", "The share of mutual claims that is set off when one of the two banks fails.", SHARE, 0.6)
FIRE_SALE = Argument(
    "fire_sale",
    "The share of their value that a failed bank's assets fetch. A column fire_sale among the banks replaces it.",
    SHARE,
    0.9,
)
FORM = Argument(
    "interbank_form",
    "amounts: the row lends to the column. shares: the paper's Q, in which the row owes the column that share of the "
    "row's liabilities.",
    Choice("a form of the interbank matrix", ("amounts", "shares"), {"q": "shares"}),
    "amounts",
)
FACTOR = Argument("factor", 'The factor that is shocked, or "none" for no stress.', TEXT, required=True)
SHOCK = Argument(
    "shock",
    "The factor ends at least this far from its start. -0.4 is a fall of an index by 40% or more; 0.02 is a rise of a "
    "spread by 2 points or more. 0 is any fall.",
    Number(fraction=True, plausible=4),
    -0.4,
)
HORIZON = Argument("horizon", "The years simulated, of 250 days each.", Number(0.004, 10), 0.5)
TRIGGER = Argument(
    "trigger",
    "soft: a month's probability of default is logistic in the distance to default. unscaled: that is each day's "
    "probability. hard: a bank defaults when its assets are below its default point.",
    Choice("a trigger", ("soft", "unscaled", "hard")),
    "soft",
)
INTERCEPT = Argument("intercept", "The soft trigger's constant.", Number(-100, 100), -7.323)
SLOPE = Argument("slope", "The soft trigger's weight on the distance to default.", Number(-100, 0), -1.355)
DISCOUNT = replace(RATE, help="The rate at which losses are discounted, continuously compounded.")

SPREADS = Argument("spreads", "The factors that are spreads or rates and no indices, separated by semicolons.", TEXT)
LATENT = Argument(
    "latent", "Whether to add a latent factor: the first principal component of what is left.", Flag(), True
)
JUMPS = Argument("jumps", "Whether to estimate jumps in assets too: each bank's own, and common ones.", Flag(), False)
MOVING_LIABILITIES = Argument(
    "moving_liabilities", "Whether to estimate how liabilities move too, from their history.", Flag(), False
)
WINDOW = Argument("window", "The years of history to use; the paper takes 1. Otherwise all are used.", Number(0.1, 100))
