"""Interbank networks: the matrix from totals, DebtRank and clearing. See docs/methods/networks.md.

claims[i, j] is what bank i has lent to bank j.
"""

from xlrisk.models.interbank.debtrank import debtrank, propagate
from xlrisk.models.interbank.eisenberg_noe import Payments, clearing_payments, losses_from_each
from xlrisk.models.interbank.entropy import estimate_links, maximum_entropy
from xlrisk.models.interbank.links import Links, Matrix

__all__ = [
    "Links",
    "Matrix",
    "Payments",
    "clearing_payments",
    "debtrank",
    "estimate_links",
    "losses_from_each",
    "maximum_entropy",
    "propagate",
]
