"""The settings of the exercise. The defaults are the paper's, except that fewer paths do."""

from typing import Literal

from xlrisk.exercises.assumptions import SIMULATION, Group, Titled, assume, assume_as
from xlrisk.functions.simulated import PATHS, SEED
from xlrisk.tables.values import Flag
from xlrisk.topics.network.inputs import arguments as arg

_SHOCK = Group("Common shock")
_DEFAULTS = Group("Defaults")
_HISTORY = Group("Estimates from history")


class CascadeAssumptions(Titled):
    factor: str | None = assume_as(
        _SHOCK("Factor that is shocked"),
        arg.FACTOR,
        help=f"{arg.FACTOR.help} Otherwise it is the first.",
        required=False,
    )
    shock: float = assume_as(_SHOCK("Size of the shock"), arg.SHOCK)
    horizon: float = assume_as(_SHOCK("Horizon, in years"), arg.HORIZON)
    netting: float = assume_as(_DEFAULTS("Share of mutual claims netted"), arg.NETTING)
    fire_sale: float = assume_as(_DEFAULTS("Fire-sale price"), arg.FIRE_SALE)
    paths: int = assume_as(SIMULATION.expert("Simulated paths"), PATHS, default=50_000)
    seed: int = assume_as(SIMULATION.expert("Random seed"), SEED)
    interbank_form: str = assume_as(_DEFAULTS.expert("Form of the interbank table"), arg.FORM)
    trigger: Literal["soft", "unscaled", "hard"] = assume_as(_DEFAULTS("What makes a bank default"), arg.TRIGGER)
    intercept: float = assume_as(_DEFAULTS.expert("Constant of the soft trigger"), arg.INTERCEPT)
    slope: float = assume_as(_DEFAULTS.expert("Slope of the soft trigger"), arg.SLOPE)
    rate: float = assume_as(_DEFAULTS.expert("Discount rate"), arg.DISCOUNT)
    calibrate: bool = assume(
        _HISTORY("Estimate factors and loadings"),
        "Whether Run estimates factors and loadings from Asset values and Factor history. It also does so if the banks "
        "have no idiosyncratic_vol.",
        Flag(),
        False,
    )
    spreads: str | None = assume_as(_HISTORY("Factors that are spreads"), arg.SPREADS)
    latent: bool = assume_as(_HISTORY.expert("Add a latent factor"), arg.LATENT)
    window: float | None = assume_as(_HISTORY.expert("Years of history used"), arg.WINDOW)
    jumps: bool = assume_as(_HISTORY.expert("Estimate jumps"), arg.JUMPS)
    moving_liabilities: bool = assume_as(_HISTORY.expert("Estimate moving liabilities"), arg.MOVING_LIABILITIES)
    over_time: bool = assume(
        _HISTORY("Give the measures by quarter"),
        "Whether Run also gives the measures at each quarter's end, from Asset values, Liability history and Factor "
        "history. Each quarter is a simulation of its own.",
        Flag(),
        False,
    )
