"""GJR-GARCH for the market and for each bank, and a DCC for each bank with the market."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, collect_warnings, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.dcc import fit_standardised
from xlrisk.models.dcc.gjr import GJR_PARAMETERS, GjrFit, fit_gjr
from xlrisk.models.lrmes import kernels
from xlrisk.progress import advance


@dataclass(frozen=True, eq=False)
class Pair:
    """dcc, shocks: as in `kernels.Model`. states: the variance and Q that follow each day's return."""

    garch: GjrFit
    dcc: Floats
    shocks: Floats
    states: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Fits:
    days: pd.Index
    market: GjrFit
    pairs: Mapping[str, Pair]

    def parameters(self, market_name: str) -> pd.DataFrame:
        garches = [*(pair.garch for pair in self.pairs.values()), self.market]
        dccs = [*(pair.dcc[:2] for pair in self.pairs.values()), np.full(2, np.nan)]
        rows = [
            [name, *fit.parameters, *dcc, fit.log_likelihood, len(fit.standardised)]
            for name, fit, dcc in zip([*self.pairs, market_name], garches, dccs, strict=True)
        ]
        return pd.DataFrame(rows, columns=["bank", *GJR_PARAMETERS, "a", "b", "log_likelihood", "observations"])


def _on_every_day(own: pd.Series, market: pd.Series) -> Floats:
    """All banks meet the same paths. For a day on which one has no return, it takes its shock from the day whose
    market's shock is nearest, which keeps any link between the two in the tails."""
    known = market[own.index].sort_values(kind="stable")
    nearest = np.searchsorted((known.to_numpy()[1:] + known.to_numpy()[:-1]) / 2, market.to_numpy())
    shocks = own.reindex(market.index).to_numpy()
    return np.where(np.isnan(shocks), own[known.index].to_numpy()[nearest], shocks)


def _pair(returns: pd.Series, market: pd.Series) -> Pair:
    garch, common = fit_gjr(returns.to_numpy()), market[returns.index].to_numpy()
    with collect_warnings():  # a correlation that does not move is no doubt here
        fit = fit_standardised(pd.DataFrame({"the market": common, "the bank": garch.standardised}))
    dcc = np.array([fit.a, fit.b, *fit.sample.target[[0, 1, 0], [0, 1, 1]]])
    q = kernels.filtered(common.copy(), garch.standardised, dcc)
    rho = (q[:, 2] / np.sqrt(q[:, 0] * q[:, 1]))[:-1]
    own = pd.Series((garch.standardised - rho * common) / np.sqrt(1 - rho**2), returns.index)
    states = pd.DataFrame(np.column_stack([garch.variances, q])[1:], returns.index)
    return Pair(garch, dcc, _on_every_day(own, market), states)


def fit_pairs(returns: pd.DataFrame, market: pd.Series) -> Fits:
    """From simple returns. A bank that cannot be fitted is left out, with a warning."""
    logs = market[market > -1].transform(np.log1p)
    try:
        garch = fit_gjr(logs.to_numpy())
    except InputError as error:
        raise MissingDataError(f"There is no simulated SRISK, as the market cannot be fitted: {error}") from error
    shocks, pairs = pd.Series(garch.standardised, logs.index), {}
    for done, (bank, column) in enumerate(returns.reindex(logs.index).items()):
        advance("Fitting volatilities", done, returns.shape[1])
        try:
            pairs[str(bank)] = _pair(column[column > -1].transform(np.log1p), shocks)
        except InputError as error:
            warn(f"There is no simulated SRISK for {bank}: {error}.")
    if not pairs:
        raise MissingDataError("There is no simulated SRISK, as no bank's returns can be fitted")
    return Fits(logs.index, garch, pairs)
