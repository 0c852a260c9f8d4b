"""Systemic risk from loan loss rates alone (Rösch and Scheule 2018). See docs/methods/frailty.md."""

from xlrisk.models.frailty.fit import Fit, fit
from xlrisk.models.frailty.lenders import Lenders
from xlrisk.models.frailty.likelihood import Parameters
from xlrisk.models.frailty.risk import Tail, conditional_risk, system_risk
from xlrisk.models.frailty.sample import yearly

__all__ = ["Fit", "Lenders", "Parameters", "Tail", "conditional_risk", "fit", "system_risk", "yearly"]
