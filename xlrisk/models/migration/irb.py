"""Basel's risk weights under the internal ratings-based approach."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats

CLASSES = ("corporate", "mortgage", "revolving", "other_retail")
LEAST_PD, MATURITY, LARGE_SALES = 0.0003, 2.5, 50.0


@dataclass(frozen=True, eq=False)
class Exposures:
    """`classes` index `CLASSES`. `sales` are in EUR million."""

    classes: NDArray[np.int64]
    pd: Floats
    lgd: Floats
    exposure: Floats
    maturity: Floats
    sales: Floats

    def risk_weights(self, least_pd: float = LEAST_PD) -> Floats:
        return self._weights(np.maximum(self.pd, least_pd))

    def stressed_weights(self, factors: Floats) -> Floats:
        """With PDs times `factors`. The formula falls again at high PDs, which it leaves to provisions; here a weight
        stays at its peak, so that worse loans never need less capital."""
        today = np.maximum(self.pd, LEAST_PD)
        grid = np.linspace(0.05, 0.6, 111)[:, None]
        peak = np.maximum(grid[self._weights(grid * np.ones_like(today)).argmax(axis=0), 0], today)
        return self._weights(np.where(today == 1, 1.0, np.clip(self.pd * factors, LEAST_PD, peak)))

    def _weights(self, pd: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        def between(risky: float, safe: float, decay: float) -> Floats:
            return np.asarray(safe + (risky - safe) * np.expm1(-decay * pd) / np.expm1(-decay))

        firms = between(0.12, 0.24, 50) - 0.04 * (LARGE_SALES - self.sales.clip(5, LARGE_SALES)) / 45
        rho = np.choose(self.classes, [firms, np.array(0.15), np.array(0.04), between(0.03, 0.16, 35)])
        unexpected = self.lgd * (ndtr((ndtri(pd) + np.sqrt(rho) * ndtri(0.999)) / np.sqrt(1 - rho)) - pd)
        slope = (0.11852 - 0.05478 * np.log(pd)) ** 2
        longer = (1 + (self.maturity.clip(1, 5) - MATURITY) * slope) / (1 - 1.5 * slope)
        return np.asarray(12.5 * unexpected * np.where(self.classes == 0, longer, 1.0))
