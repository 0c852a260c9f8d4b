"""The cash-flow test: each bank's liquid assets against its cumulative net outflows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.lazy import lazy
from xlrisk.models.arrays import SYSTEM, Floats, ratio
from xlrisk.models.liquidity.coverage import lacking
from xlrisk.models.liquidity.ladder import Sold, days_survived, sell, share_gone
from xlrisk.topics.liquidity.analysis.totals import with_system
from xlrisk.topics.liquidity.inputs.factors import Factors
from xlrisk.topics.liquidity.inputs.ladder import Ladder


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Arrays are by bank and bucket."""

    ladder: Ladder
    factors: Factors
    scenario: str

    def _rates(self, *kinds: str) -> Floats:
        return self.factors.scenarios[self.scenario] * self.factors.of_kind(*kinds)

    def _falling_due(self, kind: str) -> Floats:
        flows: Floats = np.einsum("bik,i->bk", self.ladder.flows, self._rates(kind))
        return flows

    @lazy
    def _received(self) -> Floats:
        """With the haircuts on pledged assets that are repaid."""
        repaid: Floats = self.ladder.flows[:, self.factors.of_kind("pledge")].sum(axis=1)
        return self._falling_due("inflow") + (repaid - self._falling_due("pledge"))

    @lazy
    def _sold(self) -> Sold:
        """Cash and pledges come first, as they cost no capital."""
        cash = (self.ladder.stocks @ self._rates("cash", "pledge"))[:, None] + self._received.cumsum(axis=1)
        bonds = self.factors.of_kind("sell")
        return sell(self.ladder.amounts[:, bonds], self._rates("sell")[bonds], cash, self.outflows.cumsum(axis=1))

    @lazy
    def inflows(self) -> Floats:
        """An asset that is repaid brings in its haircut, as the rest of it is among the liquid assets already."""
        return self._received + self._sold.regained

    @lazy
    def outflows(self) -> Floats:
        gone = share_gone(self._rates("daily_outflow"), self.ladder.ends, self.factors.last_days)
        return self._falling_due("outflow") + self.ladder.stocks @ np.diff(gone, prepend=0)

    @lazy
    def capacity(self) -> Floats:
        """What each bank can raise, after haircuts."""
        return self.ladder.stocks @ self._rates("cash", "pledge", "sell")

    @lazy
    def gaps(self) -> Floats:
        return np.cumsum(self.inflows - self.outflows, axis=1)

    @lazy
    def shortfalls(self) -> Floats:
        return lacking(self.outflows.cumsum(axis=1), self.inflows.cumsum(axis=1) + self.capacity[:, None])

    @lazy
    def amounts(self) -> pd.DataFrame:
        """At each bank's worst bucket."""
        needed, (raised, loss, _) = np.maximum(-self.gaps.min(axis=1), 0), self._sold
        columns = {"liquid_assets": self.capacity, "net_outflow": needed, "shortfall": self.shortfalls.max(axis=1)}
        return pd.DataFrame(columns | {"raised_by_sales": raised, "sale_loss": loss}, self.ladder.banks)

    def banks(self) -> pd.DataFrame:
        frame, short = with_system(self.amounts), self.shortfalls > 0
        frame.insert(3, "days_survived", [*days_survived(self.shortfalls, self.ladder.ends), np.nan])
        firsts = [self.ladder.buckets[row.argmax()] if row.any() else np.nan for row in short]
        frame.insert(4, "first_short", pd.Series([*firsts, np.nan], frame.index, dtype=object))
        frame.insert(5, "cover", ratio(frame["liquid_assets"], frame["net_outflow"]))
        return frame

    def across(self, values: Floats) -> pd.DataFrame:
        """With a column for each bucket."""
        return with_system(pd.DataFrame(values, self.ladder.banks, self.ladder.buckets))

    @property
    def balances(self) -> Floats:
        return self.capacity[:, None] + self.gaps

    def buckets(self) -> pd.DataFrame:
        arrays = {"inflows": self.inflows, "outflows": self.outflows, "cumulative_gap": self.gaps}
        arrays |= {"balance": self.balances, "shortfall": self.shortfalls}
        rows = pd.MultiIndex.from_product([[*self.ladder.banks, SYSTEM], self.ladder.buckets], names=["bank", "bucket"])
        columns = {name: self.across(values).to_numpy().ravel() for name, values in arrays.items()}
        return pd.DataFrame(columns, rows).reset_index()


def after_losses(solvency: pd.DataFrame, losses: pd.DataFrame) -> pd.DataFrame:
    """`losses` has a column for each cause. Risk-weighted assets stay as they are, and no tax is saved."""
    frame = with_system(losses.join(solvency))
    before, frame["capital"] = frame["capital"], frame["capital"] - frame[losses.columns].sum(axis=1)
    return frame.assign(car_before=ratio(before, frame["rwa"]), car=ratio(frame["capital"], frame["rwa"]))
