"""Systemic risk from quantile regressions (Maino and Tintchev 2012, section III). See docs/methods/costress.md."""

from xlrisk.models.costress.conditional import ConditionalVar, conditional_var
from xlrisk.models.costress.indicator import CoStress, costress
from xlrisk.models.costress.quantile import QuantileRegression

__all__ = ["CoStress", "ConditionalVar", "QuantileRegression", "conditional_var", "costress"]
