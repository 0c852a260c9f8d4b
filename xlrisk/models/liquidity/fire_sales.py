"""Bond prices when banks sell at once: the leverage threshold and square-root impact of Breuer, Summer and Urosevic."""

from dataclasses import dataclass

import numpy as np

from xlrisk.errors import ConvergenceError
from xlrisk.models.arrays import Floats

_MOST_ROUNDS, _SETTLED = 100_000, 1e-15


@dataclass(frozen=True, eq=False)
class Markets:
    """A day's volatility and volume in each."""

    volatility: Floats
    volume: Floats
    kappa: float

    def discounts(self, sold: Floats) -> Floats:
        return np.minimum(self.kappa * self.volatility * np.sqrt(sold / self.volume), 1)


def fire_sales(
    bonds: Floats, equity: Floats, other_assets: Floats, cash_needed: Floats, markets: Markets, max_leverage: float
) -> tuple[Floats, Floats]:
    """The share of its bonds that each bank sells, and each market's discount: the mildest that fit each other.

    A bank sells enough to raise `cash_needed`, and to bring its assets down to `max_leverage` times its equity.
    """
    discounts = np.zeros(bonds.shape[1])
    for _ in range(_MOST_ROUNDS):
        value = bonds @ (1 - discounts)
        excess = other_assets + value - max_leverage * (np.maximum(equity, 0) - bonds @ discounts)
        wanted = np.maximum(excess, cash_needed)
        shares = np.divide(wanted, value, out=(wanted > 0).astype(np.float64), where=value > 0).clip(0, 1)
        before, discounts = discounts, markets.discounts(shares @ bonds)
        if np.abs(discounts - before).max() <= _SETTLED:
            return shares, discounts
    raise ConvergenceError("the discounts did not settle, as the system is at a tipping point; change kappa a little")
