"""CreditRisk+ proper: defaults are Poisson events (Maino and Tintchev 2012, equations 25 to 28, with sectors).

The generating function is evaluated on the unit circle and inverted by the FFT. Unlike the textbook recursion, that
never starts from the probability of no default, which underflows in a large book.
"""

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk.portfolio import Bands, Portfolio, grid_length, tail_of


class PoissonLosses:
    """`probabilities` of losses of 0, 1, 2, … units."""

    mean_tolerance = 1e-8

    def __init__(self, portfolio: Portfolio, bands: Bands) -> None:
        self._portfolio, self._bands = portfolio, bands
        shares = np.column_stack([portfolio.idiosyncratic, portfolio.weights])
        self._defaults = np.array([np.bincount(bands.size, bands.pd * share) for share in shares.T])  # by size
        self._length = grid_length(self._log_mgf, int(bands.size.max()))
        self.probabilities: Floats = np.fft.irfft(self._generating()[0], self._length)

    def _log_mgf(self, tilts: Floats) -> Floats:
        sizes, variances = np.flatnonzero(self._defaults.any(axis=0)), self._portfolio.variances[:, None]
        sums = self._defaults[:, sizes] @ np.expm1(np.outer(sizes, tilts))
        finite = (variances * sums[1:] < 1).all(axis=0)
        return np.where(finite, sums[0] - (np.log1p(-variances * sums[1:] * finite) / variances).sum(axis=0), np.inf)

    def _generating(self) -> tuple[np.ndarray, np.ndarray]:
        """The generating function, and for each sector the base that it raises to the power −1 / variance."""
        from scipy.special import log1p  # NumPy's loses digits on small complex numbers

        sums, variances = np.fft.rfft(self._defaults, self._length), self._portfolio.variances[:, None]
        sums -= sums[:, :1].copy()
        steps = -variances * sums[1:]
        return np.exp(sums[0] - (log1p(steps) / variances).sum(axis=0)), 1 + steps

    def covariances(self, sizes: Floats) -> Floats:
        return self._portfolio.covariances(sizes, self._bands.pd)

    def tail_losses(self, start: int) -> Floats:
        """Each loan's E[its loss × 1(total ≥ start)], in units (Tasche 2004)."""
        portfolio, bands = self._portfolio, self._bands
        rest = np.maximum(start - bands.size, 0)
        chance = portfolio.idiosyncratic * tail_of(self.probabilities)[rest]
        generating, bases = self._generating()
        for weights, base in zip(portfolio.weights.T, bases, strict=True):
            chance += weights * tail_of(np.fft.irfft(generating / base, self._length))[rest]
        return np.asarray(bands.size * bands.pd * chance)
