"""Cascading defaults in a network of banks (Duan and Zhang 2013). See docs/methods/cascades.md."""

from xlrisk.models.cascade.calibration import Calibration, calibrate
from xlrisk.models.cascade.dynamics import Dynamics, Jumps, Motion
from xlrisk.models.cascade.factors import Factors, Stress
from xlrisk.models.cascade.network import Clearing, Network, claims_from_shares, clear
from xlrisk.models.cascade.risk import MEASURES, Cascade, Risk, Trigger

__all__ = [
    "MEASURES",
    "Calibration",
    "Cascade",
    "Clearing",
    "Dynamics",
    "Factors",
    "Jumps",
    "Motion",
    "Network",
    "Risk",
    "Stress",
    "Trigger",
    "calibrate",
    "claims_from_shares",
    "clear",
]
