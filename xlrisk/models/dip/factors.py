"""How much of the differences between pairs' correlations a few latent factors explain (footnotes 21 and 22)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import ConvergenceError, InputError
from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import kernel
from xlrisk.models.correlation import checked_correlation
from xlrisk.models.market import pairs_of

_MOST_SWEEPS = 20_000


@dataclass(frozen=True, eq=False)
class FactorFit:
    """loadings: banks × factors, the strongest factor first.
    explained: 1 − Var(residual) / Var(correlation) over all pairs; NaN if all pairs are alike, or without convergence.
    """

    loadings: Floats
    explained: float
    converged: bool


@kernel()
def _improve(correlation: Floats, loadings: Floats, tolerance: float) -> bool:
    """Each bank in turn takes projected gradient steps towards its best loadings, so the misfit never rises."""
    banks, factors = loadings.shape
    gram, wanted, row = np.empty((factors, factors)), np.empty(factors), np.empty(factors)
    before = math.inf
    for _ in range(_MOST_SWEEPS):
        misfit = 0.0
        for bank in range(banks):
            gram[:], wanted[:] = 0.0, 0.0
            for other in range(banks):
                if other != bank:
                    residual = correlation[bank, other]
                    for f in range(factors):
                        residual -= loadings[bank, f] * loadings[other, f]
                        wanted[f] += correlation[bank, other] * loadings[other, f]
                        for g in range(factors):
                            gram[f, g] += loadings[other, f] * loadings[other, g]
                    misfit += residual**2
            stride = 1 / max(np.trace(gram), 1e-12)
            for _ in range(10):
                length = 0.0
                for f in range(factors):
                    slope = wanted[f]
                    for g in range(factors):
                        slope -= gram[f, g] * loadings[bank, g]
                    row[f] = loadings[bank, f] + slope * stride
                    length += row[f] ** 2
                shrink = 1 / math.sqrt(length) if length > 1 else 1.0
                for f in range(factors):
                    loadings[bank, f] = row[f] * shrink
        if abs(before - misfit) <= tolerance:
            return True
        before = misfit
    return False


def fit_factors(correlation: ArrayLike, factors: int, must_converge: bool = True) -> FactorFit:
    """Least squares on the pairs' correlations, from the principal components. No bank's loadings explain more than
    its whole variance."""
    size = len(np.atleast_1d(correlation))
    matrix = checked_correlation(correlation, size)
    if not 1 <= factors < size:
        raise InputError(f"factors must be at least 1, and fewer than the {size} banks")
    values, vectors = np.linalg.eigh(matrix)
    loadings = np.ascontiguousarray(vectors[:, -factors:] * np.sqrt(np.maximum(values[-factors:], 0)))
    pairs = pairs_of(matrix)
    converged = bool(_improve(matrix, loadings, 1e-9 * len(pairs) * max(float(pairs.var()), 1e-6)))
    if must_converge and not converged:
        raise ConvergenceError("The factor fit did not converge; try fewer factors")
    axes = loadings @ np.linalg.svd(loadings, full_matrices=False)[2].T
    residuals = pairs - pairs_of(loadings @ loadings.T)
    explained = 1 - residuals.var() / pairs.var() if converged and np.ptp(pairs) > 1e-9 else np.nan
    return FactorFit(axes * np.where(axes.sum(axis=0) < 0, -1, 1), float(explained), converged)
