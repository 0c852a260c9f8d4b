"""The inner loops of sampling by routes. routes.py explains the method.

Given the common part of their returns, banks fail independently. A tilt raises the odds of each failure, and of a high
loss, by exp(rate × loss) (Glasserman and Li 2005).
"""

import math
from typing import NamedTuple

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import kernel

_HELD_STEPS, _FREE_STEPS = 4, 5
_SAFEST, _WEAKEST = -25.0, 4.0  # standard deviations, within which neither a PD nor its complement rounds to 0
_NEGLIGIBLE = -36.0  # the logarithm of a term that rounding would lose beside 1


class Ladder(NamedTuple):
    """Ever stronger tilts (rungs × banks), from none. A path takes the first whose mean of tilted sizes reaches `goal`.

    odds: E[exp(rate × loss)]. sizes: the mean tilted loss, scaled down for a bank that is a crisis by itself.
    """

    rates: Floats
    odds: Floats
    sizes: Floats
    goal: float


@kernel(error_model="numpy")
def _reach(ladder: Ladder, rung: int, pds: Floats, tilted: Floats) -> float:
    odds, sizes, total = ladder.odds[rung], ladder.sizes[rung], 0.0
    for bank in range(len(pds)):
        tilted[bank] = pds[bank] * odds[bank] / (1 - pds[bank] + pds[bank] * odds[bank])
    for bank in range(len(pds)):
        total += sizes[bank] * tilted[bank]
    return total


@kernel()
def _rung(ladder: Ladder, pds: Floats, scratch: Floats) -> int:
    low, high = -1, len(ladder.odds) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if _reach(ladder, middle, pds, scratch) >= ladder.goal:
            high = middle
        else:
            low = middle
    return high


@kernel(error_model="numpy")
def _tilt_to_goal(ladder: Ladder, pds: Floats, tilted: Floats, below: Floats) -> None:
    """Between two rungs, so that the tilted PDs move continuously with the PDs."""
    rung = _rung(ladder, pds, tilted)
    high, low = _reach(ladder, rung, pds, tilted), _reach(ladder, max(rung - 1, 0), pds, below)
    if low < ladder.goal < high:
        for bank in range(len(pds)):
            tilted[bank] += (below[bank] - tilted[bank]) * (high - ladder.goal) / (high - low)


@kernel()
def _times(matrix: Floats, vector: Floats, product: Floats) -> None:
    for bank in range(len(vector)):
        product[bank] = 0.0
    for other in range(len(vector)):
        row, factor = matrix[other], vector[other]
        for bank in range(len(vector)):
            product[bank] += row[bank] * factor


@kernel(error_model="numpy")
def _height(slope: Floats, means: Floats, pds: Floats, tilted: Floats) -> float:
    """The logarithm of the likelihood that returns have this mean, and that banks then fail as often as `tilted`."""
    height = 0.0
    for bank in range(len(pds)):
        chance, pd = tilted[bank], pds[bank]
        height -= 0.5 * slope[bank] * means[bank] + chance * math.log(max(chance / pd, 1e-300))
        height -= (1 - chance) * math.log(max((1 - chance) / (1 - pd), 1e-300))
    return height


@kernel(error_model="numpy")
def climb(
    ladder: Ladder, points: Floats, spreads: Floats, common: Floats, starts: Floats, slopes: Floats, held: bool
) -> Floats:
    """Moves each route's `slopes` towards the nearest likely way into a crisis, and gives the heights reached.

    A route's mean returns are common @ slopes, and the rest has the standard deviations `spreads`. A step tilts PDs to
    the goal, those of `starts` if `held`, and moves the mean towards the one that best explains them. It is Newton's
    step, with rows' sums for the matrix. Steps are counted, so that no digit turns on a test of convergence.
    """
    (routes, banks), steps = starts.shape, _HELD_STEPS if held else _FREE_STEPS
    heights, strengths, work = np.empty(routes), np.abs(common), np.empty((8, banks))
    means, distances, pds, tilted = work[0], work[1], work[2], work[3]
    scratch, pulls, bends, damping = work[4], work[5], work[6], work[7]
    even_odds = np.empty_like(ladder.odds)  # a start's failures must not give way to those of larger banks
    for rung in range(len(even_odds)):
        even_odds[rung] = ladder.odds[rung].max()
    blind = Ladder(ladder.rates, even_odds, ladder.sizes, ladder.goal)
    for route in range(routes):
        slope = slopes[route]
        for step in range(steps + 1):
            _times(common, slope, means)
            for bank in range(banks):
                distances[bank] = min(max((points[bank] - means[bank]) / spreads[bank], _SAFEST), _WEAKEST)
                pds[bank] = 0.5 * math.erfc(-distances[bank] * math.sqrt(0.5))
            if held and step < steps:
                _tilt_to_goal(blind, starts[route], tilted, scratch)
            else:
                _tilt_to_goal(ladder, pds, tilted, scratch)
            if step == steps:
                break
            for bank in range(banks):
                distance, chance = distances[bank], tilted[bank]
                density = math.exp(-0.5 * distance**2) / math.sqrt(2 * math.pi)
                down, up = density / pds[bank], density / (1 - pds[bank])
                pulls[bank] = ((1 - chance) * up - chance * down) / spreads[bank]
                bend = chance * down * (down + distance) + (1 - chance) * up * (up - distance)
                bends[bank] = bend / spreads[bank] ** 2
            _times(strengths, bends, damping)
            for bank in range(banks):
                slope[bank] += (pulls[bank] - slope[bank]) / (1 + damping[bank])
        heights[route] = _height(slope, means, pds, tilted)
    return heights


@kernel()
def densities(common: Floats, slopes: Floats, offsets: Floats, points: Floats, plain: float) -> Floats:
    """The mixture's density over the true one, for each path's common returns (paths × banks).

    slopes: banks × routes. offsets: the logarithm of each part's share less half its variance, routes before banks.
    """
    banks, routes = slopes.shape
    found, exponents = np.empty(len(common)), np.empty(len(offsets))
    for path in range(len(common)):
        for route in range(routes):
            exponents[route] = offsets[route]
        for bank in range(banks):
            value, row = common[path, bank], slopes[bank]
            exponents[routes + bank] = offsets[routes + bank] + points[bank] * value
            for route in range(routes):
                exponents[route] += row[route] * value
        total = plain
        for exponent in exponents:
            if exponent > _NEGLIGIBLE:
                total += math.exp(min(exponent, 700.0))
        found[path] = total
    return found


@kernel(inline="always")
def _tilted_uniform(uniform: float, rate: float) -> float:
    return 1 + math.log1p(uniform * math.expm1(-rate)) / rate if rate > 1e-9 else 1 - uniform


@kernel(inline="always")
def _mean_beyond(gap: float, mean: float, half_range: float) -> float:
    """E[loss × 1(loss > gap)] of a symmetric triangular loss."""
    if gap >= mean + half_range:
        return 0.0
    if gap <= mean - half_range:
        return mean
    left = 1 - abs(gap - mean) / half_range
    if gap > mean:
        return left**2 / 2 * (gap + left * half_range / 3)
    return mean - left**2 / 2 * (gap - left * half_range / 3)


@kernel(error_model="numpy")
def fail(
    ladder: Ladder,
    pds: Floats,
    weights: Floats,
    uniforms: Floats,
    mean_losses: Floats,
    half_ranges: Floats,
    bound: float,
) -> tuple[Floats, Floats]:
    """Each path's losses by bank (−1 for a survivor), and the sums of banks' weighted losses in a crisis.

    `weights` take on the tilt's likelihood ratio, and become 0 without a crisis. A bank's own failure and loss are
    averaged exactly, given the others', so that the safest bank has a contribution too. uniforms: 2 × paths × banks.
    """
    paths, banks = pds.shape
    losses, sums, tilted, ratios = np.empty((paths, banks)), np.zeros(banks), np.empty(banks), np.empty(banks)
    for path in range(paths):
        rung = _rung(ladder, pds[path], tilted)
        _reach(ladder, rung, pds[path], tilted)
        total, weight = 0.0, weights[path]
        for bank in range(banks):
            pd, uniform, rate = pds[path, bank], uniforms[0, path, bank], ladder.rates[rung, bank]
            ratios[bank], losses[path, bank] = 1 - pd + pd * ladder.odds[rung, bank], -1.0
            if uniform < tilted[bank]:
                loss, width = mean_losses[bank], half_ranges[bank]
                if width > 0:  # a triangular number is the sum of two uniform ones
                    first = _tilted_uniform(uniform / tilted[bank], rate * width)
                    loss += width * (first + _tilted_uniform(uniforms[1, path, bank], rate * width) - 1)
                ratios[bank] *= math.exp(-rate * loss)
                losses[path, bank] = loss
                total += loss
            weight *= ratios[bank]
        for bank in range(banks):
            gap = bound - total + max(losses[path, bank], 0.0)
            if gap < mean_losses[bank] + half_ranges[bank]:
                beyond = _mean_beyond(gap, mean_losses[bank], half_ranges[bank])
                sums[bank] += weight / ratios[bank] * pds[path, bank] * beyond
        weights[path] = weight if total > bound else 0.0
    return losses, sums
