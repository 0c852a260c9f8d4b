"""The normal distribution function and its inverse for `Lanes`, to 12 digits.

The tail beyond z is exp(−z² / 2) × t × a smooth function of t = 4 / (4 + z). The z of a tail p is r × a smooth function
of 1 / √r, with r = √(−2 ln p). A polynomial stands for each smooth function.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erfcx, ndtri_exp

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import in_line, lean_kernel
from xlrisk.models.elementary import exp, log
from xlrisk.models.lanes import WIDTH, Lanes, higher, load, lower, polynomial, store, where

_MIDDLE, _REACH = 0.543, 0.38  # of 1 / √r, for tails from 1e-300 to a half


def _fitted_powers(function: Callable[[Floats], Floats], degree: int) -> tuple[float, ...]:
    """Highest first, through Chebyshev's points from −1 to 1."""
    points = chebyshev.chebpts1(degree + 1)
    return tuple(chebyshev.cheb2poly(chebyshev.chebfit(points, function(points), degree))[::-1].tolist())


_TAIL = _fitted_powers(lambda at: erfcx((8 / (at + 1) - 4) * math.sqrt(0.5)) / (at + 1), 19)
_INVERSE = _fitted_powers(lambda at: ndtri_exp(-0.5 / (_MIDDLE + _REACH * at) ** 4) * (_MIDDLE + _REACH * at) ** 2, 25)


@in_line
def cdf_from_bell(value: Lanes, bell: Lanes) -> Lanes:
    """For a kernel that already has `bell`, which is exp(−value² / 2)."""
    t = 4 / (4 + abs(value))
    tail = bell * t * polynomial(_TAIL, 2 * t - 1)
    return where(value > 0.0, 1 - tail, tail)


@in_line
def cdf(value: Lanes) -> Lanes:
    return cdf_from_bell(value, exp(-0.5 * value * value))


@in_line
def quantile(probability: Lanes) -> Lanes:
    """A tail under 1e-300 counts as that."""
    root = np.sqrt(-2 * log(higher(lower(probability, 1 - probability), 1e-300)))
    below = root * polynomial(_INVERSE, (1 / _REACH) / np.sqrt(root) - _MIDDLE / _REACH)
    return where(probability > 0.5, -below, below)


@lean_kernel
def _to_probabilities(values: Floats) -> None:
    for at in range(0, len(values), WIDTH):
        store(values, (at,), cdf(load(values, (at,))))


def normal_cdf(values: Floats) -> Floats:
    found = np.array(values, np.float64, order="C")
    _to_probabilities(found.reshape(-1))
    return found
