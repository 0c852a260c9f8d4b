"""The assumptions of the macro scenarios and of CoStress."""

from xlrisk.exercises.assumptions import Group, assume_as
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions
from xlrisk.topics.macro.inputs import arguments as arg

_MACRO = Group("Macro scenarios")
_COSTRESS = Group("CoStress")


class MacroAssumptions(BankAssumptions):
    satellite_method: str = assume_as(_MACRO.expert("Estimator of the satellite models"), arg.METHOD)
    baseline: str | None = assume_as(_MACRO("Baseline scenario"), arg.BASELINE)
    common_rise: bool = assume_as(_MACRO.expert("One rise in PDs for all banks"), arg.COMMON_RISE)
    macro_level: float = assume_as(
        _MACRO.expert("Percentile of yearly credit losses"),
        arg.LEVEL,
        help="The percentile of credit losses that a macro scenario brings each year.",
    )
    loan_lgd: float = assume_as(_MACRO("Loss given default"), arg.LOAN_LGD)
    pd_volatility: float = assume_as(_MACRO.expert("Volatility of default rates"), arg.PD_VOLATILITY)
    other_loans: int = assume_as(_MACRO.expert("Number of small loans"), arg.SMALL_LOANS)
    least_growth: float | None = assume_as(_MACRO.expert("Floor under credit growth"), arg.LEAST_GROWTH)
    expense_ratio: float = assume_as(_MACRO.expert("Operating expenses over credit"), arg.EXPENSES)
    common_factor: str | None = assume_as(_COSTRESS("Common risk factors"), arg.FACTOR)
    factor_growth: bool = assume_as(_COSTRESS.expert("The factors are prices"), arg.FACTOR_GROWTH)
    factor_tail: str = assume_as(_COSTRESS.expert("Extreme end of a factor"), arg.TAIL)
    costress_quantile: float = assume_as(_COSTRESS.expert("Quantile of CoStress"), arg.STRESS_QUANTILE)
    conditional_level: float = assume_as(_COSTRESS.expert("Confidence of the conditional VaR"), arg.VAR_LEVEL)
    conditional_banks: int = assume_as(_COSTRESS.expert("Banks in the conditional VaR"), arg.VAR_BANKS)
    bootstrap_paths: int = assume_as(_COSTRESS.expert("Bootstrap resamples"), arg.BOOTSTRAP_PATHS)
    bootstrap_seed: int = assume_as(_COSTRESS.expert("Seed of the bootstrap"), arg.BOOTSTRAP_SEED)
