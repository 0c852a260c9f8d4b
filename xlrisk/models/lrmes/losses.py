"""Each bank's mean loss on the simulated paths on which the market falls."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from xlrisk.models.arrays import Flags, Floats, checked
from xlrisk.models.lrmes import kernels
from xlrisk.models.lrmes.fits import Fits
from xlrisk.simulation import Block, Estimate, Sums, Tally, plan, simulate

FEWEST_CRISES = 20  # paths, without which a date has no figure
_BLOCK_STEPS = 50_000


@dataclass(frozen=True)
class Crisis:
    """A fall of the market by more than `fall` over `days` trading days."""

    fall: float = 0.1
    days: int = 22


@dataclass(frozen=True, eq=False)
class Losses:
    """Arrays are dates × banks. `beta` is the conditional one, for the next day; it is NaN for an absent bank."""

    tally: Tally
    beta: Floats

    @property
    def crises(self) -> Floats:
        """The paths with a crisis, for each date."""
        return np.asarray(self.tally.sums["crises"].sum(axis=0))

    def estimate(self, figure: Callable[[Floats], Floats]) -> Estimate:
        """Any function of the LRMES."""
        is_known = (self.crises >= FEWEST_CRISES)[:, None] & ~np.isnan(self.beta)

        def statistic(means: Mapping[str, Floats]) -> Floats:
            return figure(means["losses"] / np.where(is_known, means["crises"][:, None], np.nan))

        return self.tally.estimate(statistic)


def _block(model: kernels.Model, crisis: Crisis, block: Block) -> Sums:
    days = block.generator().integers(len(model.market_shocks), size=(crisis.days, block.paths), dtype=np.intp)
    crises, losses = kernels.crisis_losses(model, days, math.log1p(-crisis.fall))
    return {"crises": crises, "losses": losses}


def simulate_losses(
    fits: Fits, dates: pd.DatetimeIndex, present: Flags, crisis: Crisis, paths: int, seed: int
) -> Losses:
    """From the volatilities and correlations at the end of each date, for the banks `present` (dates × banks). All
    dates share their random numbers, so a date's figures do not depend on the others."""
    checked("crisis_fall", crisis.fall, (), 0.001, 0.99)
    pairs = list(fits.pairs.values())
    market_starts = fits.market.variances[fits.days.searchsorted(dates, side="right")]
    starts = np.ascontiguousarray(np.stack([pair.states.reindex(dates, method="ffill") for pair in pairs], axis=1))
    starts[~present] = np.nan
    model = kernels.Model(
        fits.market.parameters,
        np.array([pair.garch.parameters for pair in pairs]),
        np.array([pair.dcc for pair in pairs]),
        fits.market.standardised,
        np.array([pair.shocks for pair in pairs]),
        market_starts,
        starts,
    )
    blocks = plan(paths, seed, max(_BLOCK_STEPS // crisis.days, 1))
    variance, q_market, q_own, q_both = np.moveaxis(starts, 2, 0)
    beta = q_both / np.sqrt(q_market * q_own) * np.sqrt(variance / market_starts[:, None])
    return Losses(simulate(partial(_block, model, crisis), blocks, "Simulating crises"), beta)
