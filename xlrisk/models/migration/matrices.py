"""Transition matrices: by cohorts, in continuous time, and in a good or a bad year."""

import numpy as np
from numpy.typing import NDArray

from xlrisk.errors import InputError
from xlrisk.models.arrays import Floats, checked, ratio

WITHDRAWN = -1
REPAIRS = ("diagonal", "weighted", "none")

Whole = NDArray[np.int64]


def cohort_counts(
    ids: Whole, times: Whole, grades: Whole, ends: Whole, size: int, *, lasting: bool, absorbing: bool
) -> Floats:
    """counts[from, to] from each of `ends` to the next, with a last column for those that left or were not seen.

    The records are sorted by id and time. A `lasting` grade holds until the next record; any other only at its own
    time. If the last grade is `absorbing`, reaching it within a period counts, whatever follows.
    """
    origin = min(times.min(), ends.min())
    span = max(times.max(), ends.max()) - origin + 1
    keys, everyone = ids * span + times - origin, np.unique(ids)
    defaults = np.concatenate([[0], np.cumsum(grades == size - 1)])
    counts, before = np.zeros((size, size + 1)), None
    for end in ends:
        after = np.searchsorted(keys, everyone * span + end - origin, side="right")
        is_known = (after > 0) & (ids[after - 1] == everyone) & (lasting | (times[after - 1] == end))
        now = np.where(is_known, grades[after - 1], WITHDRAWN)
        if before is not None:
            start, seen = before
            reached = np.where(absorbing & (defaults[after] > defaults[seen]), size - 1, now)
            counted = (start != WITHDRAWN) & ~(absorbing & (start == size - 1))
            np.add.at(counts, (start[counted], reached[counted]), 1)
        before = now, after
    return counts


def shares(counts: Floats) -> Floats:
    """Each row over its sum. A grade in which nobody started keeps its members."""
    totals = counts.sum(axis=1, keepdims=True)
    return np.where(totals > 0, ratio(counts, totals), np.eye(len(counts)))


def generator(matrix: Floats, repair: str = "diagonal") -> Floats:
    """The matrix's logarithm, with negative rates of moving set to zero as in Israel, Rosenthal and Wei (2001)."""
    from scipy.linalg import logm

    roots = np.linalg.eigvals(matrix)
    if ((np.abs(roots.imag) < 1e-9) & (roots.real < 1e-9)).any():
        raise InputError("this matrix has no generator, as too few stay in their grade; take a shorter period")
    rates: Floats = np.real(logm(matrix))
    if repair == "none":
        return rates
    negative = np.where(np.eye(len(rates), dtype=bool), 0.0, np.minimum(rates, 0.0))
    rates, excess = rates - negative, negative.sum(axis=1)
    if repair == "diagonal":
        return np.asarray(rates + np.diag(excess))
    return np.asarray(rates + np.abs(rates) * np.nan_to_num(ratio(excess, np.abs(rates).sum(axis=1)))[:, None])


def over(matrix: Floats, periods: float, repair: str = "diagonal") -> Floats:
    """The matrix for so many of its periods. Only a fraction of one needs the generator."""
    if float(periods).is_integer():
        return np.linalg.matrix_power(matrix, int(periods))
    from scipy.linalg import expm

    return np.asarray(expm(periods * generator(matrix, repair)))


def _moved(matrix: Floats, shift: float, scale: float) -> Floats:
    from scipy.special import ndtr, ndtri

    worse = np.minimum(matrix[:, ::-1].cumsum(axis=1)[:, ::-1], 1.0)
    worse[matrix.cumsum(axis=1) == matrix] = 1.0  # the best grade that a row reaches takes its rounding
    chances = ndtr((ndtri(worse) + shift) / scale)
    return np.asarray(chances - np.pad(chances[:, 1:], ((0, 0), (0, 1))))


def shifted(matrix: Floats, z: float, rho: float) -> Floats:
    """Belkin, Suchower and Forest (1998). The columns run from the best grade to default; a positive z is good."""
    checked("rho", rho, (), 0, 0.999)
    return _moved(matrix, -np.sqrt(rho) * z, np.sqrt(1 - rho))


def following(matrix: Floats, today: float, then: float) -> Floats:
    """Today's matrix, with each threshold moved as far as the normal quantile of a default or NPL ratio moves."""
    from scipy.special import ndtri

    return _moved(matrix, float(ndtri(then) - ndtri(today)), 1.0)
