"""The banks whose loan losses are simulated, and what is known of them exactly (equations 6 and 12 to 15)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, roots_legendre

from xlrisk.models.arrays import Flags, Floats, checked, length_of, positive

_CERTAIN = 60.0  # no factor is ever this many standard deviations from its mean
_NODES, _WEIGHTS = roots_legendre(400)


def density(values: Floats) -> Floats:
    """Of the standard normal distribution."""
    return np.asarray(np.exp(-0.5 * values**2) / np.sqrt(2 * np.pi))


def loss_density(rates: Floats, expected_loss_rate: float, rho: float) -> Floats:
    """Of one bank's loss rate: equation 9 with δ = 0, as in Figure 1."""
    probits = ndtri(rates)
    factors = (np.sqrt(1 - rho) * probits - ndtri(expected_loss_rate)) / np.sqrt(rho)
    return np.asarray(np.sqrt((1 - rho) / rho) * density(factors) / density(probits))


class Lenders:
    """A bank's loss rate is Φ(centre − slope × its factor), and its factor is √δ × systemic + √(1 − δ) × own.

    It fails when `years` × (loss rate − expected loss rate) exceeds its capital ratio. The excess, times its loans,
    falls on others. Each argument but `loans` may be one number for all banks.
    """

    def __init__(
        self,
        loans: ArrayLike,
        capital_ratio: ArrayLike,
        expected_loss_rate: ArrayLike,
        rho: ArrayLike,
        delta: ArrayLike,
        years: float = 1.0,
    ) -> None:
        shape = (length_of("loans", loans),)
        self.loans = checked("loans", loans, shape, low=0)
        self.delta = checked("delta", delta, shape, 0, 1)
        capital, rho = checked("capital_ratio", capital_ratio, shape), checked("rho", rho, shape, 0, 0.999)
        expected = checked("expected_loss_rate", expected_loss_rate, shape, 0, 1)
        positive("years", years, ())
        self.exposure: Floats = years * self.loans
        self.breaking_rate: Floats = expected + capital / years
        self.is_random: Flags = (rho > 0) & (expected > 0) & (expected < 1)
        self.centre: Floats = ndtri(np.where(self.is_random, expected, 0.5)) / np.sqrt(1 - rho)
        self.slope: Floats = np.where(self.is_random, np.sqrt(rho / (1 - rho)), 1)
        self.trigger = self._trigger(self.breaking_rate)
        self.certain_loss: Floats = np.where(self.is_random, 0, np.maximum(-capital, 0) * self.loans)
        self.failure_probability: Floats = np.where(self.is_random, ndtr(self.trigger), capital < 0)

    def _trigger(self, rate: Floats) -> Floats:
        """The value of a bank's factor below which its loss rate exceeds `rate`."""
        trigger = np.clip((self.centre - ndtri(np.clip(rate, 0, 1))) / self.slope, -_CERTAIN, _CERTAIN)
        return np.where(self.is_random, trigger, -_CERTAIN)

    def mean_excess(self, amount: float = 0.0) -> Floats:
        """The mean of what each bank's uncertain loss, beyond its capital, exceeds `amount` by."""
        rate = self.breaking_rate + amount / np.where(self.exposure > 0, self.exposure, 1)
        high = np.minimum(self._trigger(rate), 9)
        half = (high - (np.minimum(high, 0) - 9)) / 2
        factor = high[:, None] - half[:, None] * (1 + _NODES)
        excess = np.maximum(ndtr(self.centre[:, None] - self.slope[:, None] * factor) - rate[:, None], 0)
        return np.asarray(self.exposure * half * (excess * density(factor) * _WEIGHTS).sum(axis=1))

    @property
    def expected_loss(self) -> Floats:
        """The mean loss beyond capital."""
        return self.mean_excess() + self.certain_loss

    def failure_given(self, systemic: Floats) -> Floats:
        """[value, bank] is the probability of a failure by chance, given each value of the systemic factor."""
        room = self.trigger - np.outer(systemic, np.sqrt(self.delta))
        return np.asarray(ndtr(room / np.maximum(np.sqrt(1 - self.delta), 1e-100)))
