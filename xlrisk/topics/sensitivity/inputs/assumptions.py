"""The sensitivity tests' assumptions. Shock sizes are those of Maino and Tintchev (2012)."""

from dataclasses import replace

from xlrisk.exercises.assumptions import Group, assume, assume_as
from xlrisk.tables.values import SHARE, TEXT
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions
from xlrisk.topics.sensitivity.inputs import arguments as arg

_RATE_SIZE = replace(arg.RATE_MOVE, low=0)

_CREDIT = Group("Credit shocks")
_MARKET = Group("Market shocks")
_CONTAGION = Group("Interbank contagion")
_RUN = Group("Deposit run")
_Z = Group("Z-scores")


class SensitivityAssumptions(BankAssumptions):
    npl_increase: float = assume_as(_CREDIT("Rise in NPLs"), arg.INCREASE)
    downgrade_share: float = assume(
        _CREDIT("Share of loans downgraded"), "The share of performing loans that becomes substandard.", SHARE, 0.3
    )
    borrowers: int = assume_as(_CREDIT("Largest borrowers that default"), arg.COUNT, default=2)
    sector_share: float = assume_as(_CREDIT("Share of a sector's loans lost"), arg.SECTOR_SHARE)
    depreciation: float = assume(
        _MARKET("Depreciation"), "The rise in the price of foreign currency.", replace(arg.FX_MOVE, low=0), 0.25
    )
    appreciation: float = assume(_MARKET("Appreciation"), "The fall in the price of foreign currency.", SHARE, 0.2)
    fx_npl_share: float = assume(
        _MARKET("Share of FX loans that turns bad"),
        "The share of foreign-currency loans that turns non-performing in the depreciation.",
        SHARE,
        0.1,
    )
    rate_rise: float = assume(
        _MARKET("Rise in interest rates"), "The rise in interest rates (2.5% is 250 basis points).", _RATE_SIZE, 0.025
    )
    rate_fall: float = assume(_MARKET("Fall in interest rates"), "The fall in interest rates.", _RATE_SIZE, 0.03)
    first_failures: str = assume_as(
        _CONTAGION("Banks that fail first"), arg.FAILED, kind=TEXT, default="weakest 5", required=False
    )
    interbank_lgd: float = assume_as(_CONTAGION("Loss on interbank claims"), arg.LGD)
    failure_threshold: float = assume_as(_CONTAGION("CAR at which a bank fails"), arg.THRESHOLD)
    run_outflow: float = assume_as(_RUN("Share of deposits withdrawn"), arg.OUTFLOW)
    run_days: int = assume_as(_RUN("Days of the run"), arg.DAYS)
    run_available: float = assume_as(_RUN("Share of liquid assets usable"), arg.AVAILABLE)
    z_window: float = assume_as(_Z.expert("Years behind a Z-score"), arg.WINDOW)
    z_average: bool = assume_as(_Z.expert("Z-scores use the mean ROA"), arg.AVERAGE)
