"""The capital that a book needs for having large borrowers: the simplified adjustment of Gordy and Lütkebohmert."""

from dataclasses import dataclass

import numpy as np

from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.creditrisk.portfolio import Whole
from xlrisk.models.migration.irb import LARGE_SALES, MATURITY, Exposures

BASEL_LEVEL = 0.999


@dataclass(frozen=True)
class Granularity:
    """CreditRisk+ with one factor, which has the variance 1 / xi. An LGD has the variance gamma × LGD × (1 − LGD)."""

    level: float = BASEL_LEVEL
    xi: float = 0.25
    gamma: float = 0.25

    def _factor_at(self, level: float) -> float:
        from scipy.special import gammaincinv

        return float(gammaincinv(self.xi, level) / self.xi)

    @property
    def factor(self) -> float:
        """The factor's quantile, as a multiple of its mean."""
        return self._factor_at(self.level)

    @property
    def delta(self) -> float:
        return (self.factor - 1) * (self.xi + (1 - self.xi) / self.factor)

    def capital(self, pd: Floats, lgd: Floats, factor_weight: Floats) -> Floats:
        """K: a loan's unexpected loss in a book of tiny loans, over its exposure. Where its weight on the factor is
        NaN, it takes the one that gives Basel's capital for a corporate loan."""
        ones = np.ones(len(pd))
        loans = Exposures(np.zeros(len(pd), np.int64), pd, lgd, ones, MATURITY * ones, LARGE_SALES * ones)
        basel = loans.risk_weights() / 12.5 / (self._factor_at(BASEL_LEVEL) - 1)
        moving = np.where(np.isnan(factor_weight), basel, lgd * pd * factor_weight)
        return np.where((pd > 0) & (pd < 1), moving * (self.factor - 1), 0.0)

    def adjustments(
        self, borrower: Whole, exposure: Floats, pd: Floats, lgd: Floats, k: Floats, other_capital: float = 0.0
    ) -> Floats:
        """Each borrower's part of one book's adjustment, as an amount; NaN if no loan moves with the factor.

        The arrays are by loan, and a borrower's loans default together. A certain loss adds no risk. `other_capital`
        is exposure × K of the book's loans that are too small to list.
        """
        at_risk = exposure * ((pd > 0) & (pd < 1))
        amount, loss, expected, capital = (np.bincount(borrower, at_risk * each) for each in (1, lgd, lgd * pd, k))
        severity = loss + self.gamma * (amount - loss)
        return ratio(severity * (self.delta * (capital + expected) - capital), 2 * (capital.sum() + other_capital))
