"""The settings of the exercise. The defaults are the paper's, except that fewer paths do."""

from typing import Literal

from xlrisk.exercises.assumptions import Titled, assume, assume_as
from xlrisk.functions.simulated import PATHS, SEED
from xlrisk.tables.values import Flag
from xlrisk.topics.network.inputs import arguments as arg


class CascadeAssumptions(Titled):
    factor: str | None = assume_as(arg.FACTOR, help=f"{arg.FACTOR.help} Otherwise it is the first.", required=False)
    shock: float = assume_as(arg.SHOCK)
    horizon: float = assume_as(arg.HORIZON)
    netting: float = assume_as(arg.NETTING)
    fire_sale: float = assume_as(arg.FIRE_SALE)
    paths: int = assume_as(PATHS, default=50_000)
    seed: int = assume_as(SEED)
    interbank_form: str = assume_as(arg.FORM)
    trigger: Literal["soft", "unscaled", "hard"] = assume_as(arg.TRIGGER)
    intercept: float = assume_as(arg.INTERCEPT)
    slope: float = assume_as(arg.SLOPE)
    rate: float = assume_as(arg.DISCOUNT)
    calibrate: bool = assume(
        "Whether Run estimates factors and loadings from Asset values and Factor history. It also does so if Network "
        "banks has no idiosyncratic_vol. The next five apply then.",
        Flag(),
        False,
    )
    spreads: str | None = assume_as(arg.SPREADS)
    latent: bool = assume_as(arg.LATENT)
    window: float | None = assume_as(arg.WINDOW)
    jumps: bool = assume_as(arg.JUMPS)
    moving_liabilities: bool = assume_as(arg.MOVING_LIABILITIES)
    over_time: bool = assume(
        "Whether Run also gives the measures at each quarter's end, from Asset values, Liability history and Factor "
        "history. Each quarter is a simulation of its own.",
        Flag(),
        False,
    )
