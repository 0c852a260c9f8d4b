"""GARCH(1,1) with a constant mean, by normal quasi-maximum likelihood.

The search runs in a box and has exact slopes and curvature. That of the arch package, which the tests compare with,
often stops without converging where alpha + beta reaches 1, as it does for banks that come near to failing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from xlrisk.errors import ConvergenceError, InputError, warn
from xlrisk.models.arrays import Floats, checked
from xlrisk.models.compiled import LEAN, kernel
from xlrisk.models.peaks import newtons_peak, settled
from xlrisk.progress import advance

FEWEST_RETURNS = 100
GARCH_PARAMETERS = ("mu", "omega", "alpha", "beta")
_STARTS = ((0.02, 0.97), (0.1, 0.8), (0.3, 0.3), (0.1, 0.0))  # alpha and beta: a likelihood may have several peaks
# For returns scaled to a variance of 1: mu, ln omega, alpha, and beta / (1 − alpha), so that alpha + beta ≤ 1.
_LOW, _HIGH = np.array([-1.0, -20, 0, 0]), np.ones(4)
_STRIDES = np.array([0.2, 1.5, 0.2, 0.4])  # the longest of Newton's steps
_FLAT = 1e-4  # the steepest slope of the mean log-likelihood that counts as a peak


@dataclass(frozen=True, eq=False)
class GarchFit:
    """In the returns' own unit. `parameters` are the `GARCH_PARAMETERS`; a date's `volatility` is known before it.

    `std_errors` are Bollerslev and Wooldridge's, and NaN for a fit on a bound, where they do not hold.
    """

    parameters: Floats
    std_errors: Floats
    log_likelihood: float
    volatility: Floats
    standardised: Floats
    converged: bool


@kernel(**LEAN, fastmath={"contract"})
def _recur(returns: Floats, parameters: Floats, daily: Floats, sums: Floats) -> float:
    """The log-likelihood. `daily` gets each date's four slopes and variance. `sums` gets the curvature, and the
    slopes in a last row.

    Before the sample, the variance and the squared residual are the mean squared residual (Fiorentini, Calzolari and
    Panattoni, 1996). In the names, m, w, a and b stand for mu, omega, alpha and beta, and h for the variance.
    """
    mu, omega, alpha, beta = parameters[0], parameters[1], parameters[2], parameters[3]
    square = h = 1 + mu * mu
    square_m = h_m = 2 * mu
    h_mm, product = 2.0, 1.0  # the product of variances spares most logarithms
    total = h_w = h_a = h_b = h_ma = h_mb = h_wb = h_ab = h_bb = 0.0
    m = w = a = b = mm = mw = ma = mb = ww = wa = wb = aa = ab = bb = 0.0
    for date in range(len(returns)):
        h_mm, h_ma, h_mb = 2 * alpha + beta * h_mm, square_m + beta * h_ma, h_m + beta * h_mb
        h_wb, h_ab, h_bb = h_w + beta * h_wb, h_a + beta * h_ab, 2 * h_b + beta * h_bb
        h_m, h_w, h_a, h_b = alpha * square_m + beta * h_m, 1 + beta * h_w, square + beta * h_a, h + beta * h_b
        h, residual = omega + alpha * square + beta * h, returns[date] - mu
        square, square_m, precision, product = residual * residual, -2 * residual, 1 / h, product * h
        size, pull = square * precision, residual * precision
        total += size
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
        rise, bend = (size - 1) * precision / 2, (0.5 - size) * precision * precision
        by_m, by_w, by_a, by_b = rise * h_m + pull, rise * h_w, rise * h_a, rise * h_b
        daily[date, 0], daily[date, 1], daily[date, 2], daily[date, 3], daily[date, 4] = by_m, by_w, by_a, by_b, h
        m, w, a, b = m + by_m, w + by_w, a + by_a, b + by_b
        bend_m, bend_w, bend_a = bend * h_m - pull * precision, bend * h_w, bend * h_a
        mm += (bend_m - pull * precision) * h_m + rise * h_mm - precision
        mw, ma, mb = mw + bend_m * h_w, ma + (bend_m * h_a + rise * h_ma), mb + (bend_m * h_b + rise * h_mb)
        ww, wa, wb = ww + bend_w * h_w, wa + bend_w * h_a, wb + (bend_w * h_b + rise * h_wb)
        aa, ab, bb = aa + bend_a * h_a, ab + (bend_a * h_b + rise * h_ab), bb + (bend * h_b * h_b + rise * h_bb)
    sums[0, 0], sums[0, 1], sums[0, 2], sums[0, 3], sums[1, 1], sums[1, 2], sums[1, 3] = mm, mw, ma, mb, ww, wa, wb
    sums[2, 2], sums[2, 3], sums[3, 3], sums[4, 0], sums[4, 1], sums[4, 2], sums[4, 3] = aa, ab, bb, m, w, a, b
    sums[1, 0], sums[2, 0], sums[3, 0], sums[2, 1], sums[3, 1], sums[3, 2] = mw, ma, mb, wa, wb, ab
    return -(total + math.log(product) + len(returns) * math.log(2 * math.pi)) / 2


def _likelihood(returns: Floats, parameters: Floats) -> tuple[float, Floats, Floats, Floats]:
    """For returns with a mean of 0 and a variance of 1: the log-likelihood, its slopes, its curvature, and each date's
    slopes and variance."""
    daily, sums = np.empty((len(returns), 5)), np.zeros((5, 4))
    likelihood = _recur(returns, parameters, daily, sums)
    return likelihood, sums[4], sums[:4], daily


def _parameters(point: Floats) -> Floats:
    return np.array([point[0], math.exp(point[1]), point[2], point[3] * (1 - point[2])])


def _shape(point: Floats, returns: Floats) -> tuple[float, Floats, Floats]:
    """The misfit at a point of the box, with its slopes and curvature."""
    likelihood, slopes, curvature, _ = _likelihood(returns, parameters := _parameters(point))
    turn = np.array([[1, 0, 0, 0], [0, parameters[1], 0, 0], [0, 0, 1, 0], [0, 0, -point[3], 1 - point[2]]])
    curvature = turn.T @ curvature @ turn
    curvature[1, 1] += slopes[1] * parameters[1]
    curvature[2, 3] = curvature[3, 2] = curvature[2, 3] - slopes[3]
    return -likelihood / len(returns), slopes @ turn / -len(returns), curvature / -len(returns)


def _misfit(point: Floats, returns: Floats) -> tuple[float, Floats]:
    return _shape(point, returns)[:2]


def _start(alpha: float, beta: float) -> Floats:
    return np.array([0, math.log(1 - alpha - beta), alpha, beta / (1 - alpha)])


def _only_peak(returns: Floats) -> Floats | None:
    """The peak, if Newton's steps lead to the same one from every start."""
    shape, first, *others = partial(_shape, returns=returns), *(_start(*start) for start in _STARTS)
    peak = newtons_peak(shape, first, _LOW, _HIGH, _STRIDES)
    if peak is None or any(newtons_peak(shape, start, _LOW, _HIGH, _STRIDES, peak) is not peak for start in others):
        return None
    return peak


def climb(
    misfit_of: Callable[[Floats, Floats], tuple[float, Floats]],
    point: Floats,
    returns: Floats,
    low: Floats,
    high: Floats,
) -> tuple[float, bool, Floats]:
    """The misfit reached, whether it is a peak by its slopes rather than by the optimiser's word, and where."""
    bounds, steps = list(zip(low, high, strict=True)), {"ftol": 1e-15, "gtol": 1e-8, "maxiter": 500}
    for _ in range(3):
        point = minimize(misfit_of, point, (returns,), "L-BFGS-B", jac=True, bounds=bounds, options=steps).x
        misfit, slopes = misfit_of(point, returns)
        if is_peak := bool(np.abs(np.clip(point - slopes, low, high) - point).max() < _FLAT):
            break
    return misfit, is_peak, point


def _highest_peak(returns: Floats) -> tuple[bool, Floats]:
    """Whether it is a peak, and where. Newton's method is quick, and L-BFGS-B surer on a rough likelihood."""
    if (point := _only_peak(returns)) is not None:
        return True, point
    climbs = [climb(_misfit, _start(*start), returns, _LOW, _HIGH) for start in _STARTS]
    _, is_peak, point = min(climbs, key=lambda climb: climb[0] - 1e-7 * climb[1])
    return is_peak, settled(lambda at: _misfit(at, returns)[1], point, _LOW, _HIGH) if is_peak else point


def _std_errors(parameters: Floats, curvature: Floats, scores: Floats) -> Floats:
    _, omega, alpha, beta = parameters
    if min(omega, alpha, beta, 1 - alpha - beta) < 1e-6:
        return np.full(len(GARCH_PARAMETERS), np.nan)
    influences = scores @ np.linalg.pinv(curvature)
    return np.asarray(np.sqrt(np.einsum("dp,dp->p", influences, influences)))


def fittable(returns: ArrayLike) -> Floats:
    series = checked("returns", returns, (np.size(returns),))
    if len(series) < FEWEST_RETURNS:
        raise InputError(f"the series is too short to fit: it has {len(series)} returns, and needs {FEWEST_RETURNS}")
    if 2 * np.unique(series, return_counts=True)[1].max() > len(series):
        raise InputError("most returns are the same, so the quotes are too stale to fit")
    return series


def fit_garch(returns: ArrayLike, must_converge: bool = True) -> GarchFit:
    """Returns may be in any unit. The highest of the peaks found from four starts is kept."""
    series = fittable(returns)
    mean, scale = series.mean(), series.std()
    scaled = (series - mean) / scale
    converged, point = _highest_peak(scaled)
    converged = converged and abs(point[0]) < _HIGH[0]
    if must_converge and not converged:
        raise ConvergenceError("the GARCH fit did not converge; check the series for wrong or stale quotes")
    parameters, units = _parameters(point), np.array([scale, scale**2, 1, 1])
    likelihood, _, curvature, daily = _likelihood(scaled, parameters)
    variances = daily[:, 4]
    return GarchFit(
        parameters * units + [mean, 0, 0, 0],
        _std_errors(parameters, curvature, daily[:, :4]) * units,
        float(likelihood - len(series) * np.log(scale)),
        np.sqrt(variances) * scale,
        (scaled - parameters[0]) / np.sqrt(variances),
        converged,
    )


def fit_garches(returns: pd.DataFrame, leave_out: bool = False) -> dict[str, GarchFit]:
    """A fit to the returns that each column has. With `leave_out`, one that cannot be fitted is only a warning."""
    fits = {}
    for done, bank in enumerate(returns.columns):
        advance("Fitting volatilities", done, returns.shape[1])
        try:
            fits[bank] = fit_garch(returns[bank].dropna())
        except InputError as error:
            if not leave_out:
                raise type(error)(f"{bank}: {error}") from error
            warn(f"{bank} is left out of the correlations and the premium: {error}.")
    return fits
