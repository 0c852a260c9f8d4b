"""The assumptions of the macro scenarios and of CoStress."""

from xlrisk.exercises.assumptions import assume_as
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions
from xlrisk.topics.macro.inputs import arguments as arg


class MacroAssumptions(BankAssumptions):
    satellite_method: str = assume_as(arg.METHOD)
    baseline: str | None = assume_as(arg.BASELINE)
    common_rise: bool = assume_as(arg.COMMON_RISE)
    macro_level: float = assume_as(
        arg.LEVEL, help="The percentile of credit losses that a macro scenario brings each year."
    )
    loan_lgd: float = assume_as(arg.LOAN_LGD)
    pd_volatility: float = assume_as(arg.PD_VOLATILITY)
    other_loans: int = assume_as(arg.SMALL_LOANS)
    least_growth: float | None = assume_as(arg.LEAST_GROWTH)
    expense_ratio: float = assume_as(arg.EXPENSES)
    common_factor: str | None = assume_as(arg.FACTOR)
    factor_growth: bool = assume_as(arg.FACTOR_GROWTH)
    factor_tail: str = assume_as(arg.TAIL)
    costress_quantile: float = assume_as(arg.STRESS_QUANTILE)
    conditional_level: float = assume_as(arg.VAR_LEVEL)
    conditional_banks: int = assume_as(arg.VAR_BANKS)
    bootstrap_paths: int = assume_as(arg.BOOTSTRAP_PATHS)
    bootstrap_seed: int = assume_as(arg.BOOTSTRAP_SEED)
