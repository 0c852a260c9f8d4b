"""The settings of the exercise. The defaults are the paper's, except that fewer paths do."""

from xlrisk.exercises.assumptions import SIMULATION, Group, Titled, assume, assume_as
from xlrisk.functions.simulated import PATHS, SEED
from xlrisk.tables.values import TEXT
from xlrisk.topics.frailty.inputs.arguments import FLOOR, LEVEL, MIN_PERIODS, WINSORIZE, YEARS

_MODEL = Group("Model of loss rates")
_FUND = Group("Deposit insurance fund")


class FrailtyAssumptions(Titled):
    model: str | None = assume(
        _MODEL("Loss rate and its drivers"),
        "The loss rate, then its drivers; L. is a year's lag. Otherwise: loss_rate on its own lag, and on those of "
        "capital_ratio, liquidity, profitability, loan_growth and gdp where the data has them.",
        TEXT,
    )
    winsorize: float = assume_as(_MODEL.expert("Share cut at each end"), WINSORIZE)
    floor: float = assume_as(_MODEL.expert("Floor under loss rates"), FLOOR)
    min_periods: int = assume_as(_MODEL.expert("Periods needed for a bank's own fit"), MIN_PERIODS)
    level: float = assume_as(
        _FUND("Confidence level"),
        LEVEL,
        help="The confidence with which the fund is to cover all losses beyond banks' capital.",
    )
    years: float = assume_as(
        _FUND("Years of prolonged losses"),
        YEARS,
        help="The years for which the loss rate persists in the prolonged case.",
        default=3.0,
    )
    paths: int = assume_as(SIMULATION.expert("Simulated paths"), PATHS)
    seed: int = assume_as(SIMULATION.expert("Random seed"), SEED)
