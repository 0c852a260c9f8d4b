"""The recursion Q = S(1 − a − b) + a εε' + b Q, and its likelihood. Only lower triangles are kept up to date.

Q is S + a D, where D is the sum of past εε' − S, each discounted by b. The dates are cut into `WIDTH` stretches, one
in each lane. D is linear in its start, so a first sweep from zero tells where each stretch really starts.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.compiled import in_line, lean_kernel
from xlrisk.models.elementary import log
from xlrisk.models.lanes import WIDTH, Lanes, bits, load, repeated, store, take, tiles, total, where

# The matrices of `work`: D, its slope in b, Cholesky's factor of Q, and the transpose of that factor's inverse
_D, _D_BY_B, _FACTOR, _UNFACTOR = range(4)

# The rows of `rows`, by bank: Q's diagonal, z = ε √diag(Q), z solved by the factor, and u = Q⁻¹z
_VARIANCE, _Z, _SOLVED, _U = range(4)

_RECURSION, _LIKELIHOOD, _SLOPES = range(3)  # how much a sweep works out


@dataclass(frozen=True, eq=False)
class Sample:
    """Standardised returns (dates × banks). Where one is missing, εε' is replaced by its expectation given the others:
    `filled` has the expected return, and unexplained[patterns[date]] the covariance about it."""

    filled: Floats
    patterns: NDArray[np.intp]
    present: Flags
    unexplained: Floats
    target: Floats

    @lazy
    def in_lanes(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Returns, presence and patterns [step, bank, lane], with nobody present after the last date; then
        `unexplained` with the pattern last, and the target."""
        steps = math.ceil(len(self.filled) / WIDTH)

        def stretches(values: NDArray[np.generic]) -> Floats:
            padded, found = np.zeros((WIDTH * steps, values.shape[1])), tiles(steps, values.shape[1])
            padded[: len(values)] = values
            found[:] = padded.reshape(WIDTH, steps, -1).transpose(1, 2, 0)
            return found

        by_date = stretches(self.filled), stretches(self.present[self.patterns]), stretches(self.patterns[:, None])
        return *by_date, np.ascontiguousarray(self.unexplained.transpose(1, 2, 0)), np.ascontiguousarray(self.target)


@in_line
def _dot(first: Floats, second: Floats, start: int, stop: int) -> Lanes:
    found = repeated(0.0)
    for at in range(start, stop):
        found += load(first, (at,)) * load(second, (at,))
    return found


@in_line
def _misfit(returns: Floats, present: Floats, target: Floats, a: float, work: Floats, rows: Floats) -> Lanes:
    """−2 × the log-likelihood of a date in each lane. An absent bank has the row and column of a unit matrix. The
    factor's diagonal is left in `_UNFACTOR`, inverted."""
    found, factor = repeated(0.0), work[_FACTOR]
    for j in range(len(target)):
        here = load(present, (j,))
        variance = where(here > 0.0, target[j, j] + a * load(work, (_D, j, j)), 1.0)
        pivot, shock = variance - _dot(factor[j], factor[j], 0, j), here * load(returns, (j,))
        z, inverse = shock * np.sqrt(variance), 1 / np.sqrt(pivot)
        solved = (z - _dot(factor[j], rows[_SOLVED], 0, j)) * inverse
        found += solved * solved - shock * shock + log(pivot / variance)
        store(rows, (_VARIANCE, j), variance)
        store(rows, (_Z, j), z)
        store(rows, (_SOLVED, j), solved)
        store(work, (_UNFACTOR, j, j), inverse)
        for i in range(j + 1, len(target)):
            entry = (target[i, j] + a * load(work, (_D, i, j))) * here * load(present, (i,))
            store(factor, (i, j), (entry - _dot(factor[i], factor[j], 0, j)) * inverse)
    return found


@in_line
def _rises(present: Floats, work: Floats, rows: Floats) -> tuple[float, float]:
    """After `_misfit`: how the likelihood rises along D and along its slope. It changes with Q by half of
    uu' − Q⁻¹ + diag((1 − uz) / Q)."""
    size, unfactor, along_d, along_slope = len(present), work[_UNFACTOR], repeated(0.0), repeated(0.0)
    for i in range(size):
        for j in range(i):
            store(unfactor, (j, i), -_dot(work[_FACTOR, i], unfactor[j], j, i) * load(unfactor, (i, i)))
    for i in range(size):
        u = _dot(unfactor[i], rows[_SOLVED], i, size)
        store(rows, (_U, i), u)
        for j in range(i + 1):
            weight = u * load(rows, (_U, j)) - _dot(unfactor[i], unfactor[j], i, size)
            if j == i:
                weight = load(present, (i,)) * (weight + (1 - u * load(rows, (_Z, i))) / load(rows, (_VARIANCE, i))) / 2
            along_d += weight * load(work, (_D, i, j))
            along_slope += weight * load(work, (_D_BY_B, i, j))
    return total(along_d), total(along_slope)


@lean_kernel
def _sweep(
    lanes: tuple[Floats, Floats, Floats, Floats, Floats], a: float, b: float, depth: int, work: Floats, rows: Floats
) -> tuple[float, float, float]:
    """Takes `work` to the end of each stretch. Gives the log-likelihood and its slopes, as far as `depth` asks."""
    (returns, present, patterns, unexplained, target), likelihood, by_a, by_b = lanes, 0.0, 0.0, 0.0
    for step in range(len(returns)):
        if depth >= _LIKELIHOOD:
            likelihood -= total(_misfit(returns[step], present[step], target, a, work, rows)) / 2
        if depth == _SLOPES:
            along_d, along_slope = _rises(present[step], work, rows)
            by_a, by_b = by_a + along_d, by_b + a * along_slope
        for i in range(len(target)):
            shock, has_gap = load(returns, (step, i)), bits(load(present, (step, i)) == 0.0)
            for j in range(i + 1):
                news, before = shock * load(returns, (step, j)) - target[i, j], load(work, (_D, i, j))
                if has_gap:
                    news += take(unexplained[i, j], load(patterns, (step, 0)))
                store(work, (_D, i, j), news + b * before)
                store(work, (_D_BY_B, i, j), before + b * load(work, (_D_BY_B, i, j)))
    return likelihood, by_a, by_b


def _swept(sample: Sample, a: float, b: float, depth: int) -> tuple[float, float, float]:
    size, (a, b) = len(sample.target), (float(a), float(b))
    work, rows = tiles(4, size, size), tiles(4, size)
    _sweep(sample.in_lanes, a, b, _RECURSION, work, rows)
    between = np.arange(WIDTH) - np.arange(WIDTH)[:, None] - 1  # stretches, from the end of one to the start of another
    dates = len(sample.in_lanes[0]) * np.maximum(between, 0)
    fades, fades_by_b = (between >= 0) * b**dates, dates * b ** np.maximum(dates - 1, 0)
    work[_D_BY_B] = work[_D_BY_B] @ fades + work[_D] @ fades_by_b
    work[_D] = work[_D] @ fades
    return _sweep(sample.in_lanes, a, b, depth, work, rows)


def log_likelihood(sample: Sample, a: float, b: float) -> float:
    """What the correlations add to the log-likelihood of independent banks; −inf if a matrix is singular."""
    found = _swept(sample, a, b, _LIKELIHOOD)[0]
    return found if math.isfinite(found) else -math.inf


def slopes(sample: Sample, a: float, b: float) -> tuple[float, float]:
    """Of `log_likelihood`, in a and b."""
    return _swept(sample, a, b, _SLOPES)[1:]


@lean_kernel
def _fill_correlations(
    filled: Floats,
    patterns: NDArray[np.intp],
    unexplained: Floats,
    target: Floats,
    a: float,
    b: float,
    rows: NDArray[np.intp],
    q: Floats,
    scales: Floats,
    found: Floats,
) -> None:
    date = 0
    for at in range(len(rows)):
        while date < rows[at]:
            for i in range(len(q)):
                for j in range(i + 1):
                    news = filled[date, i] * filled[date, j] + unexplained[patterns[date], i, j]
                    q[i, j] = (1 - a - b) * target[i, j] + a * news + b * q[i, j]
            date += 1
        for i in range(len(q)):
            scales[i], found[at, i, i] = 1 / math.sqrt(q[i, i]), 1.0
            for j in range(i):
                found[at, i, j] = found[at, j, i] = q[i, j] * scales[i] * scales[j]


def correlations(sample: Sample, a: float, b: float, rows: NDArray[np.intp]) -> Floats:
    """The matrix for each of the rising `rows`, given the rows before it. One past the end is the forecast."""
    target, found = sample.target, np.empty((len(rows), *sample.target.shape))
    scratch = target.copy(), np.empty(len(target))
    _fill_correlations(sample.filled, sample.patterns, sample.unexplained, target, a, b, rows, *scratch, found)
    return found
