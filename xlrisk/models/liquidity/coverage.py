"""The liquidity coverage ratio with Basel's three caps (LCR30 and LCR40), and its reverse test."""

import math
from dataclasses import dataclass

import numpy as np

from xlrisk.models.arrays import ROUNDING, Floats

LEVEL_2_CAP, LEVEL_2B_CAP, INFLOW_CAP = 0.40, 0.15, 0.75


def lacking(needed: Floats, held: Floats) -> Floats:
    """A bank that holds just what it needs lacks nothing, whatever the rounding."""
    return np.where(needed - held > ROUNDING * np.abs(needed), needed - held, 0.0)


@dataclass(frozen=True, eq=False)
class Coverage:
    """Each bank's amounts after their factors, and before the caps."""

    level1: Floats
    level2a: Floats
    level2b: Floats
    outflows: Floats
    inflows: Floats

    @property
    def over_level2b_cap(self) -> Floats:
        beside_all = LEVEL_2B_CAP / (1 - LEVEL_2B_CAP) * (self.level1 + self.level2a)
        beside_level1 = LEVEL_2B_CAP / (1 - LEVEL_2_CAP) * self.level1
        return lacking(self.level2b, np.minimum(beside_all, beside_level1))

    @property
    def over_level2_cap(self) -> Floats:
        level2 = self.level2a + self.level2b - self.over_level2b_cap
        return lacking(level2, LEVEL_2_CAP / (1 - LEVEL_2_CAP) * self.level1)

    @property
    def over_inflow_cap(self) -> Floats:
        return lacking(self.inflows, INFLOW_CAP * self.outflows)

    @property
    def hqla(self) -> Floats:
        return self.level1 + (self.level2a + (self.level2b - self.over_level2b_cap) - self.over_level2_cap)

    @property
    def net_outflows(self) -> Floats:
        return self.outflows - np.minimum(self.inflows, INFLOW_CAP * self.outflows)

    @property
    def bearable_outflows(self) -> Floats:
        """The outflows at which the ratio is 100%."""
        return np.minimum(self.hqla + self.inflows, self.hqla / (1 - INFLOW_CAP))


def breaking_multiple(amounts: Floats, rates: Floats, bearable: float) -> float:
    """What every run-off rate can be multiplied by, none passing 100%, until the outflows are `bearable`.

    NaN if they never get there.
    """
    multiples = np.concatenate([[0.0], np.unique(1 / rates[(rates > 0) & (amounts > 0)])])
    outflows = np.minimum(np.outer(multiples, rates), 1) @ amounts
    return float(np.interp(bearable, outflows, multiples)) if bearable < outflows[-1] else math.nan
