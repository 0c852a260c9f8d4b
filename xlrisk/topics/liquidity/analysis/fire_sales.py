"""What banks lose on their bonds when they sell at once."""

from dataclasses import dataclass

import pandas as pd

from xlrisk.errors import about, listing, warn
from xlrisk.models.arrays import ratio
from xlrisk.models.liquidity.fire_sales import Markets, fire_sales
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import AMOUNT
from xlrisk.topics.liquidity.analysis.totals import with_system
from xlrisk.topics.liquidity.inputs.bonds import read_bonds, read_markets, read_other_assets
from xlrisk.topics.liquidity.inputs.register import Register


@dataclass(frozen=True, eq=False)
class Sales:
    banks: pd.DataFrame
    markets: pd.DataFrame


class Holdings:
    """`capital` is the narrowest that is given, after any loss on loans."""

    def __init__(self, register: Register, markets: Grid) -> None:
        self._source, self._markets = markets.source, read_markets(markets)
        self._bonds = read_bonds(register, self._markets, markets.source)
        self.loan_loss = register.figure("loan_loss", AMOUNT, 0.0)
        self._others = read_other_assets(register, self._bonds, self.loan_loss)
        self._capital = register.narrowest_capital() - self.loan_loss
        self._cash_needed = register.figure("cash_needed", AMOUNT, 0.0)

    def sell(self, max_leverage: float, kappa: float, run: pd.DataFrame | None = None) -> Sales:
        """A `run` from the cash-flow test says what its banks must raise, and what they have lost against book."""
        bonds, capital, needed = self._bonds.to_numpy(), self._capital, self._cash_needed
        if run is not None:
            capital = capital - run["sale_loss"].reindex(capital.index, fill_value=0.0)
            needed = run["raised_by_sales"].reindex(capital.index).fillna(needed)
        held = bonds.sum(axis=1)
        if len(beyond := needed.index[needed > held]):
            warn(f"The bonds_ columns of {listing(beyond)} hold less than must be raised; other sales move no price.")
        depth = Markets(self._markets["volatility"].to_numpy(), self._markets["daily_volume"].to_numpy(), kappa)
        others = self._others.to_numpy()
        with about(self._source):
            shares, discounts = fire_sales(bonds, capital.to_numpy(), others, needed.to_numpy(), depth, max_leverage)
        loss = bonds @ discounts
        amounts = {"loss": loss, "sold": shares * held, "bonds": held, "capital": capital - loss}
        banks = with_system(pd.DataFrame(amounts | {"assets": others + (1 - shares) * (held - loss)}, capital.index))
        banks.insert(3, "share_sold", ratio(banks["sold"], banks["bonds"]))
        banks["leverage"] = ratio(banks.pop("assets"), banks["capital"])
        columns = {"discount": discounts, "sold": shares @ bonds, "bonds": bonds.sum(axis=0)}
        columns["discount_if_all_sold"] = depth.discounts(columns["bonds"])
        return Sales(banks, pd.DataFrame(columns, self._markets.index).reset_index(names="market"))
