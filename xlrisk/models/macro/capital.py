"""Capital over several years of credit growth and losses (Maino and Tintchev 2012, equations 1 to 14)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import warn
from xlrisk.models.arrays import Floats, checked, named, ratio
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, Rules
from xlrisk.models.sensitivity.capital import Position

EXPENSE_RATIO = 0.02


@dataclass(frozen=True, eq=False)
class CreditPath:
    """credit[bank, year] from today, in column 0, to the end of each year; losses[bank, year] in each year."""

    credit: Floats
    losses: Floats

    @classmethod
    def of(cls, credit: ArrayLike, growth: ArrayLike, losses: ArrayLike) -> "CreditPath":
        shape = (np.size(credit), np.shape(growth)[-1])
        factors = np.column_stack([np.ones(shape[0]), 1 + checked("growth", growth, shape, low=-1)]).cumprod(axis=1)
        today = checked("credit", credit, shape[:1], low=0)
        return cls(today[:, None] * factors, checked("losses", losses, shape, low=0))

    def rwa_changes(self, rules: Rules) -> Floats:
        """Equations 2 and 14; the paper misprints the second, which also subtracts the year's opening credit."""
        return np.diff(self.credit, axis=1) - rules.rwa_effect * self.losses


def baseline_spreads(
    start: Position, baseline: CreditPath, expense_ratio: float = EXPENSE_RATIO, rules: Rules = DEFAULT_RULES
) -> Floats:
    """Equation 6: each bank's net interest income over its credit, by year, that leaves its CAR unchanged."""
    needed = baseline.losses + np.nan_to_num(start.car)[:, None] * baseline.rwa_changes(rules)
    return expense_ratio + np.nan_to_num(ratio(needed, baseline.credit[:, 1:]))


def capital_path(
    start: Position,
    path: CreditPath,
    spreads: ArrayLike,
    expense_ratio: float = EXPENSE_RATIO,
    rules: Rules = DEFAULT_RULES,
) -> Sequence[Position]:
    """Equations 13 and 14: the position at the end of each year. Its `capital_loss` is that since the start."""
    margins = checked("spreads", spreads, path.losses.shape) - expense_ratio
    gains = (path.credit[:, 1:] * margins - path.losses).cumsum(axis=1)
    rwas = np.maximum(start.rwa[:, None] + path.rwa_changes(rules).cumsum(axis=1), 0.0)
    if (used_up := (rwas == 0).any(axis=1)).any():
        warn(
            f"Losses and shrinking credit use up the risk-weighted assets of {named(start.names, used_up)}, so no CAR "
            "is shown."
        )
    return [start.after(-gain, rwa, rules=rules) for gain, rwa in zip(gains.T, rwas.T, strict=True)]
