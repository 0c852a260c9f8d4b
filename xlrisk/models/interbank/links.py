"""Who has lent what to whom: a matrix as given, or the few vectors that an estimated one comes down to."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrisk.errors import InputError
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags, Floats, checked

Indices = NDArray[np.intp]

_CELLS = 2**16  # of an array that stays in the processor's cache
_FEWEST_CASES = 32  # at once, or a product with a matrix spends its time fetching that matrix
_SPARSE_FROM = 500  # banks


def batches(cases: Indices, banks: int) -> Iterator[Indices]:
    """So few cases at a time that an array [case, bank] is small."""
    size = max(_CELLS // max(banks, 1), _FEWEST_CASES)
    return (cases[at : at + size] for at in range(0, len(cases), size))


class Links(ABC):
    """The claims between banks. A bank's share is, say, the part of its debts that it does not pay."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def between(self, lenders: Indices, borrowers: Indices) -> Floats:
        """[lender, borrower]"""

    @abstractmethod
    def claims_on(self, shares: Floats) -> Floats:
        """[case, lender]: the sum of its claims, each times `shares[case, borrower]`."""

    @abstractmethod
    def solve(self, among: Flags, debts: Floats, beta: float, amounts: Floats) -> Floats:
        """The shares[case, bank] with debts × shares = amounts + beta × claims_on(shares) for the banks `among`
        which to solve, and 0 for the others."""

    @property
    @abstractmethod
    def owed(self) -> Floats:
        """What each bank has borrowed from the others."""

    @lazy
    def lent(self) -> Floats:
        return np.asarray(self.claims_on(np.ones((1, len(self))))[0])

    @property
    def matrix(self) -> Floats:
        """[lender, borrower]. For thousands of banks, it takes hundreds of megabytes."""
        return self.between(np.arange(len(self)), np.arange(len(self)))

    def net_claims_on(self, borrowers: Indices) -> Floats:
        """Each bank's claims on these, each less what it owes that borrower. The order of banks cannot matter."""
        return np.concatenate(
            [
                np.sort(np.maximum(self.between(some, borrowers) - self.between(borrowers, some).T, 0.0)).sum(axis=1)
                for some in batches(np.arange(len(self)), len(borrowers))
            ]
        )


class Matrix(Links):
    """claims[i, j] is what bank i has lent to bank j."""

    def __init__(self, claims: Floats) -> None:
        self._claims = claims

    def __len__(self) -> int:
        return len(self._claims)

    @property
    def matrix(self) -> Floats:
        return self._claims

    @lazy
    def owed(self) -> Floats:
        return np.asarray(self._claims.sum(axis=0))

    @lazy
    def _sparse(self) -> Any:
        """In a large system most pairs of banks have no loan."""
        if len(self) < _SPARSE_FROM or np.count_nonzero(self._claims) > self._claims.size / 20:
            return None
        from scipy.sparse import csr_array

        return csr_array(self._claims)

    def between(self, lenders: Indices, borrowers: Indices) -> Floats:
        return self._claims[np.ix_(lenders, borrowers)]

    def claims_on(self, shares: Floats) -> Floats:
        if self._sparse is not None:
            return np.asarray(self._sparse @ shares.T).T
        involved = np.flatnonzero(shares.any(axis=0))
        if 4 * len(involved) < len(self):
            return shares[:, involved] @ self._claims[:, involved].T
        return shares @ self._claims.T

    def solve(self, among: Flags, debts: Floats, beta: float, amounts: Floats) -> Floats:
        shares = np.zeros(among.shape)
        for case, banks in enumerate(map(np.flatnonzero, among)):
            system = np.diag(debts[banks]) - beta * self.between(banks, banks)
            shares[case, banks] = np.linalg.solve(system, amounts[case, banks])
        return shares


@dataclass(frozen=True, eq=False)
class Proportional(Links):
    """Off its diagonal, the matrix has rank one. Bank i has lent bank j `scale` × lending[i] × borrowing[j].

    The `hub` stands apart, with zeros in both vectors: it owes bank i `hub_borrowing` × lending[i], and has lent bank j
    `hub_lending` × borrowing[j]. As it becomes party to every loan, its own factors outgrow the others' without bound,
    and in sums with them would leave no digit of theirs.
    """

    lending: Floats
    borrowing: Floats
    scale: float
    hub: int
    hub_lending: float
    hub_borrowing: float

    def __len__(self) -> int:
        return len(self.lending)

    @lazy
    def owed(self) -> Floats:
        return Proportional(
            self.borrowing, self.lending, self.scale, self.hub, self.hub_borrowing, self.hub_lending
        ).lent

    def between(self, lenders: Indices, borrowers: Indices) -> Floats:
        claims = np.outer(self.lending[lenders], self.borrowing[borrowers])
        claims *= self.scale
        claims[lenders == self.hub] = self.hub_lending * self.borrowing[borrowers]
        claims[:, borrowers == self.hub] = self.hub_borrowing * self.lending[lenders, None]
        claims[lenders[:, None] == borrowers] = 0.0
        return claims

    def claims_on(self, shares: Floats) -> Floats:
        own = shares * self.borrowing
        total = own.sum(axis=1, keepdims=True)
        claims: Floats = self.lending * (self.scale * (total - own) + self.hub_borrowing * shares[:, [self.hub]])
        claims[:, self.hub] = self.hub_lending * total[:, 0]
        return claims

    def solve(self, among: Flags, debts: Floats, beta: float, amounts: Floats) -> Floats:
        """Every share follows from one number, the sum of borrowing × shares (Sherman and Morrison 1950)."""
        pivots = debts + beta * self.scale * self.lending * self.borrowing
        inverse = among / np.where(pivots > 0, pivots, np.inf)
        alone, response = inverse * amounts, inverse * (beta * self.lending)
        hub_alone, hub_response = alone[:, self.hub], inverse[:, self.hub] * beta * self.hub_lending
        echo = response @ self.borrowing
        total = (alone @ self.borrowing + echo * self.hub_borrowing * hub_alone) / (
            1 - echo * (self.scale + self.hub_borrowing * hub_response)
        )
        hub_share = hub_alone + hub_response * total
        shares: Floats = alone + response * (self.scale * total + self.hub_borrowing * hub_share)[:, None]
        shares[:, self.hub] = hub_share
        return shares


def as_links(name: str, claims: Links | ArrayLike, count: int) -> Links:
    if not isinstance(claims, Links):
        return Matrix(checked(name, claims, (count, count), low=0))
    if len(claims) != count:
        raise InputError(f"{name} is about {len(claims):,} banks, but {count:,} are needed")
    return claims
