"""Panel regressions and projections from them (Maino and Tintchev 2012, section II.C).

See docs/methods/satellites.md.
"""

from xlrisk.models.panel.command import GmmModel, GmmStyle, IvStyle, read_command
from xlrisk.models.panel.data import Panel
from xlrisk.models.panel.estimate import Estimate, Statistic
from xlrisk.models.panel.gmm import gmm
from xlrisk.models.panel.linear import hausman_taylor, pooled, within
from xlrisk.models.panel.projection import Equation, project
from xlrisk.models.panel.satellite import METHODS, default_command, satellite
from xlrisk.models.panel.terms import CONSTANT, Names, Term

__all__ = [
    "CONSTANT",
    "METHODS",
    "Equation",
    "Estimate",
    "GmmModel",
    "GmmStyle",
    "IvStyle",
    "Names",
    "Panel",
    "Statistic",
    "Term",
    "default_command",
    "gmm",
    "hausman_taylor",
    "pooled",
    "project",
    "read_command",
    "satellite",
    "within",
]
