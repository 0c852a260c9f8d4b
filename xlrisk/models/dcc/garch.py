"""GARCH(1,1) with a constant mean, by normal quasi-maximum likelihood.

The search runs in a box and has exact slopes. That of the arch package, which the tests compare with, often stops
without converging where alpha + beta reaches 1, as it does for banks that come near to failing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from xlrisk.errors import ConvergenceError, InputError, warn
from xlrisk.models.arrays import Floats, checked
from xlrisk.models.compiled import kernel
from xlrisk.models.peaks import settled
from xlrisk.progress import advance

FEWEST_RETURNS = 100
GARCH_PARAMETERS = ("mu", "omega", "alpha", "beta")
_STARTS = ((0.02, 0.97), (0.1, 0.8), (0.3, 0.3), (0.1, 0.0))  # alpha and beta: a likelihood may have several peaks
# For returns scaled to a variance of 1: mu, ln omega, alpha, and beta / (1 − alpha), so that alpha + beta ≤ 1.
_LOW, _HIGH = np.array([-1.0, -20, 0, 0]), np.ones(4)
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


@kernel(error_model="numpy")
def _likelihood(returns: Floats, parameters: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its slopes (parameters × dates) and the variances. Before the sample, the variance and the
    squared residual are the mean squared residual (Fiorentini, Calzolari and Panattoni, 1996)."""
    mu, omega, alpha, beta = parameters[0], parameters[1], parameters[2], parameters[3]
    scores, variances = np.empty((4, len(returns))), np.empty(len(returns))
    square = variance = np.mean((returns - mu) ** 2)
    square_by_mu = by_mu = -2 * np.mean(returns - mu)
    total = by_omega = by_alpha = by_beta = 0.0
    product = 1.0  # of variances, which spares most logarithms
    for date in range(len(returns)):
        by_mu, by_omega = alpha * square_by_mu + beta * by_mu, 1 + beta * by_omega
        by_alpha, by_beta = square + beta * by_alpha, variance + beta * by_beta
        variances[date] = variance = omega + alpha * square + beta * variance
        residual = returns[date] - mu
        square, square_by_mu = residual**2, -2 * residual
        precision, product = 1 / variance, product * variance
        total += square * precision
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
        slope = (square * precision - 1) * precision / 2
        scores[0, date], scores[1, date] = slope * by_mu + residual * precision, slope * by_omega
        scores[2, date], scores[3, date] = slope * by_alpha, slope * by_beta
    return -(total + math.log(product) + len(returns) * math.log(2 * math.pi)) / 2, scores, variances


def _parameters(point: Floats) -> Floats:
    return np.array([point[0], math.exp(point[1]), point[2], point[3] * (1 - point[2])])


def _misfit(point: Floats, returns: Floats) -> tuple[float, Floats]:
    likelihood, scores, _ = _likelihood(returns, _parameters(point))
    mu, omega, alpha, beta = scores.mean(axis=1)
    slopes = np.array([mu, omega * math.exp(point[1]), alpha - beta * point[3], beta * (1 - point[2])])
    return -likelihood / len(returns), -slopes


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


def _climb(returns: Floats, alpha: float, beta: float) -> tuple[float, bool, Floats]:
    return climb(_misfit, np.array([0, math.log(1 - alpha - beta), alpha, beta / (1 - alpha)]), returns, _LOW, _HIGH)


def _std_errors(returns: Floats, parameters: Floats) -> Floats:
    _, omega, alpha, beta = parameters
    if min(omega, alpha, beta, 1 - alpha - beta) < 1e-6:
        return np.full(len(GARCH_PARAMETERS), np.nan)
    nudges = 1e-6 * np.array([1, omega, alpha, beta])
    rises = [
        (_likelihood(returns, parameters + nudge)[1] - _likelihood(returns, parameters - nudge)[1]).sum(axis=1)
        for nudge in np.diag(nudges)
    ]
    influences = np.linalg.pinv(np.array(rises).T / (2 * nudges)) @ _likelihood(returns, parameters)[1]
    return np.asarray(np.linalg.norm(influences, axis=1))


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
    climbs = [_climb(scaled, *start) for start in _STARTS]
    _, converged, point = min(climbs, key=lambda climb: climb[0] - 1e-7 * climb[1])
    converged = converged and abs(point[0]) < _HIGH[0]
    if must_converge and not converged:
        raise ConvergenceError("the GARCH fit did not converge; check the series for wrong or stale quotes")
    if converged:
        point = settled(lambda at: _misfit(at, scaled)[1], point, _LOW, _HIGH)
    parameters, units = _parameters(point), np.array([scale, scale**2, 1, 1])
    likelihood, _, variances = _likelihood(scaled, parameters)
    return GarchFit(
        parameters * units + [mean, 0, 0, 0],
        _std_errors(scaled, parameters) * units,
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
