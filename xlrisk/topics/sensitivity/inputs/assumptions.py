"""The sensitivity tests' assumptions. Shock sizes are those of Maino and Tintchev (2012)."""

from dataclasses import replace

from xlrisk.exercises.assumptions import assume, assume_as
from xlrisk.tables.values import SHARE, TEXT
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions
from xlrisk.topics.sensitivity.inputs import arguments as arg

_RATE_SIZE = replace(arg.RATE_MOVE, low=0)


class SensitivityAssumptions(BankAssumptions):
    npl_increase: float = assume_as(arg.INCREASE)
    downgrade_share: float = assume("The share of performing loans that becomes substandard.", SHARE, 0.3)
    borrowers: int = assume_as(arg.COUNT, default=2)
    sector_share: float = assume_as(arg.SECTOR_SHARE)
    depreciation: float = assume("The rise in the price of foreign currency.", replace(arg.FX_MOVE, low=0), 0.25)
    appreciation: float = assume("The fall in the price of foreign currency.", SHARE, 0.2)
    fx_npl_share: float = assume(
        "The share of foreign-currency loans that turns non-performing in the depreciation.", SHARE, 0.1
    )
    rate_rise: float = assume("The rise in interest rates (2.5% is 250 basis points).", _RATE_SIZE, 0.025)
    rate_fall: float = assume("The fall in interest rates.", _RATE_SIZE, 0.03)
    first_failures: str = assume_as(arg.FAILED, kind=TEXT, default="weakest 5", required=False)
    interbank_lgd: float = assume_as(arg.LGD)
    failure_threshold: float = assume_as(arg.THRESHOLD)
    run_outflow: float = assume_as(arg.OUTFLOW)
    run_days: int = assume_as(arg.DAYS)
    run_available: float = assume_as(arg.AVAILABLE)
    z_window: float = assume_as(arg.WINDOW)
    z_average: bool = assume_as(arg.AVERAGE)
