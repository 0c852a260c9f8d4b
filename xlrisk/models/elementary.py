"""The exponential and the logarithm of `Lanes`, as series, to the last digit or two."""

import math

from xlrisk.models.compiled import in_line
from xlrisk.models.lanes import Lanes, exponent_of, lower, polynomial, power_of_two, where

# Coefficients, highest first: of exp(x) for |x| ≤ ln 2 / 2, and in x² of artanh(x) / x for |x| < 0.172
_EXP = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_ARTANH = tuple(1 / (2 * power + 1) for power in range(9, -1, -1))
_LOG_TWO, _ROOT_TWO = math.log(2), math.sqrt(2)
_LOG_TWO_HEAD, _LOG_TWO_REST = 0.6931471803691238, 1.9082149292705877e-10  # the head's multiples are exact
_WHOLE = 1.5 * 2.0**52  # a sum with this is rounded to a whole number


@in_line
def exp(value: Lanes) -> Lanes:
    """It is 0 below −708, and grows no further above 709."""
    held = lower(value, 709.0)
    twos = held * (1 / _LOG_TWO) + _WHOLE - _WHOLE
    found = polynomial(_EXP, held - twos * _LOG_TWO_HEAD - twos * _LOG_TWO_REST) * power_of_two(twos)
    return where(value < -708.0, 0.0, found)


@in_line
def log(value: Lanes) -> Lanes:
    """Of numbers from 1e-307 to 1e307. It is NaN for those that are not above 0."""
    twos = exponent_of(value * _ROOT_TWO)
    unit = power_of_two(twos)
    ratio = (value - unit) / (value + unit)
    return where(value > 0.0, twos * _LOG_TWO + 2 * ratio * polynomial(_ARTANH, ratio * ratio), math.nan)
