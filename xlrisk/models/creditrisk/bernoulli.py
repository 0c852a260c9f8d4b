"""Losses when a loan defaults at most once (Maino and Tintchev 2012, equation 22, without the step to 24)."""

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.creditrisk import factors, kernels
from xlrisk.models.creditrisk.portfolio import Bands, Portfolio, Whole, grid_length, tail_of


class BernoulliLosses:
    """`probabilities` of losses of 0, 1, 2, … units. `is_sampled` says that sectors' states were sampled."""

    def __init__(self, portfolio: Portfolio, bands: Bands) -> None:
        self._size, self._blocks = bands.size, factors.blocks(portfolio, bands)
        self.is_sampled = any(block.states.shape[1] > 1 for block in self._blocks)
        self.mean_tolerance = 5e-3 if self.is_sampled else 1e-6
        self._length = grid_length(self._log_mgf, int(bands.size.max()), float(bands.size.sum()))
        self._roots = np.exp(-2j * np.pi * np.arange(self._length) / self._length)
        self._parts = np.zeros((len(self._blocks), self._length // 2 + 1), dtype=np.complex128)
        for part, block in zip(self._parts, self._blocks, strict=True):
            for chance, pd in block:
                part += chance * self._generating(pd, self._size[block.loans])
        self.probabilities: Floats = np.fft.irfft(self._parts.prod(axis=0), self._length)

    def _log_mgf(self, tilts: Floats) -> Floats:
        """An upper bound: in each state, that of Poisson events with the same means."""
        total = np.zeros(len(tilts))
        for block in self._blocks:
            sizes, position = np.unique(self._size[block.loans], return_inverse=True)
            growth = np.expm1(np.outer(sizes, tilts))
            states = [np.log(chance) + np.bincount(position, pd) @ growth for chance, pd in block if chance > 0]
            total += np.logaddexp.reduce(states, axis=0)
        return total

    def _generating(self, pd: Floats, size: Whole) -> np.ndarray:
        series, direct = np.zeros(self._length), np.zeros(len(pd), dtype=bool)
        shift = kernels.add_logarithms(pd, size, series, direct)
        logarithm = np.fft.rfft(series)
        logarithm -= logarithm[0]
        generating = np.exp(logarithm, out=np.zeros_like(logarithm), where=logarithm.real > -45)
        if shift or direct.any():
            kernels.multiply(generating, pd[direct], size[direct], shift % self._length, self._roots)
        return np.asarray(generating)

    def covariances(self, sizes: Floats) -> Floats:
        result = np.zeros(len(sizes))
        for block in self._blocks:
            size = sizes[block.loans]
            mean = sum(chance * (pd @ size) for chance, pd in block)
            for chance, pd in block:
                result[block.loans] += chance * size * pd * (size * (1 - pd) + pd @ size - mean)
        return result

    def tail_losses(self, start: int) -> Floats:
        """Each loan's E[its loss × 1(total ≥ start)], in units."""
        result = np.zeros(len(self._size))
        for at, block in enumerate(self._blocks):
            size, others = self._size[block.loans], np.delete(self._parts, at, axis=0).prod(axis=0)
            for chance, pd in block:
                tail = tail_of(np.fft.irfft(self._generating(pd, size) * others, self._length))
                result[block.loans] += chance * size * kernels.tail_with_default(pd, size, tail, start)
        return result
