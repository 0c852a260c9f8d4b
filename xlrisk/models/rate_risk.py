"""Interest rate risk in the banking book under Basel's six shocks (SRP31). See docs/methods/rate-risk.md."""

import numpy as np

from xlrisk.models.arrays import Floats

SHOCKS = ("parallel_up", "parallel_down", "steepener", "flattener", "short_up", "short_down")
_DECAY_YEARS = 4


def shifts(times: Floats, parallel: Floats, short: Floats, long: Floats) -> Floats:
    """The move of the rate at each time, with a column for each of `SHOCKS`."""
    weight = np.exp(-times / _DECAY_YEARS)
    near, far = short * weight, long * (1 - weight)
    return np.column_stack([parallel, -parallel, 0.9 * far - 0.65 * near, 0.8 * near - 0.6 * far, near, -near])


def floored(moves: Floats, rates: Floats, floor: float) -> Floats:
    """A rate that is below the floor already does not fall, and is not raised to it."""
    return np.maximum(moves, np.minimum(floor - rates, 0)[:, None])


def value_gains(amounts: Floats, times: Floats, rates: Floats, moves: Floats) -> Floats:
    """The change in each flow's present value, at continuously compounded rates."""
    return (amounts * np.exp(-rates * times))[:, None] * np.expm1(-moves * times[:, None])


def income_gains(amounts: Floats, times: Floats, moves: Floats) -> Floats:
    """The change in a year's interest, as each flow is renewed at the new rate for the rest of the year."""
    return (amounts * np.maximum(1 - times, 0))[:, None] * moves


def across_currencies(gains: Floats) -> Floats:
    """From a row for each currency. A gain in one offsets no loss in another, so gains count only if none loses."""
    return np.asarray(np.where((gains < 0).any(axis=0), np.minimum(gains, 0).sum(axis=0), gains.sum(axis=0)))
