"""What moves the banks, estimated from the histories of their assets and liabilities and of the factors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, about, listing, warn
from xlrisk.models.arrays import Flags
from xlrisk.models.cascade import Calibration, Dynamics, Jumps, Motion, calibrate
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.series import read_series
from xlrisk.tables.values import AMOUNT, Number
from xlrisk.topics.network.analysis.cascades import loadings_frame, spelt_as
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions
from xlrisk.topics.network.inputs.balance_sheets import read_dynamics


def _matched(frame: pd.DataFrame, banks: Sequence[str], source: str) -> pd.DataFrame:
    spelling = {name_key(str(name)): name for name in frame.columns}
    if absent := [bank for bank in banks if name_key(bank) not in spelling]:
        raise InputError(f"{source} has no column for {listing(absent)}")
    return frame[[spelling[name_key(bank)] for bank in banks]].set_axis(list(banks), axis=1)


class Histories:
    """For `banks`, or for all. `last` has their last assets and liabilities."""

    def __init__(
        self, assets: Grid, series: Grid, liabilities: Grid | None, given: CascadeAssumptions, banks: Sequence[str] = ()
    ) -> None:
        values, self.levels, self.source = read_series(assets, AMOUNT), read_series(series, Number()), assets.source
        self.values = values = _matched(values, banks, assets.source) if banks else values
        self.last, self.end = pd.DataFrame({"assets": values.ffill().iloc[-1]}), values.dropna(how="all").index[-1]
        if not banks and (ended := values.loc[self.end].isna()).any():
            names = listing(values.columns[ended])
            warn(f"{assets.source}: {names} has no value on {self.end:%Y-%m-%d}; its last is shown.")
        self.debts: pd.DataFrame | None = None
        if liabilities is not None:
            self.debts = _matched(read_series(liabilities, AMOUNT), list(values.columns), liabilities.source)
            if self.debts.index[0] > self.end:
                raise InputError(f"{liabilities.source} starts after the last date of {assets.source}")
            self.last["liabilities"] = self.debts.loc[: self.end].ffill().iloc[-1]
        elif given.moving_liabilities:
            raise MissingDataError("moving_liabilities needs the history of liabilities")
        spreads, known = filter(None, map(str.strip, (given.spreads or "").split(";"))), list(self.levels.columns)
        self._spreads = [spelt_as(name, known, "spreads", f"a column of {series.source}") for name in spreads]

    def calibrated(
        self, given: CascadeAssumptions, end: pd.Timestamp | None = None, banks: Sequence[str] = ()
    ) -> Calibration:
        """On the window up to `end`, for these `banks`; by default up to the last date, for all."""
        end = end or self.end
        start = end - pd.Timedelta(days=round(365.25 * given.window)) if given.window else None
        values = self.values.loc[start:end, list(banks or self.values.columns)]
        with about(self.source):
            return calibrate(
                values, self.levels, self._spreads, given.latent, self.debts, given.jumps, given.moving_liabilities
            )


def with_given(found: Dynamics, banks: Grid, given: CascadeAssumptions, chosen: Flags | None = None) -> Dynamics:
    """With the jumps and moving liabilities of the table of banks, unless those were estimated too.

    `found` is for the table's `chosen` rows, or for all.
    """
    rows = np.ones(len(found.assets.vol), dtype=np.bool_) if chosen is None else chosen
    own = read_dynamics(banks, found.factors, Motion(0, 0, np.zeros((len(rows), len(found.factors.names)))))
    if not given.jumps:
        jumps = (Jumps(each.rate[rows], each.mean[rows], each.deviation[rows], each.common) for each in own.jumps)
        found = replace(found, jumps=tuple(jumps))
    if (debts := own.liabilities) and not given.moving_liabilities:
        found = replace(found, liabilities=Motion(debts.drift[rows], debts.vol[rows], debts.betas[rows]))
    return found


def extras_frame(dynamics: Dynamics) -> pd.DataFrame:
    """Jumps and moving liabilities, as the columns that the table of banks has for them."""
    columns: dict[str, Any] = {}
    for jumps in dynamics.jumps:
        prefix = "common_jump" if jumps.common else "jump"
        columns |= {f"{prefix}_rate": jumps.rate, f"{prefix}_mean": jumps.mean, f"{prefix}_sd": jumps.deviation}
    if debts := dynamics.liabilities:
        columns |= {"liability_drift": debts.drift, "liability_vol": debts.vol}
        columns |= {f"gamma_{name}": debts.betas[:, at] for at, name in enumerate(dynamics.factors.names)}
    return pd.DataFrame(columns, range(len(dynamics.assets.vol)))


def banks_frame(found: Calibration, sizes: pd.DataFrame) -> pd.DataFrame:
    """The table of banks that the simulation takes, with how well the factors fit."""
    loadings = loadings_frame(found.banks, found.dynamics)
    fit = {"r_squared": found.r_squared, "observed_r_squared": found.observed_r_squared}
    frames = [loadings[["bank"]], sizes.reset_index(drop=True), loadings.iloc[:, 1:]]
    frames += [pd.DataFrame(fit | {"returns": found.returns.astype(int)}), extras_frame(found.dynamics)]
    return pd.concat(frames, axis=1)
