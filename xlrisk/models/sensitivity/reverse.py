"""Reverse tests: the shock at which each bank, and the system, reaches its nearest minimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import collect_warnings
from xlrisk.models.arrays import ROUNDING, SYSTEM, Flags, Floats
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, Banks, Rules
from xlrisk.models.sensitivity.capital import Position, baseline, charge, credit_loss_of
from xlrisk.models.sensitivity.shocks import Shock

REACHED, ALREADY_BELOW, NOT_REACHED = "reached", "already below", "not reached"

_HALVINGS = 128


@dataclass(frozen=True, eq=False)
class BreakingPoints:
    """One element a bank, then the system. `size` is 0 if already below the minimum, NaN if not reached."""

    names: tuple[str, ...]
    size: Floats
    status: tuple[str, ...]


def _bisect(gives_way: Callable[[Floats], Flags], limits: Sequence[float], count: int, whole: bool) -> Floats:
    """The size nearest zero at which each element gives way; NaN if it holds at every limit."""
    far = np.full(count, np.nan)
    for limit in limits:
        far[gives_way(np.full(count, float(limit)))] = limit
    reached = ~np.isnan(far)
    near, far = np.zeros(count), np.nan_to_num(far)
    for _ in range(_HALVINGS):
        middle = np.trunc((near + far) / 2) if whole else (near + far) / 2
        if ((middle == near) | (middle == far) | (np.abs(far) < ROUNDING)).all():
            break
        beyond = gives_way(middle)
        near, far = np.where(beyond, near, middle), np.where(beyond, middle, far)
    return np.where(reached, np.where(np.abs(far) < ROUNDING, 0.0, far), np.nan)


def breaking_points(
    banks: Banks,
    shock_of: Callable[[Floats], Shock],
    limits: Sequence[float],
    rules: Rules = DEFAULT_RULES,
    whole: bool = False,
) -> BreakingPoints:
    """Search between zero and each of `limits` (one for each direction) for the size that reaches a minimum.

    `shock_of` takes a size for each bank, and its loss must be monotone in that size. The system's size is
    the one at which a ratio of all banks together is at their weighted minimum. `whole` keeps to whole numbers.
    """
    start = baseline(banks, rules)
    below = np.append(start.is_below, start.system().is_below)

    def gives_way(position: Position) -> Flags:
        return (position.headroom() <= 0) & (position.capital_loss > 0)

    def stressed(shock: Shock) -> Position:
        return charge(start, rules, credit_loss_of(banks, shock, rules), shock.market_loss)

    def bank_gives_way(sizes: Floats) -> Flags:
        return gives_way(stressed(shock_of(sizes)))

    def system_gives_way(size: Floats) -> Flags:
        return gives_way(stressed(shock_of(np.full(banks.shape, size[0]))).system())

    with collect_warnings():  # warnings about trial sizes say nothing about the answer
        size = np.append(
            _bisect(bank_gives_way, limits, len(banks.names), whole), _bisect(system_gives_way, limits, 1, whole)
        )
    status = np.select([below, np.isnan(size)], [ALREADY_BELOW, NOT_REACHED], REACHED)
    return BreakingPoints((*banks.names, SYSTEM), np.where(below, 0.0, size), tuple(status.tolist()))
