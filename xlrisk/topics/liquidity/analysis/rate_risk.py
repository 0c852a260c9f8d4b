"""Economic value and a year's interest income under Basel's shocks, and the outlier test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.models import rate_risk
from xlrisk.models.arrays import ratio
from xlrisk.models.liquidity.coverage import lacking
from xlrisk.models.rate_risk import SHOCKS
from xlrisk.tables.cells import Grid
from xlrisk.topics.liquidity.analysis.totals import with_system
from xlrisk.topics.liquidity.inputs.register import Register
from xlrisk.topics.liquidity.inputs.repricing import SIZES, read_flows, read_rates, read_shock_sizes

INCOME = ("income_up", "income_down")


@dataclass(frozen=True, eq=False)
class RateRisk:
    """currencies: the gains by bank and currency. sizes: the shocks by currency."""

    currencies: pd.DataFrame
    sizes: pd.DataFrame

    def amounts(self) -> pd.DataFrame:
        grouped = self.currencies.groupby(level="bank", sort=False)
        gains = {bank: rate_risk.across_currencies(rows.to_numpy()) for bank, rows in grouped}
        return pd.DataFrame(list(gains.values()), list(gains), self.currencies.columns)

    def banks(self, tier1: pd.Series | None, outlier_share: float) -> pd.DataFrame:
        """The system's worst shock is that of the banks' sums."""
        amounts = self.amounts()
        frame = with_system(amounts if tier1 is None else amounts.assign(tier1=tier1))
        values = frame[list(SHOCKS)]
        loss = np.maximum(-values.min(axis=1).to_numpy(), 0) + 0.0
        frame.insert(len(SHOCKS), "worst_loss", loss)
        frame.insert(len(SHOCKS) + 1, "worst_shock", values.idxmin(axis=1).astype(object).where(loss > 0))
        if tier1 is None:
            return frame
        is_outlier = lacking(loss, outlier_share * frame["tier1"].to_numpy().clip(0)) > 0
        return frame.assign(loss_to_tier1=ratio(loss, frame["tier1"]), outlier=[*map(float, is_outlier[:-1]), np.nan])


def rate_risk_of(
    cash_flows: Grid,
    curve: Grid,
    chosen: Sequence[float | None],
    shocks: Grid | None,
    edition: str,
    floor: float | None,
    register: Register | None,
) -> RateRisk:
    flows = read_flows(cash_flows, register, read_shock_sizes(shocks, edition), chosen)
    rates, times, amounts = read_rates(curve, flows), flows["time"].to_numpy(), flows["amount"].to_numpy()
    moves = rate_risk.shifts(times, *(flows[name].to_numpy(np.float64) / 10_000 for name in SIZES))
    moves = moves if floor is None else rate_risk.floored(moves, rates, floor)
    gains = [rate_risk.value_gains(amounts, times, rates, moves), rate_risk.income_gains(amounts, times, moves[:, :2])]
    by_flow = pd.DataFrame(np.hstack(gains), pd.MultiIndex.from_frame(flows[["bank", "currency"]]), [*SHOCKS, *INCOME])
    sizes = flows.drop_duplicates("currency")[["currency", *SIZES]]
    return RateRisk(by_flow.groupby(level=["bank", "currency"], sort=False).sum(), sizes)
