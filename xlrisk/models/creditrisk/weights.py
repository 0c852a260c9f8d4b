"""The share of each loan's default rate that follows each sector."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats, checked

Loans = slice | NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Shares:
    """matrix[loan, sector]"""

    matrix: Floats

    @property
    def count(self) -> int:
        return int(self.matrix.shape[1])

    def by_sector(self, amounts: Floats) -> Floats:
        """The weighted sums of the loans' amounts."""
        return amounts @ self.matrix

    def by_loan(self, figures: Floats) -> Floats:
        """The weighted sums of the sectors' figures."""
        return self.matrix @ figures

    def part(self, sector: int) -> tuple[Loans, Floats | float]:
        """The loans that may have a weight in a sector, and those weights."""
        return slice(None), self.matrix[:, sector]

    def only(self, sectors: Flags, totals: Floats) -> "Shares":
        """Those in some sectors, for loans whose weights in all add up to `totals`. A total above 1 is scaled down."""
        if sectors.all() and totals.max(initial=0) <= 1:
            return self
        kept = self.matrix[:, sectors]
        kept /= np.maximum(totals, 1)[:, None]
        return Shares(kept)


@dataclass(frozen=True, eq=False)
class Members:
    """As `Shares`, where each loan is wholly in one of `count` sectors, or has `count` for none. It needs no matrix."""

    sectors: NDArray[np.intp]
    count: int

    @property
    def matrix(self) -> Floats:
        return np.asarray(self.sectors[:, None] == np.arange(self.count), dtype=np.float64)

    def by_sector(self, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(self.sectors, amounts, self.count + 1)[:-1], dtype=np.float64)

    def by_loan(self, figures: Floats) -> Floats:
        return np.append(figures, 0.0)[self.sectors]

    def part(self, sector: int) -> tuple[Loans, Floats | float]:
        return self._loans[sector], 1.0

    @lazy
    def _loans(self) -> list[NDArray[np.intp]]:
        return [np.flatnonzero(self.sectors == sector) for sector in range(self.count)]

    def only(self, sectors: Flags, totals: Floats) -> "Members":
        count = int(sectors.sum())
        return Members(np.append(np.where(sectors, sectors.cumsum() - 1, count), count)[self.sectors], count)


Weights = Shares | Members


def as_weights(weights: Weights | ArrayLike, loans: int, sectors: int | None = None) -> Weights:
    if isinstance(weights, Shares | Members):
        return weights
    return Shares(checked("weights", weights, (loans, np.shape(weights)[-1] if sectors is None else sectors), 0, 1))
