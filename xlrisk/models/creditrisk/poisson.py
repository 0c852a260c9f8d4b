"""CreditRisk+ proper: defaults are Poisson events (Maino and Tintchev 2012, equations 25 to 28, with sectors).

The generating function is evaluated on the unit circle and inverted by the FFT. Unlike the textbook recursion, that
never starts from the probability of no default, which underflows in a large book.
"""

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk.portfolio import Bands, Portfolio, grid_length, tail_of


def _log1p(values: np.ndarray) -> np.ndarray:
    """For real parts of 0 or more. NumPy's loses digits on small complex numbers, and SciPy's is slow to import."""
    real, imaginary = values.real, values.imag
    return np.asarray(np.log1p(real * (2 + real) + imaginary**2) / 2 + 1j * np.arctan2(imaginary, 1 + real))


class PoissonLosses:
    """`probabilities` of losses of 0, 1, 2, … units."""

    mean_tolerance = 1e-8

    def __init__(self, portfolio: Portfolio, bands: Bands) -> None:
        self._portfolio, self._bands = portfolio, bands
        parts = [(slice(None), portfolio.idiosyncratic), *map(portfolio.shares.part, range(portfolio.shares.count))]
        largest = int(bands.size.max())
        self._defaults = np.array(  # by size
            [np.bincount(bands.size[loans], bands.pd[loans] * weights, largest + 1) for loans, weights in parts]
        )
        self._length = grid_length(self._log_mgf, largest)
        self.probabilities: Floats = np.fft.irfft(self._generating()[0], self._length)

    def _log_mgf(self, tilts: Floats) -> Floats:
        sizes, variances = np.flatnonzero(self._defaults.any(axis=0)), self._portfolio.variances[:, None]
        sums = self._defaults[:, sizes] @ np.expm1(np.outer(sizes, tilts))
        finite = (variances * sums[1:] < 1).all(axis=0)
        return np.where(finite, sums[0] - (np.log1p(-variances * sums[1:] * finite) / variances).sum(axis=0), np.inf)

    def _generating(self) -> tuple[np.ndarray, np.ndarray]:
        """The generating function, and for each sector the base that it raises to the power −1 / variance."""
        sums, variances = np.fft.rfft(self._defaults, self._length), self._portfolio.variances[:, None]
        sums -= sums[:, :1].copy()
        steps = -variances * sums[1:]
        return np.exp(sums[0] - (_log1p(steps) / variances).sum(axis=0)), 1 + steps

    def covariances(self, sizes: Floats) -> Floats:
        return self._portfolio.covariances(sizes, self._bands.pd)

    def tail_losses(self, start: int) -> Floats:
        """Each loan's E[its loss × 1(total ≥ start)], in units (Tasche 2004)."""
        portfolio, bands = self._portfolio, self._bands
        rest = np.maximum(start - bands.size, 0)
        chance = portfolio.idiosyncratic * tail_of(self.probabilities)[rest]
        generating, bases = self._generating()
        for sector, base in enumerate(bases):
            loans, weights = portfolio.shares.part(sector)
            chance[loans] += weights * tail_of(np.fft.irfft(generating / base, self._length))[rest[loans]]
        return np.asarray(bands.size * bands.pd * chance)
