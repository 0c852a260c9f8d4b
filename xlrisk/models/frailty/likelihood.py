"""Maximum likelihood (equations 9 and 10), in closed form but for one parameter.

The probit of equation 6 is linear: drivers × slopes − √variance × (√δ × systemic factor + √(1 − δ) × own factor),
where rho = variance / (1 + variance) and the coefficients of equation 7 are slopes × √(1 − rho).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from xlrisk.errors import ConvergenceError
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.peaks import peak_between

_GRID, _ZOOMS = 65, 2
_FLAT = 1e-9  # a gain in log-likelihood that rounding may explain
_HIGHEST_DELTA = 1 - 1e-9
_EXACT = 1e-7  # residuals this small, on the probit scale, are rounding


@dataclass(frozen=True, eq=False)
class Parameters:
    """`covariance` is of the slopes, the variance and delta, in that order; NaN for one that is at a bound.

    log_likelihood: of the probits.
    """

    slopes: Floats
    variance: float
    delta: float
    covariance: Floats
    log_likelihood: float

    @property
    def rho(self) -> float:
        return self.variance / (1 + self.variance)

    @property
    def coefficients(self) -> Floats:
        return self.slopes / math.sqrt(1 + self.variance)

    @property
    def coefficient_covariance(self) -> Floats:
        """By the delta method. A slope at its bound has NaN as its variance."""
        count = len(self.slopes)
        own = self.covariance[: count + 1, : count + 1]
        change = np.column_stack([np.eye(count), -self.slopes / (2 + 2 * self.variance)])
        covariance = change @ np.nan_to_num(own) @ change.T / (1 + self.variance)
        return np.where(np.isnan(own[:count, :count]), np.nan, covariance)

    @property
    def rho_std_error(self) -> float:
        return math.sqrt(self.covariance[-2, -2]) / (1 + self.variance) ** 2

    @property
    def delta_std_error(self) -> float:
        return math.sqrt(self.covariance[-1, -1])


def _peak(profile: Callable[[Floats], Floats], highest: float) -> float:
    """Where `profile` is greatest from 0 to `highest`, roughly on grids and then by its slope. A bound is met
    exactly."""
    low, high = 0.0, highest
    for _ in range(_ZOOMS):
        grid = np.linspace(low, high, _GRID)
        best = int(np.argmax(profile(grid)))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, _GRID - 1)]
    candidates = np.array([0.0, highest, peak_between(profile, low, high) or grid[best]])
    values = profile(candidates)
    return float(candidates[np.argmax(values >= values.max() - _FLAT)])


def _inverse(information: Floats, free: Flags) -> Floats:
    scale = np.sqrt(np.outer(np.diag(information)[free], np.diag(information)[free]))
    covariance = np.full(information.shape, np.nan)
    covariance[np.ix_(free, free)] = np.linalg.inv(information[np.ix_(free, free)] / scale) / scale
    return covariance


def _basis(probits: Floats, drivers: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Orthonormal drivers, their triangle, the least-squares slopes and residuals: these keep sums well scaled."""
    basis, triangle = np.linalg.qr(drivers)
    explained = basis.T @ probits
    residuals = probits - basis @ explained
    if np.abs(residuals).max() < _EXACT:
        raise ConvergenceError("the model explains the loss rates exactly, which leaves no risk to estimate")
    return basis, triangle, np.linalg.solve(triangle, explained), residuals


def fit_system(probits: Floats, drivers: Floats, periods: np.ndarray) -> tuple[Parameters, float]:
    """One set of parameters for all rows, and the likelihood-ratio statistic against δ = 0.

    periods: each row's, numbered from 0 without gaps.
    """
    basis, triangle, start, residuals = _basis(probits, drivers)
    rows, counts = len(probits), np.bincount(periods)
    columns = np.column_stack([basis, residuals])
    means = np.column_stack([np.bincount(periods, column) for column in columns.T]) / counts[:, None]
    within = (columns - means[periods]).T @ (columns - means[periods])

    def solved(deltas: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """A period's correlation matrix has the eigenvalue 1 + (n − 1) δ once, and 1 − δ otherwise."""
        common = 1 + np.outer(deltas, counts - 1)
        products = within / (1 - deltas)[:, None, None] + (means.T * (counts / common)[:, None, :]) @ means
        steps = np.linalg.solve(products[:, :-1, :-1], products[:, :-1, -1:])[:, :, 0]
        variances = np.maximum(products[:, -1, -1] - (steps * products[:, -1, :-1]).sum(axis=1), 1e-300) / rows
        determinants = np.log(common).sum(axis=1) + (rows - len(counts)) * np.log1p(-deltas)
        return -0.5 * (rows * (np.log(2 * np.pi * variances) + 1) + determinants), steps, variances, products

    delta = _peak(lambda deltas: solved(deltas)[0], _HIGHEST_DELTA)
    if delta > 1 - 1e-6:
        raise ConvergenceError("all banks have the same unexplained losses in each period, so delta has no estimate")
    heights, steps, variances, products = solved(np.array([delta, 0.0]))
    variance = float(variances[0])
    changes = np.append((counts - 1) / (1 + (counts - 1) * delta), -1 / (1 - delta))  # of the log eigenvalues, with δ
    gradients = np.stack([np.full(len(changes), 1 / variance), changes])
    information = block_diag(
        triangle.T @ products[0, :-1, :-1] @ triangle / variance,
        0.5 * (gradients * np.append(np.ones(len(counts)), rows - len(counts))) @ gradients.T,
    )
    covariance = _inverse(information, np.append(np.ones(len(start) + 1, dtype=bool), delta > 0))
    slopes = start + np.linalg.solve(triangle, steps[0])
    return Parameters(slopes, variance, delta, covariance, float(heights[0])), 2 * float(heights[0] - heights[1])


def fit_bank(probits: Floats, drivers: Floats, factor: Floats, doubt: Floats, delta: float | None = None) -> Parameters:
    """One bank's parameters, given the mean (`factor`) and variance (`doubt`) of the systemic factor in each period.

    A `delta` is held fixed. The standard errors take the factor as given, and so leave out the system fit's.
    """
    basis, triangle, start, residuals = _basis(probits, drivers)
    rows, count = drivers.shape
    columns = np.column_stack([basis, residuals, factor])

    def solved(loadings: Floats) -> tuple[Floats, Floats, Floats]:
        """For each √δ, the best 1 / √variance is the positive root of a quadratic."""
        noise = 1 - np.outer(loadings**2, 1 - doubt)
        products = (columns.T / noise[:, None, :]) @ columns
        fitted = np.linalg.solve(products[:, :count, :count], products[:, :count, count:])
        left = products[:, count:, count:] - products[:, count:, :count] @ fitted
        own, cross, common = left[:, 0, 0], loadings * left[:, 0, 1], loadings**2 * left[:, 1, 1]
        precision = (np.sqrt(cross**2 + 4 * rows * own) - cross) / (2 * own)
        squares = precision**2 * own + 2 * precision * cross + common
        heights = rows * np.log(precision) - 0.5 * (squares + np.log(2 * np.pi * noise).sum(axis=1))
        return heights, fitted[:, :, 0] + fitted[:, :, 1] * (loadings / precision)[:, None], 1 / precision

    loading = _peak(lambda loadings: solved(loadings)[0], 1.0) if delta is None else math.sqrt(delta)
    heights, steps, deviations = solved(np.array([loading]))
    deviation, noise = float(deviations[0]), 1 - loading**2 * (1 - doubt)
    # How each period's mean and log variance change with the slopes, the variance and delta
    per_delta = -factor * deviation / (2 * loading) if loading else np.zeros(rows)
    mean = np.column_stack([drivers, -factor * loading / (2 * deviation), per_delta])
    spread = np.column_stack([np.zeros((rows, count)), np.full(rows, deviation**-2), (doubt - 1) / noise])
    information = (mean.T / (deviation**2 * noise)) @ mean + 0.5 * spread.T @ spread
    covariance = _inverse(information, np.append(np.ones(count + 1, dtype=bool), delta is None and 0 < loading < 1))
    slopes = start + np.linalg.solve(triangle, steps[0])
    return Parameters(slopes, deviation**2, loading**2, covariance, float(heights[0]))
