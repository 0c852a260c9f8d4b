"""The GARCH of Glosten, Jagannathan and Runkle (1993) with a mean of zero, by normal quasi-maximum likelihood:

variance = omega + (alpha + gamma if the last return was negative) × its square + beta × the last variance
"""

import math
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import ConvergenceError
from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import kernel
from xlrisk.models.dcc.garch import climb, fittable
from xlrisk.models.peaks import settled

GJR_PARAMETERS = ("omega", "alpha", "gamma", "beta")
_STARTS = ((0.01, 0.05, 0.96), (0.05, 0.2, 0.8), (0.2, 0.4, 0.3))  # the weights of a rise and of a fall, and beta
# For a mean square of 1: ln omega, the two weights, and beta over 1 less their mean, so that no shock grows over time.
_LOW, _HIGH = np.array([-20.0, 0, 0, 0]), np.ones(4)


@dataclass(frozen=True, eq=False)
class GjrFit:
    """`parameters` are the `GJR_PARAMETERS`. `variances` has one for each return, known before it, and the forecast."""

    parameters: Floats
    log_likelihood: float
    variances: Floats
    standardised: Floats


@kernel(error_model="numpy")
def _likelihood(returns: Floats, omega: float, rise: float, fall: float, beta: float) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its slopes and the variances. Before the sample, the variance is 1, as is a squared return
    that is half rise and half fall."""
    variances, slopes = np.empty(len(returns) + 1), np.zeros(4)
    variance, up, down = 1.0, 0.5, 0.5
    total = by_omega = by_rise = by_fall = by_beta = 0.0
    for date in range(len(returns)):
        by_omega, by_beta = 1 + beta * by_omega, variance + beta * by_beta
        by_rise, by_fall = up + beta * by_rise, down + beta * by_fall
        variances[date] = variance = omega + rise * up + fall * down + beta * variance
        up, down = max(returns[date], 0.0) ** 2, min(returns[date], 0.0) ** 2
        total += math.log(variance) + (up + down) / variance
        slope = ((up + down) / variance - 1) / variance / 2
        slopes[0], slopes[1] = slopes[0] + slope * by_omega, slopes[1] + slope * by_rise
        slopes[2], slopes[3] = slopes[2] + slope * by_fall, slopes[3] + slope * by_beta
    variances[-1] = omega + rise * up + fall * down + beta * variance
    return -(total + len(returns) * math.log(2 * math.pi)) / 2, slopes, variances


def _parameters(point: Floats) -> tuple[float, float, float, float]:
    return math.exp(point[0]), point[1], point[2], point[3] * (1 - (point[1] + point[2]) / 2)


def _misfit(point: Floats, returns: Floats) -> tuple[float, Floats]:
    likelihood, (omega, rise, fall, beta), _ = _likelihood(returns, *_parameters(point))
    shared, room = beta * point[3] / 2, 1 - (point[1] + point[2]) / 2
    slopes = np.array([omega * math.exp(point[0]), rise - shared, fall - shared, beta * room])
    return -likelihood / len(returns), -slopes / len(returns)


def _climb(returns: Floats, rise: float, fall: float, beta: float) -> tuple[float, bool, Floats]:
    room = 1 - (rise + fall) / 2
    return climb(_misfit, np.array([math.log(room - beta), rise, fall, beta / room]), returns, _LOW, _HIGH)


def fit_gjr(returns: Floats) -> GjrFit:
    """Returns may be in any unit. The highest of the peaks found from three starts is kept."""
    series = fittable(returns)
    scale = math.sqrt(np.mean(series**2))
    scaled = series / scale
    _, converged, point = min((_climb(scaled, *start) for start in _STARTS), key=lambda at: at[0] - 1e-7 * at[1])
    if not converged:
        raise ConvergenceError("the GJR-GARCH fit did not converge; check the series for wrong or stale quotes")
    omega, rise, fall, beta = _parameters(settled(lambda at: _misfit(at, scaled)[1], point, _LOW, _HIGH))
    likelihood, _, variances = _likelihood(scaled, omega, rise, fall, beta)
    return GjrFit(
        np.array([omega * scale**2, rise, fall - rise, beta]),
        float(likelihood - len(series) * math.log(scale)),
        variances * scale**2,
        scaled / np.sqrt(variances[:-1]),
    )
