"""The sensitivity tests of Maino and Tintchev (2012), section IV. See docs/methods/sensitivity.md."""

from xlrisk.models.sensitivity import shocks
from xlrisk.models.sensitivity.banks import CLASSES, DEFAULT_RATES, Banks, Rules
from xlrisk.models.sensitivity.capital import Position, baseline, reported, stress
from xlrisk.models.sensitivity.classes import LoanClasses
from xlrisk.models.sensitivity.contagion import Contagion, spread, weakest
from xlrisk.models.sensitivity.distribution import by_band
from xlrisk.models.sensitivity.liquidity import DepositRun, deposit_run
from xlrisk.models.sensitivity.reverse import BreakingPoints, breaking_points
from xlrisk.models.sensitivity.zscore import ZScores, z_scores

__all__ = [
    "CLASSES",
    "DEFAULT_RATES",
    "Banks",
    "BreakingPoints",
    "Contagion",
    "DepositRun",
    "LoanClasses",
    "Position",
    "Rules",
    "ZScores",
    "baseline",
    "breaking_points",
    "by_band",
    "deposit_run",
    "reported",
    "shocks",
    "spread",
    "stress",
    "weakest",
    "z_scores",
]
