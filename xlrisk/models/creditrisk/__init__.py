"""CreditRisk+ (Credit Suisse First Boston 1997; Maino and Tintchev 2012, appendix I).

See docs/methods/creditrisk.md.
"""

from xlrisk.models.creditrisk.distribution import LossDistribution
from xlrisk.models.creditrisk.portfolio import Portfolio, sector_variances
from xlrisk.models.creditrisk.ratings import default_probabilities
from xlrisk.models.creditrisk.units import loss_distribution

__all__ = ["LossDistribution", "Portfolio", "default_probabilities", "loss_distribution", "sector_variances"]
