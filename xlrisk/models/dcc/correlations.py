"""The second stage of DCC, on banks that need not all have returns on the same dates."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from xlrisk.errors import ConvergenceError, InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.correlation import to_correlation
from xlrisk.models.dcc import kernels
from xlrisk.models.dcc.garch import FEWEST_RETURNS, GarchFit, fit_garches
from xlrisk.models.market import not_yet_gone
from xlrisk.models.peaks import settled
from xlrisk.progress import advance

_STARTS = [(a, memory) for a in (0.003, 0.015, 0.06) for memory in (0.3, 0.8, 0.96, 0.995)]
# The search runs over 100 a and −ln(1 − b / (1 − a)): a box in which a + b < 1, and the peak is fairly round.
_BOUNDS = ((0.0, 60.0), (0.0, 10.0))
_SINGULAR = 1e-7


@dataclass(frozen=True, eq=False)
class DccFit:
    """`log_likelihood` is that of the returns, or of the standardised returns if there are no `garches`."""

    banks: list[str]
    dates: pd.Index
    a: float
    b: float
    log_likelihood: float
    converged: bool
    sample: kernels.Sample
    garches: Mapping[str, GarchFit] = field(default_factory=dict)

    @property
    def listed(self) -> Flags:
        """dates × banks: from a bank's first return to its last, or to the end if only a ragged edge follows."""
        present = self.sample.present[self.sample.patterns]
        staying = not_yet_gone(pd.DataFrame(np.where(present, 1.0, np.nan), self.dates), ragged=True)
        return np.asarray(np.maximum.accumulate(present) & staying.to_numpy())

    def correlations(self, rows: ArrayLike) -> Floats:
        """A matrix for each of the rising `rows`, conditional on the rows before. len(dates) gives the forecast."""
        wanted = np.array(rows, dtype=np.intp, ndmin=1)
        if (np.diff(wanted, prepend=0, append=len(self.dates)) < 0).any():
            raise InputError(f"rows must rise, from 0 to at most {len(self.dates)}")
        found: Floats = kernels.correlations(self.sample, self.a, self.b, wanted)
        return found


def _projections(target: Floats, present: Flags) -> tuple[Floats, Floats]:
    """For each pattern: what turns the returns given (the others as 0) into the expectation of all, and the
    covariance that is left."""
    both = present[:, :, None] & present[:, None, :]
    inverse = np.linalg.inv(np.where(both, target, np.eye(len(target)))) * both
    projection = np.where(present[:, :, None], np.eye(len(target)), target @ inverse)
    absent = ~present[:, :, None] & ~present[:, None, :]
    return projection, (target - projection @ target) * absent


def _check_independent(target: Floats, banks: list[str]) -> None:
    values, vectors = np.linalg.eigh(to_correlation(target))
    if values[0] < _SINGULAR:
        alike = [bank for bank, weight in zip(banks, vectors[:, 0], strict=True) if abs(weight) > 0.1]
        raise InputError(
            f"The returns of {listing(alike or banks)} are copies or sums of one another, or share too few dates, so "
            "their correlations cannot be fitted; remove one"
        )


def _sample(returns: Floats, banks: list[str]) -> kernels.Sample:
    """The target S is the covariance of the returns; with gaps, its EM estimate, which is always a valid one."""
    packed = np.ascontiguousarray(np.packbits(~np.isnan(returns), axis=1))
    _, firsts, patterns = np.unique(packed.view(f"S{packed.shape[1]}")[:, 0], return_index=True, return_inverse=True)
    present = ~np.isnan(returns[firsts])
    rows = [np.flatnonzero(patterns == pattern) for pattern in range(len(present))]
    centred, counts = np.nan_to_num(returns - np.nanmean(returns, axis=0)), np.bincount(patterns)
    products = np.array([centred[each].T @ centred[each] for each in rows])
    target = np.diag(np.nanvar(returns, axis=0))
    for _ in range(2000):
        advance("Fitting correlations")
        projection, unexplained = _projections(target, present)
        expected = projection @ products @ projection.transpose(0, 2, 1) + counts[:, None, None] * unexplained
        before, target = target, expected.sum(axis=0) / len(returns)
        _check_independent(target, banks)
        if np.abs(target - before).max() < 1e-6:
            break
    else:
        raise ConvergenceError("The average correlations did not converge: the banks share too few dates")
    target = target * len(returns) / (len(returns) - 1)
    projection, unexplained = _projections(target, present)
    filled = np.nan_to_num(returns)
    for each, matrix in zip(rows, projection, strict=True):
        filled[each] = filled[each] @ matrix.T
    return kernels.Sample(np.ascontiguousarray(filled), patterns, np.ascontiguousarray(present), unexplained, target)


def _parameters(point: Floats) -> tuple[float, float]:
    a = float(point[0] / 100)
    return a, float(-np.expm1(-point[1]) * (1 - a))


def _search(sample: kernels.Sample) -> tuple[float, float, bool]:
    def misfit(point: Floats) -> float:
        advance("Fitting correlations")
        return float(min(-kernels.log_likelihood(sample, *_parameters(point)) / len(sample.filled), 1e10))

    def slopes(point: Floats) -> Floats:
        advance("Fitting correlations")
        a, b = _parameters(point)
        by_a, by_b = kernels.slopes(sample, a, b)
        return np.asarray(-np.array([(by_a - by_b * b / (1 - a)) / 100, by_b * (1 - a - b)]) / len(sample.filled))

    start = min((np.array([100 * a, -np.log1p(-memory)]) for a, memory in _STARTS), key=misfit)
    steps = {"ftol": 1e-12, "gtol": 1e-7, "eps": 1e-6}
    found = minimize(misfit, start, method="L-BFGS-B", bounds=_BOUNDS, options=steps)
    if not found.success:  # which it also says when rounding hides the last step to the peak
        found = minimize(misfit, found.x, method="Nelder-Mead", bounds=_BOUNDS, options={"xatol": 1e-5, "fatol": 1e-11})
    converged = bool(found.success and found.x[0] < _BOUNDS[0][1])
    return *_parameters(settled(slopes, found.x, *np.transpose(_BOUNDS)) if converged else found.x), converged


def fit_standardised(standardised: pd.DataFrame, must_converge: bool = True) -> DccFit:
    """a and b by quasi-maximum likelihood, from returns of unit variance. NaN is a missing return."""
    banks, returns = list(map(str, standardised.columns)), standardised.to_numpy(dtype=np.float64)
    if len(banks) < 2:
        raise MissingDataError("Correlations need the returns of at least two banks")
    shared = standardised[standardised.count(axis=1) > 1].count()
    if short := [bank for bank, count in zip(banks, shared, strict=True) if count < FEWEST_RETURNS]:
        raise MissingDataError(
            f"The returns of {listing(short)} are too short to fit: a bank needs {FEWEST_RETURNS} on dates on which "
            "another has one too"
        )
    if not (np.abs(np.log(np.maximum(np.nanstd(returns, axis=0), 1e-9))) < np.log(2)).all():
        raise InputError("Standardised returns must have a standard deviation near 1")
    sample = _sample(returns, banks)
    a, b, converged = _search(sample)
    if must_converge and not converged:
        raise ConvergenceError("The DCC fit did not converge; check the returns for wrong or stale quotes")
    if a < 1e-7:
        a = b = 0.0
        warn("The correlations show no movement over time: a is 0, and b, which then has no effect, is shown as 0.")
    independent = -0.5 * np.nansum(returns**2 + np.log(2 * np.pi))
    likelihood = float(independent + kernels.log_likelihood(sample, a, b))
    return DccFit(banks, standardised.index, a, b, likelihood, converged, sample)


def fit_dcc(returns: pd.DataFrame, leave_out: bool = False, must_converge: bool = True) -> DccFit:
    """Both stages, from returns in any unit with a column for each bank. `leave_out` is as for `fit_garches`."""
    garches = fit_garches(returns, leave_out)
    standardised = np.full((len(returns), len(garches)), np.nan)
    for at, (bank, garch) in enumerate(garches.items()):
        standardised[returns[bank].notna(), at] = garch.standardised
    second = fit_standardised(pd.DataFrame(standardised, returns.index, list(garches)), must_converge)
    scales = sum(np.log(garch.volatility).sum() for garch in garches.values())
    return replace(second, log_likelihood=float(second.log_likelihood - scales), garches=garches)
