"""The jumps of equation 1, from log returns. The paper takes its own from a survey of operational losses."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import bdtrc, gammaln, logsumexp

from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.cascade.dynamics import MOST_JUMPS, Jumps
from xlrisk.models.peaks import settled

_FAR = 4.0  # standard deviations, which a normal return exceeds once in 16,000 rows
_CHANCE = 1e-4  # that so many banks' own jumps fall on one date
_FEWEST_STRUCK = 3
_MOST_A_ROW = 0.25  # more jumps than that cannot be told from a changing volatility
_COUNTS = np.arange(9)  # of jumps in one row
_MAD_TO_SD = 1.482602218505602


def _scale(residuals: Floats) -> float:
    """A standard deviation that jumps do not move."""
    robust, plain = _MAD_TO_SD * np.median(np.abs(residuals - np.median(residuals))), residuals.std()
    return float(robust if robust > 1e-3 * plain else plain)


def _calm_fit(values: Floats, drivers: Floats) -> tuple[Floats, float, Flags]:
    """Least squares without the far rows: its coefficients, the residuals' scale, and those rows."""
    is_far = np.zeros(len(values), dtype=np.bool_)
    for _ in range(3):
        coefficients = np.linalg.lstsq(drivers[~is_far], values[~is_far])[0]
        residuals = values - drivers @ coefficients
        scale = _scale(residuals)
        is_far = np.abs(residuals - np.median(residuals)) > max(_FAR * scale, 1e-10)
    return np.asarray(coefficients, dtype=np.float64), scale, is_far


def far_moves(returns: Floats, drivers: Floats) -> tuple[Flags, Flags]:
    """Which returns [date, bank] lie far from the factors' line, and the dates on which too many do for chance."""
    known, is_far = np.isfinite(returns), np.zeros(returns.shape, dtype=np.bool_)
    for bank, rows in enumerate(known.T):
        is_far[rows, bank] = _calm_fit(returns[rows, bank], drivers[rows])[2]
    struck, present = is_far.sum(axis=1), known.sum(axis=1)
    usual = 2 * struck < present
    share = struck[usual].sum() / max(present[usual].sum(), 1)
    return is_far, (struck >= _FEWEST_STRUCK) & (bdtrc(struck - 1, np.maximum(present, 1), share) < _CHANCE)


@dataclass(frozen=True, eq=False)
class JumpDiffusion:
    """For one row: the diffusion's coefficients and variance, and the expected jumps with their mean and variance."""

    coefficients: Floats
    variance: float
    count: float = 0.0
    mean: float = 0.0
    jump_variance: float = 0.0


def _misfit(point: Floats, values: Floats, drivers: Floats, size: float) -> tuple[float, Floats]:
    """The mean negative log-likelihood of Merton's (1976) Poisson mixture of normals, and its slopes.

    point: the coefficients, the logs of the variance and of the count, and the jumps' mean and variance in `size`s.
    """
    variance, count = np.exp(point[-4:-2])
    misses = (values - drivers @ point[:-4])[:, None] - _COUNTS * point[-2] * size
    variances = variance + _COUNTS * point[-1] * size**2
    logs = _COUNTS * point[-3] - count - gammaln(_COUNTS + 1) - (np.log(variances) + misses**2 / variances) / 2
    totals = logsumexp(logs, axis=1)
    weights = np.exp(logs - totals[:, None])
    pulls = weights * misses / variances
    spreads = (weights * (misses**2 / variances - 1) / variances).sum(axis=0) / 2
    own = [
        variance * spreads.sum(),
        weights.sum(axis=0) @ (_COUNTS - count),
        size * pulls.sum(axis=0) @ _COUNTS,
        size**2 * spreads @ _COUNTS,
    ]
    return float(-totals.mean()), -np.append(pulls.sum(axis=1) @ drivers, own) / len(values)


def fit_jump_diffusion(values: Floats, drivers: Floats, step: float) -> JumpDiffusion:
    """Maximum likelihood, on the rows with a value. Unless Schwarz's criterion favours jumps, it is least squares."""
    values, drivers = values[np.isfinite(values)], drivers[np.isfinite(values)]
    rows, coefficients = len(values), np.asarray(np.linalg.lstsq(drivers, values)[0], dtype=np.float64)
    squares = float(((values - drivers @ coefficients) ** 2).sum())
    plain = JumpDiffusion(coefficients, squares / max(rows - drivers.shape[1], 1))
    start, scale, is_far = _calm_fit(values, drivers)
    if not is_far.any() or np.linalg.matrix_rank(drivers) < drivers.shape[1]:
        return plain
    basis, triangle = np.linalg.qr(drivers)
    residuals, most = (values - drivers @ start) / scale, min(_MOST_A_ROW, MOST_JUMPS * step)
    size, free = math.sqrt((residuals[is_far] ** 2).mean()), np.full(len(start), np.inf)
    given, far = (residuals, basis * math.sqrt(rows), size), residuals[is_far] / size
    low = np.append(-free, [-4, math.log(0.01 / rows), -np.inf, 0])
    high = np.append(free, [4, math.log(most), np.inf, np.inf])
    first = np.append(np.zeros(len(start)), [0, math.log(min(is_far.mean(), most)), far.mean(), far.var()])
    options = {"ftol": 1e-15, "gtol": 1e-10, "maxiter": 2000}
    found = minimize(_misfit, first, given, "L-BFGS-B", True, bounds=np.column_stack([low, high]), options=options)
    point = settled(lambda at: _misfit(at, *given)[1], found.x, low, high)
    gain = (math.log(squares / rows / scale**2) + 1) / 2 - _misfit(point, *given)[0]
    if 2 * rows * gain < 3 * math.log(rows):
        return plain
    coefficients = start + np.linalg.solve(triangle, point[:-4]) * scale * math.sqrt(rows)
    variance, count = np.exp(point[-4:-2])
    return JumpDiffusion(
        coefficients, variance * scale**2, count, point[-2] * size * scale, point[-1] * (size * scale) ** 2
    )


def common_sizes(residuals: Floats, usual_mean: Floats, usual_variance: Floats) -> Floats:
    """[bank, mean or variance] of the log jumps, from the residuals [date, bank] on their dates and those of any
    other date. A bank that was never there takes the others' mean."""
    sizes = np.full((residuals.shape[1], 2), np.nan)
    for bank, column in enumerate(residuals.T):
        if len(seen := column[np.isfinite(column)]):
            variance = seen.var(ddof=1) if len(seen) > 1 else 0.0
            sizes[bank] = seen.mean() - usual_mean[bank], max(variance - usual_variance[bank], 0)
    return np.where(np.isnan(sizes), np.nanmean(sizes, axis=0), sizes)


def as_jumps(rate: Floats | float, mean: Floats, variance: Floats, common: bool = False) -> Jumps:
    """From the mean and variance of a jump's logarithm to those of its share of assets."""
    growth = np.expm1(mean + variance / 2)
    deviation = (1 + growth) * np.sqrt(np.expm1(variance))
    return Jumps(np.minimum(rate, MOST_JUMPS), np.minimum(growth, 1), np.minimum(deviation, 1), common)
