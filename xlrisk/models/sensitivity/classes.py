"""Loan classes: the five of Maino and Tintchev (2012), or a country's own."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from xlrisk.errors import InputError, unknown
from xlrisk.models.arrays import Flags

# `npl` holds non-performing loans that are not divided into classes.
DEFAULT_RATES = MappingProxyType(
    {"performing": 0.03, "past_due": 0.05, "substandard": 0.25, "doubtful": 0.5, "loss": 1.0, "npl": 0.5}
)
CLASSES = tuple(DEFAULT_RATES)
PERFORMING = 0  # the best class comes first in every scheme

_SUBSTANDARD_RATE = 0.2


@dataclass(frozen=True)
class LoanClasses:
    """names: best first, and last `npl`. substandard, loss: the classes that a downgrade and a default lead to."""

    names: tuple[str, ...] = CLASSES
    non_performing: frozenset[str] = frozenset(CLASSES[1:])
    substandard: str = "substandard"
    loss: str = "loss"

    def __post_init__(self) -> None:
        if self.names[PERFORMING] in self.non_performing or not self.non_performing - {"npl"}:
            raise InputError("the best loan class must be performing, and another non-performing")

    @classmethod
    def of(cls, rates: Mapping[str, float], non_performing: Collection[str]) -> "LoanClasses":
        """A country's own classes, best first, with their provisioning rates."""
        names = [name for name in rates if name != "npl"]
        bad = [name for name in names if name in non_performing] or names[:1]
        loss = max(reversed(bad), key=rates.__getitem__)
        substandard = next((name for name in bad if rates[name] >= _SUBSTANDARD_RATE), loss)
        named = "substandard" if "substandard" in bad else substandard
        return cls((*names, "npl"), frozenset([*bad, "npl"]), named, loss)

    @property
    def is_npl(self) -> Flags:
        return np.array([name in self.non_performing for name in self.names])

    def index(self, name: str) -> int:
        if name not in self.names:
            raise InputError(unknown(name, "a loan class", self.names))
        return self.names.index(name)


STANDARD = LoanClasses()
