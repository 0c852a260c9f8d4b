"""The settings, as the functions take them and as the exercise assumes them."""

from dataclasses import dataclass

from xlrisk.exercises.assumptions import REPORT, Group, assume_as
from xlrisk.functions.spec import Argument
from xlrisk.tables.cells import Cell
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.values import SHARE, TEXT, Choice, Number
from xlrisk.topics.banks.inputs.arguments import MINIMUM as MINIMUM_CAR
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions, Screenable
from xlrisk.topics.liquidity.inputs.standards import EDITIONS


@dataclass(frozen=True)
class _BasisPoints(Number):
    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        if 0 < (value := super().parse(cell, mark)) < 1:
            raise ValueError(f"this is in basis points; for {100 * value:g} percent, enter {10_000 * value:g}")
        return value


BASIS_POINTS = _BasisPoints(0, 10_000)

GDP = BankAssumptions.declared["gdp"]
SCENARIO = Argument("scenario", "base, or the rest of the name of a stress_ column of the factors.", TEXT, "base")
MINIMUM = Argument("minimum", "The lowest ratio allowed.", Number(0, 5, fraction=True), 1.0)
DAYS = Argument("days", "The horizon of the cash-flow test; a month has 30.", Number(1, 3660, whole=True), 180)
COUNT = Argument("count", "How many of each bank's largest depositors withdraw.", Number(0, 100_000, whole=True), 5)
AVAILABLE = Argument("available", "The share of liquid assets that can be used to pay depositors.", SHARE, 0.7)
MAX_LEVERAGE = Argument(
    "max_leverage", "A bank sells bonds if its assets are more than this many times its capital.", Number(1, 1e6), 33.0
)
KAPPA = Argument("kappa", "The fall in price, in daily volatilities, when a day's volume is sold.", Number(0, 100), 1.5)
PARALLEL, SHORT, LONG = (
    Argument(f"{name}_bp", f"The {name} shock in basis points, for all currencies. Otherwise Basel's.", BASIS_POINTS)
    for name in ("parallel", "short", "long")
)
EDITION = Argument("edition", "The year of Basel's shock sizes.", Choice("an edition", EDITIONS), EDITIONS[-1])
FLOOR = Argument("floor", "The lowest that a shock can take a rate, if there is a limit.", Number(-1, 0, fraction=True))
OUTLIER = Argument("outlier_share", "A bank is an outlier if it can lose more than this share of Tier 1.", SHARE, 0.15)

_RATIOS = Group("Basel's ratios")
_RUNS = Group("Cash flow and depositors")
_SALES = Group("Fire sales and capital")
_RATES = Group("Interest rate risk")


class LiquidityAssumptions(Screenable):
    gdp: float | None = assume_as(REPORT("GDP"), GDP, "gdp")
    minimum_lcr: float = assume_as(_RATIOS("Minimum LCR"), MINIMUM, help="The lowest liquidity coverage ratio allowed.")
    minimum_nsfr: float = assume_as(
        _RATIOS("Minimum NSFR"), MINIMUM, help="The lowest net stable funding ratio allowed."
    )
    ladder_days: int = assume_as(_RUNS("Days of the cash-flow test"), DAYS)
    depositor_count: int = assume_as(_RUNS("Largest depositors that withdraw"), COUNT)
    available: float = assume_as(
        _RUNS("Share of liquid assets usable"),
        AVAILABLE,
        help="The share of liquid assets that can pay the largest depositors.",
    )
    minimum_car: float = assume_as(_SALES("Minimum CAR"), MINIMUM_CAR, "minimum")
    max_leverage: float = assume_as(_SALES.expert("Leverage at which a bank sells"), MAX_LEVERAGE)
    kappa: float = assume_as(_SALES.expert("Price impact of sales"), KAPPA)
    parallel_bp: float | None = assume_as(_RATES("Parallel shock, in basis points"), PARALLEL)
    short_bp: float | None = assume_as(_RATES("Short shock, in basis points"), SHORT)
    long_bp: float | None = assume_as(_RATES("Long shock, in basis points"), LONG)
    shock_edition: str = assume_as(_RATES.expert("Edition of Basel's shocks"), EDITION)
    rate_floor: float | None = assume_as(_RATES.expert("Floor under rates"), FLOOR)
    outlier_share: float = assume_as(_RATES("Loss that makes an outlier"), OUTLIER)
