"""Interbank networks: the matrix from totals, DebtRank and clearing. See docs/methods/networks.md.

claims[i, j] is what bank i has lent to bank j.
"""

from xlrisk.models.interbank.debtrank import debtrank, propagate
from xlrisk.models.interbank.eisenberg_noe import Payments, clearing_payments
from xlrisk.models.interbank.entropy import maximum_entropy

__all__ = ["Payments", "clearing_payments", "debtrank", "maximum_entropy", "propagate"]
