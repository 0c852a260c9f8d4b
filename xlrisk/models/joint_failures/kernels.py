"""The sums over one block of paths. sampler.py explains the method.

A bank's trigger is the value of the main factor below which it fails on a path. The loops use no BLAS, whose
rounding may depend on its threads.
"""

import math

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import kernel
from xlrisk.models.joint_failures.sampler import Design
from xlrisk.models.normals import Singles

Indices = NDArray[np.intp]

_TILE = 64  # paths whose residuals are worked out together, in vector registers
_ROW = 8  # banks that are searched together for the next to fail
_NEGLIGIBLE = -36.0  # the logarithm of a term that rounding would lose beside 1


@kernel(inline="always")
def _normal_cdf(value: float) -> float:
    return 0.5 * math.erfc(-value * math.sqrt(0.5))


@kernel()
def _correlate(root: Floats, normals: Singles, start: int, scratch: Floats, residuals: Floats) -> None:
    """residuals = root @ normals[:, start : start + _TILE]"""
    banks, count = len(root), min(_TILE, normals.shape[1] - start)
    for bank in range(banks):
        for path in range(count):
            scratch[bank, path] = normals[bank, start + path]
    whole = banks - banks % 4
    for bank in range(banks):
        row, out = root[bank], residuals[bank]
        out[:] = 0.0
        for at in range(0, whole, 4):
            a, b, c, d = row[at], row[at + 1], row[at + 2], row[at + 3]
            w, x, y, z = scratch[at], scratch[at + 1], scratch[at + 2], scratch[at + 3]
            for path in range(len(out)):
                out[path] += (a * w[path] + b * x[path]) + (c * y[path] + d * z[path])
        for at in range(whole, banks):
            a, w = row[at], scratch[at]
            for path in range(len(out)):
                out[path] += a * w[path]


@kernel()
def correlated(root: Floats, normals: Singles) -> Floats:
    """(root @ normals).T"""
    banks, paths = normals.shape
    found, scratch, tile = np.empty((paths, banks)), np.zeros((banks, _TILE)), np.empty((banks, _TILE))
    for start in range(0, paths, _TILE):
        _correlate(root, normals, start, scratch, tile)
        for path in range(start, min(start + _TILE, paths)):
            for bank in range(banks):
                found[path, bank] = tile[bank, path - start]
    return found


@kernel(error_model="numpy")
def _triggers(design: Design, normals: Singles, targets: Indices) -> tuple[Floats, Floats]:
    """The triggers (paths × banks), and each path's likelihood ratio."""
    points, loadings, root, covariance, aims, _ = design
    banks, paths = normals.shape
    triggers, weights = np.empty((paths, banks)), np.empty(paths)
    scratch, residuals = np.zeros((banks, _TILE)), np.empty((banks, _TILE))
    offsets = np.log(aims) - 0.5 * points**2 * np.diag(covariance)
    unshifted = 1 - aims.sum()
    for start in range(0, paths, _TILE):
        _correlate(root, normals, start, scratch, residuals)
        for path in range(start, min(start + _TILE, paths)):
            target, density = targets[path], unshifted
            for bank in range(banks):
                residual = residuals[bank, path - start]
                if target < banks:
                    residual += points[target] * covariance[target, bank]
                exponent = offsets[bank] + points[bank] * residual
                if exponent > _NEGLIGIBLE:
                    density += math.exp(exponent)
                gap = points[bank] - residual
                triggers[path, bank] = gap / loadings[bank] if loadings[bank] > 0 else math.copysign(math.inf, gap)
            weights[path] = 1 / density
    return triggers, weights


@kernel(inline="always")
def _highest(values: Floats, start: int, count: int) -> int:
    found, highest = start, -math.inf
    for at in range(start, start + count):
        value = values[np.uintp(at)]  # without a sign, an index needs no test
        found, highest = (at if value > highest else found), (value if value > highest else highest)
    return found


@kernel(inline="always")
def _empty_queue(banks: int) -> tuple[Floats, Floats]:
    """The triggers of the banks that have yet to fail, and the highest in each row of them."""
    rows = (banks + _ROW - 1) // _ROW
    return np.full(rows * _ROW, -math.inf), np.empty(rows)


@kernel(inline="always")
def _line_up(triggers: Floats, waiting: Floats, leaders: Floats) -> None:
    for bank in range(len(triggers)):
        waiting[bank] = triggers[bank]
    for row in range(len(leaders)):
        leaders[row] = waiting[_highest(waiting, row * _ROW, _ROW)]


@kernel(inline="always")
def _next_to_fail(waiting: Floats, leaders: Floats) -> int:
    """The bank with the highest trigger, which is then struck off. -1 if no other bank can fail."""
    row = _highest(leaders, 0, len(leaders))
    found = _highest(waiting, row * _ROW, _ROW) if leaders[row] > -math.inf else -1
    if found >= 0:
        waiting[found] = -math.inf
        leaders[row] = waiting[_highest(waiting, row * _ROW, _ROW)]
    return found


@kernel()
def crisis_sums(
    design: Design, normals: Singles, targets: Indices, sizes: Floats, bounds: Floats
) -> tuple[Floats, float]:
    """[m, k] sums the probability that failed banks' sizes[m] exceed bounds[m, k], which rise with k; and the sum of
    the paths' weights."""
    triggers, weights = _triggers(design, normals, targets)
    measures, levels = bounds.shape
    sums, failed, passed = np.zeros(bounds.shape), np.empty(measures), np.empty(measures, np.int64)
    waiting, leaders = _empty_queue(triggers.shape[1])
    for path in range(len(weights)):
        _line_up(triggers[path], waiting, leaders)
        failed[:], passed[:], left = 0.0, 0, bounds.size
        while left:
            bank = _next_to_fail(waiting, leaders)
            if bank < 0:
                break
            for measure in range(measures):
                failed[measure] += sizes[measure, bank]
                while passed[measure] < levels and failed[measure] > bounds[measure, passed[measure]]:
                    sums[measure, passed[measure]] += weights[path] * _normal_cdf(triggers[path, bank])
                    passed[measure] += 1
                    left -= 1
    return sums, weights.sum()


@kernel()
def losses_in_distress(
    design: Design,
    normals: Singles,
    targets: Indices,
    uniforms: Floats,
    mean_losses: Floats,
    half_ranges: Floats,
    bound: float,
) -> tuple[Floats, Floats, float, float]:
    """Each bank's weighted loss, and the factor below which it falls in distress (both paths × banks); and the sums of
    the probability of distress and of the paths' weights. The losses take the place of `uniforms`.

    Distress is a total loss of `bound` or more. A loss is symmetric triangular, drawn from `uniforms` (paths × banks)
    until distress is reached. The banks that fail after that cannot undo it, so their mean loss serves.
    """
    triggers, weights = _triggers(design, normals, targets)
    banks, losses, distress = len(mean_losses), uniforms, 0.0
    (waiting, leaders), drawn = _empty_queue(banks), np.empty(banks)
    for path in range(len(weights)):
        _line_up(triggers[path], waiting, leaders)
        for bank in range(banks):
            drawn[bank] = mean_losses[bank]
        total, onset = 0.0, math.inf
        while total < bound:
            bank = _next_to_fail(waiting, leaders)
            if bank < 0:
                onset = -math.inf
                break
            uniform = uniforms[path, bank]
            deviation = math.copysign(1 - math.sqrt(2 * min(uniform, 1 - uniform)), uniform - 0.5)
            drawn[bank] += half_ranges[bank] * deviation
            total, onset = total + drawn[bank], triggers[path, bank]
        weight = weights[path]
        distress += weight * _normal_cdf(onset)
        for bank in range(banks):
            losses[path, bank], triggers[path, bank] = weight * drawn[bank], min(triggers[path, bank], onset)
    return losses, triggers, distress, weights.sum()
