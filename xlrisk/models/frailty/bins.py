"""Quantiles and tail means from counts in bins, which a pilot run places around the quantile."""

from dataclasses import dataclass

import numpy as np

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.frailty.kernels import BINS, SLOTS, fill_measures

_WIDEST = 1e-7  # the start of the bins, as a share of their end


@dataclass(frozen=True, eq=False)
class Bins:
    """For each of several distributions, bins of equal ratio from `low` to `high`. No loss exceeds `top`.

    `counts[distribution, slot]` is always a weight, and the weighted sum of losses.
    """

    low: Floats
    high: Floats
    top: float

    @classmethod
    def wide(cls, count: int, top: float) -> "Bins":
        return cls(np.full(count, _WIDEST * top), np.full(count, top), top)

    @lazy
    def scales(self) -> Floats:
        return np.column_stack([self.low, BINS / np.log(self.high / self.low)])

    @lazy
    def _edges(self) -> Floats:
        inner = np.geomspace(self.low, self.high, BINS + 1, axis=1)
        return np.column_stack([np.zeros((len(inner), 2)), inner, np.maximum(self.high * (1 + 1e-9), self.top)])

    @staticmethod
    def _locate(counts: Floats, tail: float) -> np.ndarray:
        """The slot of the quantile."""
        from_here = np.cumsum(counts[:, ::-1, 0], axis=1)[:, ::-1]
        return np.asarray((from_here[:, 1:] > tail * from_here[:, :1]).sum(axis=1))

    def around(self, counts: Floats, tail: float) -> "Bins":
        """Narrower bins, with room for the error in `counts`."""
        rows = np.arange(len(counts))
        high = self._edges[rows, self._locate(counts, tail / 8) + 1]
        high = np.where(high > 0, high, self.high)
        low = self._edges[rows, self._locate(counts, min(4 * tail, (1 + tail) / 2))]
        return Bins(np.maximum(low, _WIDEST * high), high, self.top)

    def misses(self, counts: Floats, tail: float) -> Flags:
        """Where the quantile is a loss outside the bins."""
        return np.isin(self._locate(counts, tail), (1, SLOTS - 1))

    def coarseness(self, counts: Floats, tail: float) -> Floats:
        """The error that `measures` may owe to the bins. It takes a bin's losses to be evenly spread, so the error
        grows with their mean's distance from the middle, and with the bin's share of the tail."""
        rows, slots = np.arange(len(counts)), self._locate(counts, tail)
        weight, total = counts[rows, slots].T
        error = np.abs(total / weight - (self._edges[rows, slots] + self._edges[rows, slots + 1]) / 2)
        width = self._edges[rows, slots + 1] - self._edges[rows, slots]
        share = np.minimum(weight / (tail * counts[:, :, 0].sum(axis=1)), 1)
        return np.asarray(np.stack([error, error * share]) + width * share**2 / 4)

    def measures(self, counts: Floats, tail: float) -> Floats:
        """The quantiles, and the means of the worst `tail` of outcomes."""
        return np.asarray(self.measures_without(counts, np.zeros((1, *counts.shape)), tail)[0])

    def measures_without(self, counts: Floats, batches: Floats, tail: float) -> Floats:
        """The `measures` with each of `batches` left out of `counts` in turn."""
        found = np.empty((len(batches), 2, len(counts)))
        fill_measures(counts, batches, np.ascontiguousarray(self._edges), tail, found)
        return found
