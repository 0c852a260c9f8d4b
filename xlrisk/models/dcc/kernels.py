"""The recursion Q = S(1 − a − b) + a εε' + b Q, and its likelihood. Only lower triangles are kept up to date."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.compiled import kernel


class Sample(NamedTuple):
    """Standardised returns (dates × banks). Where one is missing, εε' is replaced by its expectation given the others:
    `filled` has the expected return, and unexplained[patterns[date]] the covariance about it."""

    filled: Floats
    patterns: NDArray[np.intp]
    present: Flags
    unexplained: Floats
    target: Floats


@kernel()
def _update(q: Floats, target: Floats, returns: Floats, unexplained: Floats, a: float, b: float) -> None:
    for i in range(len(q)):
        for j in range(i + 1):
            q[i, j] = (1 - a - b) * target[i, j] + a * (returns[i] * returns[j] + unexplained[i, j]) + b * q[i, j]


@kernel(fastmath={"reassoc", "contract"})
def log_likelihood(sample: Sample, a: float, b: float) -> float:
    """What the correlations add to the log-likelihood of independent banks; −inf if a matrix is singular."""
    filled, patterns, present, unexplained, target = sample
    size, q, total = len(target), target.copy(), 0.0
    factor, solved, inverse = np.empty((size, size)), np.empty(size), np.empty(size)
    live = np.empty(size, np.int64)
    for date in range(len(filled)):
        count = 0
        for bank in range(size):
            if present[patterns[date], bank]:
                live[count] = bank
                count += 1
        determinant = 1.0
        for i in range(count):  # Cholesky's factor of Q, row by row
            bank = live[i]
            pivot, rest = q[bank, bank], filled[date, bank] * math.sqrt(q[bank, bank])
            for j in range(i):
                entry = q[bank, live[j]]
                for k in range(j):
                    entry -= factor[i, k] * factor[j, k]
                entry *= inverse[j]
                factor[i, j] = entry
                pivot -= entry * entry
                rest -= entry * solved[j]
            if pivot <= 0:
                return -math.inf
            inverse[i] = 1 / math.sqrt(pivot)
            solved[i] = rest * inverse[i]
            total += solved[i] ** 2 - filled[date, bank] ** 2
            determinant *= pivot / q[bank, bank]
            if determinant < 1e-200:
                total, determinant = total + math.log(determinant), 1.0
        total += math.log(determinant)
        _update(q, target, filled[date], unexplained[patterns[date]], a, b)
    return -total / 2


@kernel(error_model="numpy", fastmath={"reassoc", "contract"})
def _invert(q: Floats, live: NDArray[np.intp], factor: Floats, unfactor: Floats, inverse: Floats) -> None:
    """The lower triangle of the `inverse` of Q among the `live` banks. `factor` gets Cholesky's, and `unfactor` the
    transpose of that one's inverse."""
    count = len(live)
    for i in range(count):
        for j in range(i + 1):
            entry = q[live[i], live[j]]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            factor[i, j] = entry * unfactor[j, j] if j < i else np.sqrt(entry)
        unfactor[i, i] = 1 / factor[i, i]
        for j in range(i):
            entry = 0.0
            for k in range(j, i):
                entry -= factor[i, k] * unfactor[j, k]
            unfactor[j, i] = entry * unfactor[i, i]
    for i in range(count):
        for j in range(i + 1):
            entry = 0.0
            for k in range(i, count):
                entry += unfactor[i, k] * unfactor[j, k]
            inverse[i, j] = entry


@kernel(error_model="numpy", fastmath={"reassoc", "contract"})
def slopes(sample: Sample, a: float, b: float) -> tuple[float, float]:
    """Of `log_likelihood`, in a and b. With z = ε √diag(Q) and u = Q⁻¹z, a date's likelihood changes with Q by half of
    uu' − Q⁻¹ + diag((1 − uz) / Q)."""
    filled, patterns, present, unexplained, target = sample
    size, q, by_a, by_b = len(target), target.copy(), 0.0, 0.0
    q_by_a, q_by_b = np.zeros((size, size)), np.zeros((size, size))
    factor, unfactor, inverse = np.empty((size, size)), np.empty((size, size)), np.empty((size, size))
    z, u = np.empty(size), np.empty(size)
    for date in range(len(filled)):
        returns, left, live = filled[date], unexplained[patterns[date]], np.flatnonzero(present[patterns[date]])
        _invert(q, live, factor, unfactor, inverse)
        for i, bank in enumerate(live):
            z[i] = returns[bank] * math.sqrt(q[bank, bank])
            u[i] = inverse[i, i] * z[i]
            for j in range(i):
                u[i] += inverse[i, j] * z[j]
                u[j] += inverse[i, j] * z[i]
        for i, bank in enumerate(live):
            inverse[i, i] = (u[i] ** 2 + inverse[i, i] - (1 - u[i] * z[i]) / q[bank, bank]) / 2
            for j in range(i + 1):
                weight = u[i] * u[j] - inverse[i, j]
                by_a, by_b = by_a + weight * q_by_a[bank, live[j]], by_b + weight * q_by_b[bank, live[j]]
        for i in range(size):
            for j in range(i + 1):
                q_by_a[i, j] = returns[i] * returns[j] + left[i, j] - target[i, j] + b * q_by_a[i, j]
                q_by_b[i, j] = q[i, j] - target[i, j] + b * q_by_b[i, j]
        _update(q, target, returns, left, a, b)
    return by_a, by_b


@kernel()
def correlations(sample: Sample, a: float, b: float, rows: NDArray[np.intp]) -> Floats:
    """The matrix for each of the rising `rows`, given the rows before it. One past the end is the forecast."""
    filled, patterns, _, unexplained, target = sample
    size, q, date = len(target), target.copy(), 0
    found = np.empty((len(rows), size, size))
    for at in range(len(rows)):
        while date < rows[at]:
            _update(q, target, filled[date], unexplained[patterns[date]], a, b)
            date += 1
        for i in range(size):
            for j in range(i):
                found[at, i, j] = found[at, j, i] = q[i, j] / math.sqrt(q[i, i] * q[j, j])
            found[at, i, i] = 1.0
    return found
