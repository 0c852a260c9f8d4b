"""SRISK with the simulated LRMES of Brownlees and Engle. The model loads on first use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import Floats
from xlrisk.topics.market.analysis.tail_risk import TailRisk
from xlrisk.topics.market.inputs.assumptions import MarketAssumptions

_DAILY = 3  # days between rows, at most


@dataclass(frozen=True, eq=False)
class Simulated:
    """`banks` is as `TailRisk.srisk`, with standard errors. `system` has its error, and the chance of a crisis."""

    banks: pd.DataFrame
    system: pd.DataFrame


class SimulatedSrisk:
    """For the dates and banks that have an MES."""

    def __init__(self, risk: TailRisk, given: MarketAssumptions) -> None:
        from xlrisk.models.lrmes import fit_pairs

        self._risk, self._given, self._rows = risk, given, risk.mes[["bank", "date"]]
        if risk.returns.index.to_series().diff().dt.days.median() > _DAILY:
            raise MissingDataError("The simulated SRISK needs daily prices or returns")
        self.fits = fit_pairs(risk.returns, risk.market)

    def _warn_of_calm(self, dates: pd.Index, crises: Floats) -> None:
        from xlrisk.models.lrmes.losses import FEWEST_CRISES

        is_calm, given = crises < FEWEST_CRISES, self._given
        cause = f"fewer than {FEWEST_CRISES} of the {given.paths:,} paths have a crisis; raise paths"
        if is_calm[-1]:
            raise MissingDataError(f"There is no simulated SRISK on {dates[-1]}, as {cause}, or lower crisis_fall")
        if is_calm.any():
            warn(f"There is no simulated SRISK on {is_calm.sum()} dates from {dates[is_calm][0]}, as {cause}.")

    def simulate(self, last_only: bool = False) -> Simulated:
        from xlrisk.models.lrmes import Crisis, simulate_losses
        from xlrisk.models.tail_risk import capital_shortfall

        given, names = self._given, pd.Index(list(self.fits.pairs), name="bank")
        rows = self._rows[self._rows["date"] == self._rows["date"].max()] if last_only else self._rows
        dates = pd.Index(rows["date"].unique(), name="date")
        every = pd.MultiIndex.from_product([dates, names])

        def wide(frame: pd.DataFrame, column: str) -> Floats:
            return frame.set_index(["date", "bank"])[column].reindex(every).to_numpy(float).reshape(len(dates), -1)

        def beside(frame: pd.DataFrame, **figures: Floats) -> pd.DataFrame:
            return frame.join(
                pd.DataFrame({key: each.ravel() for key, each in figures.items()}, every), ["date", "bank"]
            )

        present = wide(rows.assign(present=1), "present") == 1
        crisis = Crisis(given.crisis_fall, given.crisis_days)
        losses = simulate_losses(self.fits, pd.DatetimeIndex(dates), present, crisis, given.paths, given.seed)
        self._warn_of_calm(dates, losses.crises)
        lrmes = losses.estimate(lambda each: each)
        banks = self._risk.srisk_from(beside(rows, beta=losses.beta, lrmes=lrmes.value))
        equity, debt = wide(banks, "equity"), wide(banks, "liabilities")

        def lacking(each: Floats) -> Floats:
            return np.maximum(capital_shortfall(each, equity, debt, given.capital_ratio), 0)

        system = {
            "srisk_std_error": losses.estimate(lambda each: np.nansum(lacking(each), axis=1)).std_error,
            "crisis_probability": losses.crises / given.paths,
            "crisis_probability_std_error": losses.tally.mean("crises").std_error,
        }
        return Simulated(
            beside(banks, srisk_std_error=losses.estimate(lacking).std_error, lrmes_std_error=lrmes.std_error),
            pd.DataFrame(system, dates).reset_index(),
        )
