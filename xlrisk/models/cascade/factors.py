"""The common factors, and their paths given a stress event (equations 21 to 23, Appendix B)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from xlrisk.errors import InputError, unknown
from xlrisk.models.arrays import Flags, Floats, checked
from xlrisk.models.compiled import lean_kernel
from xlrisk.models.correlation import checked_correlation, square_root
from xlrisk.models.lanes import load, repeated, store
from xlrisk.models.normals import Singles

BridgeTables = tuple[Floats, Floats, Floats, Floats, Floats]

DAYS_A_YEAR = 250
FASTEST_REVERSION = 100.0  # a year; beyond it a daily step is too coarse


@dataclass(frozen=True)
class Stress:
    """An index ends at or beyond (1 + shock) times its start; a spread, at or beyond its start plus `shock`.

    rise: whether beyond means above. By default it follows the shock's sign, and a shock of 0 is a fall.
    """

    factor: str
    shock: float
    rise: bool | None = None

    @property
    def is_rise(self) -> bool:
        return self.shock > 0 if self.rise is None else self.rise


class Factors:
    """A factor moves by (drift + reversion × (gap − its change so far)) dt + vol dW.

    That is the move of an index's logarithm, or of a spread's level. `gap` is the long-run level less today's.
    """

    def __init__(
        self,
        names: Sequence[str],
        drift: ArrayLike,
        vol: ArrayLike,
        correlation: ArrayLike = 0.0,
        is_spread: ArrayLike = False,
        reversion: ArrayLike = 0.0,
        gap: ArrayLike = 0.0,
    ) -> None:
        if not len(names):
            raise InputError("at least one factor is needed")
        self.names, shape = list(names), (len(names),)
        self.drift, self.vol = checked("drift", drift, shape), checked("vol", vol, shape, low=0)
        self.correlation = checked_correlation(correlation, len(names))
        self.is_spread: Flags = checked("is_spread", is_spread, shape) != 0
        self.reversion = checked("reversion", reversion, shape, 0, FASTEST_REVERSION)
        self.gap = checked("gap", gap, shape)

    @property
    def covariance(self) -> Floats:
        return np.asarray(self.correlation * np.outer(self.vol, self.vol))

    def mean_moves(self, horizon: float) -> Floats:
        """[factor, day], without a stress event."""
        days = days_in(horizon)
        step = horizon / days
        first = (self.drift + self.reversion * self.gap) * step
        return np.asarray(first[:, None] * (1 - self.reversion * step)[:, None] ** np.arange(days))


def days_in(horizon: float) -> int:
    return max(round(horizon * DAYS_A_YEAR), 1)


@lean_kernel
def to_moves(tables: BridgeTables, normals: Singles, ends: Floats, moves: Floats) -> None:
    """Turns the first rows of independent `normals` [factor, day, lane] into the factors' moves [day, factor, lane].

    The stressed factor's end is the sum of its innovations times `weights`, whose squares add up to 1. Moving all
    innovations by their regression on that sum, until it equals `ends`, gives them their exact law given the end.
    root: of the correlations, and then once more the stressed factor's row.
    law[factor]: the standard deviation of a day's move, and the share of a deviation that reverts in a day.
    """
    root, weights, pull, law, means = tables
    (count, days), misses = means.shape, load(ends, (0,))
    for other in range(count):
        reached = repeated(0.0)
        for day in range(days):
            reached += weights[day] * load(normals, (other, day))
        misses -= root[count, other] * reached
    for one in range(count):
        deviation, size, reverting = repeated(0.0), law[one, 0], law[one, 1]
        for day in range(days):
            innovation = pull[one] * weights[day] * misses
            for other in range(count):
                innovation += root[one, other] * load(normals, (other, day))
            move = size * innovation - reverting * deviation
            deviation += move
            store(moves, (day, one), means[one, day] + move)


class Bridge:
    """What `to_moves` needs for daily paths of all factors that end in the stress event; or for any, without one.

    probability: of the event, by the factor's own law.
    """

    def __init__(self, factors: Factors, horizon: float, stress: Stress | None) -> None:
        days = days_in(horizon)
        self._means, self._root = factors.mean_moves(horizon), square_root(factors.correlation)
        self._law = np.column_stack([factors.vol * math.sqrt(horizon / days), factors.reversion * horizon / days])
        self._factor, self._sign, self._log_probability = -1, 1.0, 0.0
        self._weights, self._pull = np.zeros(days), np.zeros(len(factors.names))
        if stress is not None:
            self._aim(factors, stress)
        root = np.vstack([self._root, self._root[self._factor]])
        self.tables: BridgeTables = root, self._weights, self._pull, self._law, self._means
        self.probability = math.exp(self._log_probability)

    def _aim(self, factors: Factors, stress: Stress) -> None:
        if stress.factor not in factors.names:
            raise InputError(unknown(stress.factor, "one of the factors", factors.names))
        at = self._factor = factors.names.index(stress.factor)
        shock = float(checked("shock", stress.shock, ()))
        if not factors.vol[at]:
            raise InputError(f'the factor "{stress.factor}" has no volatility, so it cannot be shocked')
        if shock <= -1 and not factors.is_spread[at]:
            raise InputError("an index cannot fall by 100% or more; for a fall of 40 percent, the shock is -0.4")
        reach = (1 - self._law[at, 1]) ** np.arange(len(self._weights))[::-1]
        length = math.sqrt((reach**2).sum())
        change = shock if factors.is_spread[at] else math.log1p(shock)
        self._sign = -1.0 if stress.is_rise else 1.0
        bound = (change - self._means[at].sum()) / (self._law[at, 0] * length)
        self._log_probability = float(log_ndtr(self._sign * bound))
        self._weights, self._pull = reach / length, np.array(factors.correlation[at])

    def ends(self, generator: np.random.Generator, paths: int) -> Floats:
        """Of the stressed factor, in standard deviations."""
        shares = (np.arange(1, paths + 1) - generator.random(paths)) / paths  # one in each of as many equal parts
        return np.asarray(self._sign * ndtri_exp(np.minimum(np.log(shares) + self._log_probability, -1e-17)))
