"""Interbank contagion, round by round (Maino and Tintchev 2012, section IV.B)."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError, unknown
from xlrisk.models.arrays import Floats, checked
from xlrisk.models.interbank.links import Links, as_links
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, Rules
from xlrisk.models.sensitivity.capital import Position, charge, is_below


@dataclass(frozen=True, eq=False)
class Contagion:
    """positions[k]: capital after round k, with the losses since the start; positions[0] has none.

    failure_round[bank]: 0 for the first failures, k for a bank brought down in round k, NaN for a survivor.
    """

    positions: tuple[Position, ...]
    failure_round: Floats

    @property
    def final(self) -> Position:
        return self.positions[-1]


def weakest(position: Position, count: int) -> list[str]:
    """The `count` banks with the lowest CAR; ties go by name."""
    return [name for _, name in sorted(zip(position.ranking_car, position.names, strict=True))[:count]]


def spread(
    start: Position,
    interbank: Links | ArrayLike,
    failed: Collection[str],
    lgd: float = 0.5,
    threshold: float = 0.0,
    rules: Rules = DEFAULT_RULES,
) -> Contagion:
    """Creditors lose `lgd` of their net claims on failed banks, until a round brings no bank down.

    interbank[i, j] is what bank i has lent to bank j. A bank fails when its capital is below
    `threshold` × its risk-weighted assets; one that is so from the start fails in round 1.
    """
    count = len(start.names)
    links = as_links("interbank", interbank, count)
    checked("lgd", lgd, (), 0, 1)
    checked("threshold", threshold, (), 0, 1)
    known, chosen = set(start.names), set(failed)
    for name in failed:
        if name not in known:
            raise InputError(unknown(name, "one of the banks", start.names))
    newly = np.array([name in chosen for name in start.names])
    failure_round, exposed = np.where(newly, 0.0, np.nan), np.zeros(count)
    positions = [replace(start, capital_loss=np.zeros(count))]
    while True:
        exposed = exposed + links.net_claims_on(np.flatnonzero(newly))
        position = charge(start, rules, lgd * exposed)
        positions.append(position)
        newly = is_below(position.capital, position.rwa, threshold) & np.isnan(failure_round)
        if not newly.any():
            return Contagion(tuple(positions), failure_round)
        failure_round[newly] = len(positions) - 1
